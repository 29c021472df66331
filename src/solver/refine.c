/* Further passes: a block Krylov method with thick restarts.
 *
 * Pass.held is [V | Y]: an orthonormal basis, and Y = Sigma V. A pass multiplies V's fresh columns
 * by Sigma. Rayleigh-Ritz over all of V then gives the results with their true residuals, the best
 * Ritz vectors are kept, and the residual vectors become the next pass's fresh columns. */
#include "core/memory.h"
#include "solver/block.h"
#include "solver/exchange.h"
#include "solver/pass.h"
#include "solver/postpone.h"
#include "solver/results.h"
#include "solver/tall.h"

#include <inttypes.h>

enum { KEPT_BLOCKS = 2 }; /* of q Ritz vectors each */

static int64_t capacity(const sgnpca_solver *solver)
{
    return smaller((KEPT_BLOCKS + 1) * solver_columns(solver), solver->n);
}

int64_t refinement_columns(const sgnpca_solver *solver) { return 2 * capacity(solver); }

static Matrix basis(const sgnpca_solver *solver, int64_t first, int64_t count)
{
    return matrix_columns(solver->pass.held, first, count);
}

static Matrix image(const sgnpca_solver *solver, int64_t first, int64_t count)
{
    return matrix_columns(solver->pass.held, capacity(solver) + first, count);
}

static sgnpca_status first_basis(sgnpca_solver *solver)
{
    const int64_t q = solver_columns(solver);
    Pass *pass = &solver->pass;
    const double bytes =
        sizeof(double) * ((double)solver->rows.count * (double)refinement_columns(solver) +
                          (double)tall_scratch(capacity(solver)));
    TRY(memory_check(&solver->team, bytes,
                     "use more nodes for further passes, or fewer components"));
    TRY(solver_allocate(solver, refinement_columns(solver), &pass->held));
    TRY(block_absorb_pending(solver, &solver->state));
    postpone_end(solver, &solver->state);
    solver->pending = 0;

    pass->kept = 0;
    pass->fresh = smaller(q, solver->n - solver->results.masked);
    matrix_copy(matrix_columns(solver->state.X, 0, q), basis(solver, 0, q));
    double *unused = solver->work.wire.data;
    return results_find_axes(solver, &solver->state, basis(solver, 0, q), pass->fresh, unused);
}

sgnpca_status sgnpca_begin_refinement(sgnpca_solver *solver)
{
    TRY(pass_admit(solver, "a refinement", true));
    if (solver->options.forget < 1) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "a stream that forgets cannot be refined");
    }
    TRY(results_update(solver));
    if (!solver->pass.held.data) {
        const sgnpca_status status = first_basis(solver);
        if (status != SGNPCA_OK) {
            matrix_free(&solver->pass.held);
            return status;
        }
    }
    matrix_fill(image(solver, solver->pass.kept, solver->pass.fresh), 0);
    solver->pass.kind = SGNPCA_PASS_REFINE;
    solver->pass.capacity = solver_samples(solver);
    return SGNPCA_OK;
}

static Block refinement_block(const sgnpca_solver *solver, Samples samples, unsigned *parts)
{
    *parts = 0;
    return block_frozen(solver, basis(solver, solver->pass.kept, solver->pass.fresh), samples);
}

/* Y <- Y + A (A^T V) / m, on the fresh columns. */
static sgnpca_status refinement_absorb(sgnpca_solver *solver, Samples samples)
{
    const int64_t fresh = solver->pass.fresh;
    const Matrix Y = image(solver, solver->pass.kept, fresh);
    const Matrix W = matrix_rows(matrix_columns(solver->work.H, 0, fresh), fresh, samples.count);
    matrix_scale(W, 1 / solver->state.tally.weight);
    const Block block = block_frozen(solver, Y, samples);
    exchange_update(solver, &block, W);
    return SGNPCA_OK;
}

/* R <- Y - V Lambda for Ritz vector j, over the largest Ritz value so that no square overflows. */
static void residual(const sgnpca_solver *solver, int64_t j, const double *lambda, Matrix R)
{
    matrix_copy(image(solver, j, 1), R);
    matrix_add(R, -lambda[j], basis(solver, j, 1));
    matrix_scale(R, lambda[0] > 0 ? 1 / lambda[0] : 0);
}

/* A component of variance 0 has its residual measured against the largest variance. */
static sgnpca_status publish(sgnpca_solver *solver, const double *lambda, int64_t count)
{
    Results *results = &solver->results;
    const Matrix U = matrix_columns(results->state.X, 0, count);
    double *residuals = solver->residuals.data;
    for (int64_t j = 0; j < solver->p; j++) {
        residual(solver, j, lambda, matrix_columns(U, j, 1));
        residuals[j] = pow(matrix_norm(matrix_columns(U, j, 1)), 2);
    }
    TRY(team_sum(&solver->team, residuals, solver->p));
    matrix_fill(results->lambda, 0);
    for (int64_t j = 0; j < count && lambda[j] > GRAM_RESOLUTION * lambda[0] && lambda[j] > 0;
         j++) {
        results->lambda.data[j] = lambda[j];
    }
    for (int64_t j = 0; j < solver->p; j++) {
        residuals[j] =
            sqrt(residuals[j]) * (results->lambda.data[j] > 0 ? lambda[0] / lambda[j] : 1);
    }
    matrix_copy(basis(solver, 0, count), U);
    solver->refinements++;
    return results_install(solver, count);
}

static sgnpca_status refinement_end(sgnpca_solver *solver)
{
    Pass *pass = &solver->pass;
    if (pass->samples != pass->capacity) {
        return FAIL(&solver->error, SGNPCA_ERROR_DATA,
                    "the pass has had %" PRId64 " of the stream's %" PRId64 " samples",
                    pass->samples, pass->capacity);
    }
    const int64_t q = solver_columns(solver), all = pass->kept + pass->fresh;
    Scratch scratch;
    TRY(solver_scratch(solver, tall_scratch(capacity(solver)), &scratch));
    const Matrix S = scratch_matrix(&scratch, all, all);
    double *lambda = scratch_matrix(&scratch, all, 1).data;

    /* The lower triangle of Y^T V, which `eigen` reads, has the fresh products in it. */
    TRY(tall_inner(&solver->team, image(solver, 0, all), basis(solver, 0, all), S));
    TRY(tall_eigen(solver, S, lambda, scratch));
    pass->kept = smaller(all, KEPT_BLOCKS * q);
    pass->fresh = smaller(q, solver->n - solver->results.masked - pass->kept);
    tall_rotate(basis(solver, 0, all), matrix_columns(S, 0, pass->kept), scratch);
    tall_rotate(image(solver, 0, all), matrix_columns(S, 0, pass->kept), scratch);

    for (int64_t j = 0; j < pass->fresh; j++) {
        residual(solver, j, lambda, basis(solver, pass->kept + j, 1));
    }
    TRY(tall_orthonormalise(solver, &solver->results.state,
                            basis(solver, 0, pass->kept + pass->fresh), scratch));
    return publish(solver, lambda, smaller(q, all));
}

const PassKind refinement_pass = {refinement_block, refinement_absorb, refinement_end};

sgnpca_status sgnpca_end_refinement(sgnpca_solver *solver)
{
    TRY(solver_usable(solver));
    if (solver->pass.kind == SGNPCA_PASS_STREAM || solver->pass.kind == SGNPCA_PASS_REFINE) {
        matrix_free(&solver->pass.held);
        solver->pass = (Pass){.kind = SGNPCA_PASS_STREAM};
    }
    return SGNPCA_OK;
}
