/* Prefetches the next span of rows from within the arithmetic on this one, so that memory works
 * while the multipliers do.
 *
 * A block has more columns than a processor follows by itself, and memory is slow to deliver a few
 * rows of each in turn. So a span is fetched column by column, and may be longer than a tile. */
#pragma once

#include "kernels/kernel.h"

/* What is still to fetch of one column. The last run has a step of 0, and so never ends. */
typedef struct Run {
    const char *at, *end;
    int64_t step; /* bytes */
    const struct Run *next;
} Run;

/* Beside one for each column of Z: the mean, the factor and the last. */
enum { LOOKAHEAD_EXTRA_RUNS = 3 };

/* Begins as all zero but for the room in `runs`. */
typedef struct {
    Run *runs;
    Run current;
    int64_t steps; /* that the arithmetic has taken since the span was set */
} Lookahead;

/* Fetches what is left of the span before, and spreads this one over as many steps as that had. */
void lookahead_aim(Lookahead *lookahead, const Block *block, int64_t first, int64_t rows);

/* For a copy of `current` that an inner loop keeps in registers. */
static inline __attribute__((always_inline)) void lookahead_step(Run *run)
{
    __builtin_prefetch(run->at, 0, 2);
    run->at += run->step;
    if (__builtin_expect(run->at >= run->end, false)) {
        *run = *run->next;
    }
}
