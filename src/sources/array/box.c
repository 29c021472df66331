#include "sources/array/box.h"

#include "core/rows.h"

bool box_intersect(int axes, const Box *a, const Box *b, Box *common)
{
    for (int i = 0; i < axes; i++) {
        common->start[i] = larger(a->start[i], b->start[i]);
        common->count[i] =
            smaller(a->start[i] + a->count[i], b->start[i] + b->count[i]) - common->start[i];
        if (common->count[i] <= 0) {
            return false;
        }
    }
    return true;
}

void box_include(int axes, Box *hull, const Box *box)
{
    for (int i = 0; i < axes; i++) {
        const int64_t end = larger(hull->start[i] + hull->count[i], box->start[i] + box->count[i]);
        hull->start[i] = smaller(hull->start[i], box->start[i]);
        hull->count[i] = end - hull->start[i];
    }
}

bool box_advance(int axes, const Box *box, const int64_t *steps, int64_t *at)
{
    for (int i = axes - 1; i >= 0; i--) {
        const int64_t step = larger(steps[i], 1);
        at[i] += step - at[i] % step;
        if (at[i] < box->start[i] + box->count[i]) {
            return true;
        }
        at[i] = box->start[i];
    }
    return false;
}
