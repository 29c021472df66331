/* What a kernel consists of: the operations on one tile, a few rows of Z that fit in cache. */
#pragma once

#include "core/rows.h"
#include "kernels/lookahead.h"

/* A tile starts on a cache line. Its stride is its rows rounded up to a multiple of TILE_PADDING,
 * and there is room for its columns rounded up likewise. */
enum { TILE_PADDING = 8, TILE_ROWS_LIMIT = 192 };

/* One pass over the rows of a block. */
typedef struct {
    const Block *block;
    const double *gain; /* of each sample, unless frozen: sqrt(1 - 1 / weight) */
    const double *rate; /* likewise: 1 / weight */
    bool advance;       /* whether to store the mean and `observed` */
    Lookahead lookahead;
} Sweep;

typedef struct {
    const char *name;
    bool (*runs_here)(void);
    int64_t tile_rows; /* divides TILE_ROWS_LIMIT */

    /* Into a tile, whose padding it may overwrite. */
    void (*copy)(Matrix from, Matrix to);

    /* A <- its rows of the packed samples, from row `first` on. */
    void (*pack)(const Sweep *sweep, int64_t first, Matrix A);

    /* Adds the tile's share to the entries of H that are asked for. May overwrite Z. */
    void (*gram)(Sweep *sweep, Matrix Z, unsigned parts, Matrix H);

    /* out <- Z C. */
    void (*update)(Sweep *sweep, Matrix Z, Matrix C, Matrix out);
} Engine;

/* The last two exist on x86-64 only. */
extern const Engine portable_engine, avx2_engine, avx512_engine;

/* An engine's `pack` in plain C, for every kind of intake and up to TILE_ROWS_LIMIT rows. */
void pack_plain(const Sweep *sweep, int64_t first, Matrix A);

static inline int64_t divide_up(int64_t a, int64_t b) { return (a + b - 1) / b; }
