/* Components and variances from the iterate. */
#pragma once

#include "solver/solver.h"

/* An eigenvalue of a Gram matrix below this share of the largest is rounding error. */
static const double GRAM_RESOLUTION = 1e-15;

/* Collective. Makes solver->results valid. */
sgnpca_status results_update(sgnpca_solver *solver);

/* The stream has moved on. */
void results_outdate(sgnpca_solver *solver);

/* Collective. Makes results.state the state after the pending samples, and counts what is masked.
 */
sgnpca_status results_catch_up(sgnpca_solver *solver);

/* Collective. Replaces the first `count` columns of U, a copy of the iterate of `state`, by its
 * orthonormal axes, and sets q `lambda`. */
sgnpca_status results_find_axes(sgnpca_solver *solver, const State *state, Matrix U, int64_t count,
                                double *lambda);

/* Collective. Takes the first `count` columns of results.state.X, which are orthonormal, and
 * results.lambda as the results, and as the iterate from which the stream would go on. */
sgnpca_status results_install(sgnpca_solver *solver, int64_t count);

/* The p components in the weighted space, with zeros where masked. */
static inline Matrix results_basis(const sgnpca_solver *solver)
{
    return matrix_columns(solver->results.state.X, 0, solver->p);
}

/* Local. As the API gives them. */
void results_component(const sgnpca_solver *solver, int64_t component, double *values);
void results_mean(const sgnpca_solver *solver, double *mean);
double results_value(const sgnpca_solver *solver, sgnpca_series series, int64_t component);
