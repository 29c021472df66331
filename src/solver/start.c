#include "solver/start.h"

#include "solver/screen.h"
#include "solver/tall.h"

/* A NaN counts as 0, so that the components of a masked model can serve. */
static void copy_start(const sgnpca_solver *solver, Matrix X)
{
    for (int64_t j = 0; j < solver->start.columns; j++) {
        for (int64_t i = 0; i < X.rows; i++) {
            const double value = *entry(solver->start, i, j);
            const bool counts = !isnan(value) && !screen_is_masked(solver, &solver->state, i);
            *entry(X, i, j) = counts ? value * solver_root_weight(solver, i) : 0;
        }
    }
}

static sgnpca_status check_independent(sgnpca_solver *solver, Matrix X, Scratch scratch)
{
    const Matrix G = scratch_matrix(&scratch, X.columns, X.columns);
    TRY(tall_inner(&solver->team, X, X, G));
    const Matrix R = scratch_copy(&scratch, G);
    return team_agree(&solver->team, cholesky(R) && cholesky_independence(R, G) > 1e-14
                                         ? SGNPCA_OK
                                         : FAIL(&solver->error, SGNPCA_ERROR_DATA,
                                                "the start vectors are not linearly independent"));
}

/* The given vectors stay as they are; the other columns are random, and orthonormal beside them. */
static sgnpca_status first_iterate(sgnpca_solver *solver)
{
    const State *state = &solver->state;
    const int64_t q = solver_columns(solver), given = solver->start.columns;
    const Matrix X = matrix_columns(state->X, 0, q);
    Scratch scratch;
    TRY(solver_scratch(solver, tall_scratch(q), &scratch));
    copy_start(solver, X);
    TRY(given > 0 ? check_independent(solver, matrix_columns(X, 0, given), scratch) : SGNPCA_OK);
    for (int64_t j = given; j < q; j++) {
        const RandomSequence sequence = {solver->options.seed, RANDOM_START, (uint64_t)j};
        tall_randomise(solver, state, sequence, entry(X, 0, j));
    }
    TRY(tall_orthonormalise(solver, state, X, scratch));
    copy_start(solver, X);
    matrix_copy(X, matrix_columns(state->X, state->X.columns - q, q));
    return SGNPCA_OK;
}

sgnpca_status start_from(sgnpca_solver *solver, Samples samples)
{
    int64_t masked;
    TRY(screen_find_absent(solver, samples));
    TRY(screen_count_masked(solver, &solver->state, &masked));
    return solver->options.method->self_starting ? SGNPCA_OK : first_iterate(solver);
}

void start_commit(sgnpca_solver *solver)
{
    solver->started = true;
    matrix_free(&solver->start);
}
