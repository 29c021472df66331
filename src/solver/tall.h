/* Linear algebra on tall matrices, for the work outside the block loop. Whatever is factorised is
 * factorised on rank 0, so that processors of different makes cannot come to different decisions.
 * Small matrices here are contiguous. */
#pragma once

#include "core/random.h"
#include "solver/solver.h"

enum { TILE_ROWS = 512 };

/* Enough for two square matrices of this order, and then any one call below. */
int64_t tall_scratch(int64_t columns);

/* Collective. G <- A^T B. */
sgnpca_status tall_inner(Team *team, Matrix A, Matrix B, Matrix G);

/* Local. Replaces the first S.columns columns of A by A S. */
void tall_rotate(Matrix A, Matrix S, Scratch scratch);

/* Collective. `eigen` of rank 0's A, for all. */
sgnpca_status tall_eigen(sgnpca_solver *solver, Matrix A, double *values, Scratch scratch);

/* Local. Sets to zero the rows that are masked in `state`. */
void tall_mask(const sgnpca_solver *solver, const State *state, Matrix A);

/* Local. A normal column, masked. */
void tall_randomise(const sgnpca_solver *solver, const State *state, RandomSequence sequence,
                    double *column);

/* Collective. V <- the Q of V = Q R. A column that is zero, or adds nothing to those before it,
 * gives way to a random one. */
sgnpca_status tall_orthonormalise(sgnpca_solver *solver, const State *state, Matrix V,
                                  Scratch scratch);
