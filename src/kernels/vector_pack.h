/* The part of vector.h that brings rows into a tile. */
#pragma once

/* The running mean is a chain of dependent operations; this many side by side hide its latency. */
enum { PACK_VECTORS = 6 };

static TARGET void copy(Matrix from, Matrix to)
{
    int64_t i = 0;
    for (; i + PACK_VECTORS * LANES <= from.rows; i += PACK_VECTORS * LANES) {
        for (int64_t j = 0; j < from.columns; j++) {
            UNROLL
            for (int v = 0; v < PACK_VECTORS; v++) {
                store(entry(to, i + v * LANES, j), load(entry(from, i + v * LANES, j)));
            }
        }
    }
    for (; i < from.rows; i += LANES) {
        for (int64_t j = 0; j < from.columns; j++) {
            store(entry(to, i, j), load_first(entry(from, i, j), smaller(LANES, from.rows - i)));
        }
    }
}

TEMPLATE void pack_strip(const Sweep *sweep, int64_t first, Matrix A, int vectors, bool floats)
{
    const Samples samples = sweep->block->samples;
    const Intake intake = sweep->block->intake;
    const double *gains = sweep->gain, *rates = sweep->rate;
    Vector mean[PACK_VECTORS], z[PACK_VECTORS];
    UNROLL
    for (int v = 0; v < vectors; v++) {
        mean[v] = load(intake.mean + first + v * LANES);
    }
    for (int64_t j = 0; j < A.columns; j++) {
        const int64_t start = first + j * samples.stride;
        UNROLL
        for (int v = 0; v < vectors; v++) {
            z[v] = floats ? load_floats((const float *)samples.data + start + v * LANES)
                          : load((const double *)samples.data + start + v * LANES);
        }
        if (!intake.frozen) {
            const Vector gain = broadcast(gains[j]), rate = broadcast(rates[j]);
            UNROLL
            for (int v = 0; v < vectors; v++) {
                const Vector deviation = z[v] - mean[v];
                mean[v] = multiply_add(rate, deviation, mean[v]);
                z[v] = intake.center ? gain * deviation : z[v];
            }
        } else if (intake.center) {
            UNROLL
            for (int v = 0; v < vectors; v++) {
                z[v] -= mean[v];
            }
        }
        if (intake.factor) {
            UNROLL
            for (int v = 0; v < vectors; v++) {
                z[v] = scale_or_mask(load(intake.factor + first + v * LANES), z[v]);
            }
        }
        UNROLL
        for (int v = 0; v < vectors; v++) {
            store(entry(A, v * LANES, j), z[v]);
        }
    }
    if (sweep->advance) {
        UNROLL
        for (int v = 0; v < vectors; v++) {
            store(intake.mean + first + v * LANES, mean[v]);
        }
    }
}

/* Goes on from row `done` of A while whole strips are left, and returns the row it reached. */
TEMPLATE int64_t pack_strips(const Sweep *sweep, int64_t first, Matrix A, int64_t done, int vectors)
{
    for (; done + vectors * LANES <= A.rows; done += vectors * LANES) {
        const Matrix strip = matrix_rows(A, done, vectors * LANES);
        if (sweep->block->samples.type == SGNPCA_FLOAT) {
            pack_strip(sweep, first + done, strip, vectors, true);
        } else {
            pack_strip(sweep, first + done, strip, vectors, false);
        }
    }
    return done;
}

static TARGET void pack(const Sweep *sweep, int64_t first, Matrix A)
{
    int64_t done = 0;
    if (!sweep->block->intake.fill) {
        done = pack_strips(sweep, first, A, done, PACK_VECTORS);
        done = pack_strips(sweep, first, A, done, 1);
    }
    if (done < A.rows) {
        pack_plain(sweep, first + done, matrix_rows(A, done, A.rows - done));
    }
}
