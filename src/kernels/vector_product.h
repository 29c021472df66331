/* The part of vector.h that multiplies: a thin matrix product with its sums in registers. */
#pragma once

/* Sums of STRIP_VECTORS x LANES vectors, and their operands, just fit either set of registers. */
enum { STRIP_VECTORS = 3 };

/* Item i at depth k is at data[i across + k along]. */
typedef struct {
    const double *data;
    int64_t across, along;
} Operand;

/* out <- left right, or out plus that. An item of `left` is a vector of rows, one of `right` is a
 * number in one column. The last vector of `left` is read whole. */
typedef struct {
    Operand left, right;
    int64_t depth;
    Matrix out; /* of 1 to LANES columns */
    bool add;
    Lookahead *lookahead;
} Product;

INLINE void put(double *to, int64_t lanes, bool add, Vector sum)
{
    if (lanes >= LANES) {
        store(to, add ? load(to) + sum : sum);
    } else {
        store_first(to, lanes, add ? load_first(to, lanes) + sum : sum);
    }
}

TEMPLATE void multiply_strip(Product p, int64_t first_vector, int vectors, int width)
{
    const double *strip = p.left.data + first_vector * p.left.across;
    Vector sum[LANES][STRIP_VECTORS], left[STRIP_VECTORS];
    UNROLL
    for (int j = 0; j < width; j++) {
        UNROLL
        for (int v = 0; v < vectors; v++) {
            sum[j][v] = broadcast(0);
        }
    }

    Run run = p.lookahead->current;
    for (int64_t k = 0; k < p.depth; k++) {
        lookahead_step(&run);
        UNROLL
        for (int v = 0; v < vectors; v++) {
            left[v] = load(strip + v * p.left.across + k * p.left.along);
        }
        UNROLL
        for (int j = 0; j < width; j++) {
            const Vector right = broadcast(p.right.data[j * p.right.across + k * p.right.along]);
            UNROLL
            for (int v = 0; v < vectors; v++) {
                sum[j][v] = multiply_add(left[v], right, sum[j][v]);
            }
        }
    }
    p.lookahead->current = run;
    p.lookahead->steps += p.depth;

    const int64_t last_lanes = p.out.rows - (first_vector + vectors - 1) * LANES;
    UNROLL
    for (int j = 0; j < width; j++) {
        double *to = entry(p.out, first_vector * LANES, j);
        UNROLL
        for (int v = 0; v < vectors; v++) {
            put(to + v * LANES, v + 1 < vectors ? LANES : last_lanes, p.add, sum[j][v]);
        }
    }
}

/* A strip of one vector is slow, so four go as two and two. */
TEMPLATE void multiply_strips(Product p, int width)
{
    const int64_t vectors = divide_up(p.out.rows, LANES);
    int64_t done = 0;
    for (; vectors - done >= STRIP_VECTORS && vectors - done != 4; done += STRIP_VECTORS) {
        multiply_strip(p, done, STRIP_VECTORS, width);
    }
    for (; vectors - done >= 2; done += 2) {
        multiply_strip(p, done, 2, width);
    }
    if (done < vectors) {
        multiply_strip(p, done, 1, width);
    }
}

/* Each width gets code of its own, so that no multiplication is wasted on padding. */
TEMPLATE void multiply_thin(Product p)
{
#define WIDTH_CASE(width)                                                                          \
    case width:                                                                                    \
        multiply_strips(p, width);                                                                 \
        break;

    switch (p.out.columns) {
        WIDTH_CASE(1)
        WIDTH_CASE(2)
        WIDTH_CASE(3)
        WIDTH_CASE(4)
#if LANES == 8
        WIDTH_CASE(5)
        WIDTH_CASE(6)
        WIDTH_CASE(7)
        WIDTH_CASE(8)
#endif
    }
}
