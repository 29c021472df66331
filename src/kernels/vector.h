/* The vector kernel, written once. A file that includes it first defines, for its instruction set:
 *
 *     TARGET, INLINE            the attributes of a function, and of one that is always inlined
 *     Vector, LANES             a register, and the doubles in it
 *     broadcast, multiply_add   a number in every lane; a b + c
 *     load, load_floats, store  at any alignment
 *     load_first, store_first   the first few lanes, touching no memory beyond them
 *     scale_or_mask             factor a, but 0 wherever the factor is 0
 *     load_transposed           the rows of a column-major square of LANES x LANES */
#pragma once

#include "kernels/engine.h"

/* A TEMPLATE is inlined for each constant argument, and its loops unrolled, so that its arrays of
 * vectors become registers. GCC would take minutes to instrument all those copies. */
#ifdef __SANITIZE_ADDRESS__
#define TEMPLATE static __attribute__((noipa)) TARGET
#define UNROLL _Pragma("GCC unroll 1")
#elif defined(__clang__) /* given a count, it would unroll before it inlines */
#define TEMPLATE INLINE
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define TEMPLATE INLINE
#define UNROLL _Pragma("GCC unroll 8")
#endif

#include "kernels/vector_pack.h"
#include "kernels/vector_product.h"

enum { TILE_ROWS = 96 };

/* Afterwards each group of LANES columns holds its rows, one vector each, in an order that is the
 * same for all groups. That is all that a sum over rows needs. */
static TARGET void transpose_squares(Matrix Z)
{
    for (int64_t j = 0; j < Z.columns; j += LANES) {
        for (int64_t i = 0; i < Z.stride; i += LANES) {
            Vector rows[LANES];
            load_transposed(entry(Z, i, j), Z.stride, rows);
            UNROLL
            for (int k = 0; k < LANES; k++) {
                store(entry(Z, i, j + k), rows[k]);
            }
        }
    }
}

static TARGET void add_diagonal(Matrix Z, int64_t first, Matrix H)
{
    for (int64_t j = first; j < Z.columns; j++) {
        Vector squares = broadcast(0);
        for (int64_t i = 0; i < Z.stride; i += LANES) {
            const Vector z = load(entry(Z, i, j));
            squares = multiply_add(z, z, squares);
        }
        double sum = 0;
        UNROLL
        for (int k = 0; k < LANES; k++) {
            sum += squares[k];
        }
        *entry(H, j, j) += sum;
    }
}

/* Sums the outer products of the rows. Lanes are then entries of H, and need no adding up. */
static TARGET void gram(Sweep *sweep, Matrix Z, unsigned parts, Matrix H)
{
    const int64_t q = sweep->block->X.columns;
    if (Z.rows < Z.stride) {
        matrix_fill(matrix_rows(Z, Z.rows, Z.stride - Z.rows), 0);
    }
    if (!(parts & GRAM_AA)) {
        add_diagonal(Z, q, H);
    }
    transpose_squares(Z);
    for (int64_t j = parts & GRAM_XX ? 0 : q - q % LANES; j < Z.columns; j += LANES) {
        const int64_t end = smaller(j + LANES, Z.columns);
        const int64_t rows = parts & GRAM_AA ? end : smaller(end, q);
        multiply_thin((Product){
            .left = {Z.data, LANES * Z.stride, LANES},
            .right = {entry(Z, 0, j), 1, LANES},
            .depth = Z.stride == LANES ? Z.rows : Z.stride, /* one square keeps the rows' order */
            .out = {entry(H, 0, j), rows, end - j, H.stride},
            .add = true,
            .lookahead = &sweep->lookahead,
        });
    }
}

/* Cuts the columns into groups of nearly equal width, since a narrow group is slow. */
static TARGET void update(Sweep *sweep, Matrix Z, Matrix C, Matrix out)
{
    int64_t done = 0;
    for (int64_t groups = divide_up(out.columns, LANES); groups > 0; groups--) {
        const int64_t width = divide_up(out.columns - done, groups);
        multiply_thin((Product){
            .left = {Z.data, LANES, Z.stride},
            .right = {entry(C, 0, done), C.stride, 1},
            .depth = Z.columns,
            .out = matrix_columns(out, done, width),
            .add = false,
            .lookahead = &sweep->lookahead,
        });
        done += width;
    }
}
