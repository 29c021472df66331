#include "core/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <stdbool.h>

enum { GROUP = 4 }; /* entries that one counter gives */

static void draw_group(RandomSequence sequence, int64_t group, bool normal, double *values)
{
    const philox4x64_ctr_t counter = {{(uint64_t)group, sequence.number, 0, 0}};
    const philox4x64_key_t key = {{sequence.seed, sequence.purpose}};
    const philox4x64_ctr_t words = philox4x64(counter, key);
    for (int i = 0; i < GROUP; i++) {
        values[i] = ((double)(int64_t)(words.v[i] >> 12) + 0.5) * 0x1p-52;
    }
    for (int i = 0; normal && i < GROUP; i += 2) { /* Box-Muller */
        const double radius = sqrt(-2 * log(values[i])), angle = 2 * M_PI * values[i + 1];
        values[i] = radius * cos(angle);
        values[i + 1] = radius * sin(angle);
    }
}

static void draw(RandomSequence sequence, int64_t first, int64_t count, bool normal, double *values)
{
    double group[GROUP] = {0};
    for (int64_t i = 0; i < count; i++) {
        const int64_t place = (first + i) % GROUP;
        if (i == 0 || place == 0) {
            draw_group(sequence, (first + i) / GROUP, normal, group);
        }
        values[i] = group[place];
    }
}

void random_uniform(RandomSequence sequence, int64_t first, int64_t count, double *values)
{
    draw(sequence, first, count, false, values);
}

void random_normal(RandomSequence sequence, int64_t first, int64_t count, double *values)
{
    draw(sequence, first, count, true, values);
}
