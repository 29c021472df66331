#include "solver/results.h"

#include "solver/block.h"
#include "solver/postpone.h"
#include "solver/screen.h"
#include "solver/tall.h"

void results_outdate(sgnpca_solver *solver)
{
    solver->results.valid = false;
    solver->origin[0] = '\0';
    solver->refinements = 0;
    matrix_fill(solver->residuals, NAN);
    sgnpca_end_refinement(solver);
}

/* Squares that underflow would pass for constant data. */
static sgnpca_status check_scale(sgnpca_solver *solver, const State *state)
{
    const double smallest = 1e-140, scatter = state->tally.scatter;
    if (scatter > smallest * smallest || solver->options.forget < 1) {
        return SGNPCA_OK;
    }
    double largest = 0;
    for (int64_t i = 0; i < state->mean.rows; i++) {
        largest = fmax(largest, fabs(state->mean.data[i]));
    }
    TRY(team_reduce(&solver->team, &largest, 1, MPI_DOUBLE, MPI_MAX));
    if (largest < smallest && (largest > 0 || scatter > 0)) {
        return FAIL(&solver->error, SGNPCA_ERROR_DATA,
                    "the values are all below 1e-140, too small to square; rescale the data");
    }
    return SGNPCA_OK;
}

sgnpca_status results_catch_up(sgnpca_solver *solver)
{
    const State *state = &solver->state;
    State *copy = &solver->results.state;
    matrix_copy(state->X, copy->X);
    matrix_copy(state->mean, copy->mean);
    matrix_copy(state->observed, copy->observed);
    matrix_copy(state->memory, copy->memory);
    matrix_copy(state->mix, copy->mix);
    matrix_copy(state->gram, copy->gram);
    copy->tally = state->tally;
    copy->postponed = state->postponed;
    TRY(block_absorb_pending(solver, copy));
    postpone_end(solver, copy);
    TRY(check_scale(solver, copy));
    return screen_count_masked(solver, copy, &solver->results.masked);
}

sgnpca_status results_find_axes(sgnpca_solver *solver, const State *state, Matrix U, int64_t count,
                                double *lambda)
{
    const int64_t q = U.columns;
    const bool scaled = !solver->options.method->orthonormal;
    Scratch scratch;
    TRY(solver_scratch(solver, tall_scratch(q), &scratch));
    const Matrix V = scratch_matrix(&scratch, q, q);
    tall_mask(solver, state, U);
    if (scaled) {
        TRY(tall_inner(&solver->team, U, U, V));
    } else {
        matrix_copy(matrix_columns(state->memory, 0, q), V);
    }
    TRY(tall_eigen(solver, V, lambda, scratch));

    const double least = state->tally.scatter > 0 ? fmax(GRAM_RESOLUTION * lambda[0], 0) : INFINITY;
    for (int64_t j = 0; j < q; j++) {
        lambda[j] = lambda[j] > least ? lambda[j] : 0;
        if (scaled) {
            matrix_scale(matrix_columns(V, j, 1), lambda[j] > 0 ? 1 / sqrt(lambda[j]) : 0);
        }
    }
    tall_rotate(U, matrix_columns(V, 0, count), scratch);
    return tall_orthonormalise(solver, state, matrix_columns(U, 0, count), scratch);
}

static double component_entry(const sgnpca_solver *solver, int64_t row, int64_t component)
{
    const State *state = &solver->results.state;
    const double value = *entry(state->X, row, component);
    return screen_is_masked(solver, state, row) ? NAN
           : solver->weights.data               ? value / solver_root_weight(solver, row)
                                                : value;
}

/* Makes each component's largest entry positive; of equal ones, the first. */
static sgnpca_status fix_signs(sgnpca_solver *solver)
{
    const Matrix U = results_basis(solver);
    Scratch scratch;
    TRY(solver_scratch(solver, 3 * U.columns, &scratch));
    double *mine = scratch.next, *largest = mine + U.columns, *place = largest + U.columns;
    for (int64_t j = 0; j < U.columns; j++) {
        mine[j] = 0;
        for (int64_t i = 0; i < U.rows; i++) {
            const double value = component_entry(solver, i, j);
            mine[j] = fabs(value) > fabs(mine[j]) ? value : mine[j];
        }
        largest[j] = fabs(mine[j]);
    }
    TRY(team_reduce(&solver->team, largest, U.columns, MPI_DOUBLE, MPI_MAX));
    for (int64_t j = 0; j < U.columns; j++) { /* the rank, and a half if its entry is negative */
        place[j] = fabs(mine[j]) == largest[j] ? solver->team.rank + 0.5 * (mine[j] < 0) : INFINITY;
    }
    TRY(team_reduce(&solver->team, place, U.columns, MPI_DOUBLE, MPI_MIN));
    for (int64_t j = 0; j < U.columns; j++) {
        if (place[j] != floor(place[j])) {
            matrix_scale(matrix_columns(U, j, 1), -1);
        }
    }
    solver->results.valid = true;
    return SGNPCA_OK;
}

sgnpca_status results_update(sgnpca_solver *solver)
{
    Results *results = &solver->results;
    TRY(solver_usable(solver));
    if (results->valid) {
        return SGNPCA_OK;
    }
    if (solver_samples(solver) == 0 || solver->pass.kind == SGNPCA_PASS_EXACT) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "there are no results yet, as %s",
                    solver->pass.kind == SGNPCA_PASS_STREAM ? "the stream has had no samples"
                                                            : "the pass has not ended");
    }
    TRY(results_catch_up(solver));
    const Matrix X = matrix_columns(results->state.X, 0, solver_columns(solver));
    TRY(results_find_axes(solver, &results->state, X, solver->p, results->lambda.data));
    return fix_signs(solver);
}

sgnpca_status results_install(sgnpca_solver *solver, int64_t count)
{
    const Method *method = solver->options.method;
    const int64_t q = solver_columns(solver);
    const double *lambda = solver->results.lambda.data;
    State *state = &solver->state;
    const Matrix X = matrix_columns(state->X, 0, q), spread = matrix_columns(state->memory, 0, q);

    /* The paper's methods need an X of full rank. */
    const double least = method->self_starting ? 0 : fmax(1e-20 * lambda[0], 1e-280);
    matrix_fill(matrix_columns(X, count, q - count), 0);
    matrix_fill(spread, 0);
    state->postponed = 0;
    matrix_copy(matrix_columns(solver->results.state.X, 0, count), X);
    for (int64_t j = 0; j < count; j++) {
        matrix_scale(matrix_columns(X, j, 1),
                     method->orthonormal ? 1 : sqrt(fmax(lambda[j], least)));
        *entry(spread, j, j) = lambda[j];
    }
    matrix_copy(X, matrix_columns(state->X, state->X.columns - q, q));
    return fix_signs(solver);
}

void results_component(const sgnpca_solver *solver, int64_t component, double *values)
{
    for (int64_t i = 0; i < solver->rows.count; i++) {
        values[i] = component_entry(solver, i, component);
    }
}

void results_mean(const sgnpca_solver *solver, double *mean)
{
    const State *state = &solver->results.state;
    for (int64_t i = 0; i < solver->rows.count; i++) {
        const bool unseen = (state->observed.data && state->observed.data[i] == 0) ||
                            !isfinite(state->mean.data[i]);
        mean[i] = !solver->options.center ? 0 : unseen ? NAN : state->mean.data[i];
    }
}

double results_value(const sgnpca_solver *solver, sgnpca_series series, int64_t component)
{
    const Tally *tally = &solver->results.state.tally;
    const double scatter = solver->results.lambda.data[component] * tally->weight;
    switch (series) {
    case SGNPCA_VARIANCES:
        return scatter / tally_divisor(tally);
    case SGNPCA_VARIANCE_RATIOS:
        return tally->scatter > 0 ? scatter / tally->scatter : 0;
    case SGNPCA_SINGULAR_VALUES:
        return sqrt(scatter);
    default:
        return solver->residuals.data[component];
    }
}

sgnpca_status sgnpca_components(sgnpca_solver *solver, double *components, int64_t stride)
{
    TRY(results_update(solver));
    TRY(team_agree(&solver->team,
                   solver_check_vectors(solver, components, solver->p, stride, "the components")));
    for (int64_t j = 0; j < solver->p && solver->rows.count > 0; j++) {
        results_component(solver, j, components + j * stride);
    }
    return SGNPCA_OK;
}

sgnpca_status sgnpca_mean(sgnpca_solver *solver, double *mean)
{
    TRY(results_update(solver));
    TRY(team_agree(&solver->team,
                   solver_check_pointer(solver, mean, solver->rows.count, "the mean")));
    results_mean(solver, mean);
    return SGNPCA_OK;
}

sgnpca_status sgnpca_spectrum(sgnpca_solver *solver, sgnpca_series series, double *values)
{
    TRY(results_update(solver));
    TRY(team_agree(&solver->team,
                   (unsigned)series <= SGNPCA_RESIDUALS
                       ? solver_check_pointer(solver, values, solver->p, "the values")
                       : FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT, "there is no such series")));
    for (int64_t j = 0; j < solver->p; j++) {
        values[j] = results_value(solver, series, j);
    }
    return SGNPCA_OK;
}
