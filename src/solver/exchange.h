/* A block's Gram matrix: the local sweep, and the one Allreduce that sums it. */
#pragma once

#include "solver/solver.h"

/* What rides along with H. On return, every rank holds the same. */
typedef struct {
    bool failed; /* on any rank */
    bool uneven; /* the ranks' counts differ */
    int64_t count;
    unsigned flags; /* of any rank */
} Rider;

/* The doubles on the wire, at most, for x columns of X and a block of b. */
int64_t exchange_capacity(int64_t x, int64_t b);

/* Collective. Leaves H in solver->work.H, with the parts that kernel_gram names in both triangles.
 * The Allreduce's size does not depend on the number of samples, so ranks that disagree on that, or
 * have none, still meet. `rider` may be null. */
sgnpca_status exchange_gram(sgnpca_solver *solver, const Block *block, unsigned parts,
                            Rider *rider);

/* Collective. The rider alone. */
sgnpca_status exchange_rider(sgnpca_solver *solver, Rider *rider);

/* Whether the H of this block shows its samples to be finite and far from overflow. */
bool exchange_is_sound(const sgnpca_solver *solver, const Block *block);

/* X <- Z C, or X <- X + A C if C has rows for the samples alone. Timed. */
void exchange_update(sgnpca_solver *solver, const Block *block, Matrix C);
