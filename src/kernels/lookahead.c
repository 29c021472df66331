#include "kernels/lookahead.h"

#include "core/rows.h"

enum { CACHE_LINE = 64 };

static void finish(Run run)
{
    for (; run.step > 0; run = *run.next) {
        for (; run.at < run.end; run.at += CACHE_LINE) {
            __builtin_prefetch(run.at, 0, 2);
        }
    }
}

/* Returns the next free run. */
static Run *add_run(Run *run, const void *array, size_t size, int64_t first, int64_t count,
                    int64_t step)
{
    if (!array) {
        return run;
    }
    const char *at = (const char *)array + first * size;
    *run = (Run){at, at + count * size, step, run + 1};
    return run + 1;
}

void lookahead_aim(Lookahead *lookahead, const Block *block, int64_t first, int64_t rows)
{
    finish(lookahead->current);

    Run *run = lookahead->runs;
    if (rows > 0) {
        const Samples samples = block->samples;
        const size_t size = type_size(samples.type);
        const size_t row_bytes = (block->X.columns + 2) * sizeof(double) + samples.count * size;
        const int64_t step =
            smaller(CACHE_LINE, rows * (int64_t)row_bytes / (lookahead->steps + 1) + 1);
        for (int64_t j = 0; j < block->X.columns; j++) {
            run = add_run(run, entry(block->X, 0, j), sizeof(double), first, rows, step);
        }
        run = add_run(run, block->intake.mean, sizeof(double), first, rows, step);
        run = add_run(run, block->intake.factor, sizeof(double), first, rows, step);
        for (int64_t j = 0; j < samples.count; j++) {
            run = add_run(run, samples.data, size, first + j * samples.stride, rows, step);
        }
    }
    *run = (Run){(const char *)run, (const char *)(run + 1), 0, run};
    lookahead->current = lookahead->runs[0];
    lookahead->steps = 0;
}
