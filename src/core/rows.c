#include "core/rows.h"

Rows rows_even_split(int64_t total, int rank, int ranks)
{
    const int64_t share = total / ranks, spare = total % ranks;
    return (Rows){rank * share + smaller(rank, spare), share + (rank < spare)};
}
