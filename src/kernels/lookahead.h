/* Prefetches the next span of rows from within the arithmetic on this one, so that memory works
 * while the multipliers do.
 *
 * A block has more columns than a processor follows by itself. Memory is slow to deliver a few rows
 * of each in turn, and also one column at a time. So a span is fetched in bundles of a few columns,
 * and may be longer than a tile. */
#pragma once

#include "kernels/kernel.h"

enum { BUNDLE_COLUMNS = 4 };

/* A span of some columns. The last bundle has a step of 0, and so never ends. */
typedef struct {
    const char *begin, *end; /* in the first column */
    int64_t stride, step;    /* bytes */
} Bundle;

/* Beside at most one for each column of Z: the mean, the factor and the last. */
enum { LOOKAHEAD_EXTRA_BUNDLES = 3 };

typedef struct {
    const Bundle *bundle;
    const char *at;
} Cursor;

/* Begins as all zero but for the room in `bundles`. */
typedef struct {
    Bundle *bundles;
    Cursor cursor;
    int64_t steps; /* that the arithmetic has taken since the span was set */
} Lookahead;

/* Fetches what is left of the span before, and spreads this one over as many steps as that had. */
void lookahead_aim(Lookahead *lookahead, const Block *block, int64_t first, int64_t rows);

/* For a copy of the cursor that an inner loop keeps in registers. */
static inline __attribute__((always_inline)) Cursor lookahead_step(Cursor cursor)
{
    for (int j = 0; j < BUNDLE_COLUMNS; j++) {
        __builtin_prefetch(cursor.at + j * cursor.bundle->stride, 0, 2);
    }
    cursor.at += cursor.bundle->step;
    if (__builtin_expect(cursor.at >= cursor.bundle->end, false)) {
        cursor.bundle++;
        cursor.at = cursor.bundle->begin;
    }
    return cursor;
}
