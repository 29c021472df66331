/* What a kernel consists of: the operations on one tile, a few rows of Z that fit in cache. */
#pragma once

#include "kernels/kernel.h"

enum { TILE_ROWS_LIMIT = 192 };

/* One pass over the rows of a block. */
typedef struct {
    const Block *block;
    const double *gain; /* of each sample: sqrt(1 - 1 / weight), or 1 where the formula has none */
    const double *rate; /* of each sample: 1 / weight */
    bool advance;       /* whether to store the mean and `observed` */
} Sweep;

typedef struct {
    const char *name;
    bool (*runs_here)(void);
    int64_t tile_rows;

    /* A <- its rows of the packed samples, from row `first` on. */
    void (*pack)(const Sweep *sweep, int64_t first, Matrix A);

    /* Adds the tile's share to the entries of H that are asked for. May overwrite Z. */
    void (*gram)(Sweep *sweep, Matrix Z, unsigned parts, Matrix H);

    /* out <- Z C. */
    void (*update)(Sweep *sweep, Matrix Z, Matrix C, Matrix out);
} Engine;

extern const Engine portable_engine;

/* An engine's `pack` in plain C, for every kind of intake and up to TILE_ROWS_LIMIT rows. */
void pack_plain(const Sweep *sweep, int64_t first, Matrix A);
