/* The sizes that the options imply, and the memory for them. */
#include "solver/solver.h"

#include "core/memory.h"
#include "solver/exchange.h"
#include "solver/screen.h"
#include "solver/steps.h"
#include "solver/tall.h"

#include <inttypes.h>
#include <stdlib.h>

enum { USUAL_BLOCK = 32, MAX_ROWS = INT32_MAX - 16 /* BLAS takes strides as ints */ };

int64_t solver_columns(const sgnpca_solver *solver)
{
    const Options *options = &solver->options;
    const int64_t usual = options->method->self_starting ? larger(10, solver->p / 2) : 0;
    const int64_t extra = options->extra >= 0 ? options->extra : usual;
    return smaller(solver->p + extra, smaller(solver->n, SGNPCA_MAX_COLUMNS));
}

static int64_t iterate_columns(const sgnpca_solver *solver)
{
    return solver_columns(solver) * (solver->options.method->keeps_before ? 2 : 1);
}

/* A sweep's cost a sample is least for a block of about q, but the steps grow dearer with the
 * block, so it is widened only where n is large enough to pay for that. */
static int64_t block_size(const sgnpca_solver *solver)
{
    const int64_t q = solver_columns(solver), h = solver->options.batch;
    const int64_t wanted = solver->n >= 64 * q ? larger(USUAL_BLOCK, q) : USUAL_BLOCK;
    return solver->block > 0 ? solver->block : h * larger(1, wanted / h);
}

double solver_bytes(const sgnpca_solver *solver)
{
    const int64_t q = solver_columns(solver), x = iterate_columns(solver), b = block_size(solver);
    const bool filling = solver->options.missing == SGNPCA_MISSING_MEAN;
    const int64_t tall = 2 * (x + 1 + filling) + b + 2, order = x + b;
    const int64_t small = order * order + exchange_capacity(x, b) + steps_message_size(x, b) +
                          tall_scratch(q) + 2 * q * (3 * q + 1);
    const int64_t steps =
        solver->team.rank == 0 ? steps_scratch(solver->options.method, q, x, b) : 0;
    return sizeof(double) * ((double)solver->rows.count * (double)tall + (double)(small + steps)) +
           kernel_bytes(order, x);
}

static sgnpca_status check_options(sgnpca_solver *solver)
{
    const Options *options = &solver->options;
    const Method *method = options->method;
    if (options->rule[0] && !method->takes_stepsize) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                    "the method %s chooses its own stepsizes; a stepsize is for sgn and oja",
                    method->name);
    }
    TRY(stepsize_parse(options->rule[0] ? options->rule : DEFAULT_STEPSIZE, options->batch,
                       &solver->stepsize, &solver->error));
    if (options->forget < 1 && !method->self_starting && solver->stepsize.beta != 0) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                    "shrinking steps cannot follow a drifting stream; to forget, use the method "
                    "guarded, or sgn or oja with a constant stepsize");
    }
    return SGNPCA_OK;
}

static sgnpca_status allocated(sgnpca_solver *solver, bool done)
{
    return team_agree(&solver->team,
                      done ? SGNPCA_OK
                           : FAIL(&solver->error, SGNPCA_ERROR_MEMORY,
                                  "rank %d ran out of memory; use more nodes", solver->team.rank));
}

static bool allocate(Matrix *A, int64_t rows, int64_t columns)
{
    matrix_free(A);
    *A = matrix_allocate(rows, columns);
    return A->data != NULL;
}

sgnpca_status solver_allocate(sgnpca_solver *solver, int64_t columns, Matrix *A)
{
    const sgnpca_status status = allocated(solver, allocate(A, solver->rows.count, columns));
    if (status != SGNPCA_OK) {
        matrix_free(A);
    }
    return status;
}

sgnpca_status solver_scratch(sgnpca_solver *solver, int64_t doubles, Scratch *scratch)
{
    if (solver->spare.rows < doubles) {
        const sgnpca_status status = allocated(solver, allocate(&solver->spare, doubles, 1));
        if (status != SGNPCA_OK) {
            matrix_free(&solver->spare);
            return status;
        }
    }
    *scratch = (Scratch){solver->spare.data};
    return SGNPCA_OK;
}

static bool allocate_state(const sgnpca_solver *solver, State *state)
{
    const int64_t rows = solver->rows.count, q = solver_columns(solver);
    return allocate(&state->X, rows, iterate_columns(solver)) && allocate(&state->mean, rows, 1) &&
           allocate(&state->memory, q, q + 1) && allocate(&state->mix, q, q) &&
           allocate(&state->gram, q, q);
}

static void free_state(State *state)
{
    matrix_free(&state->X);
    matrix_free(&state->mean);
    matrix_free(&state->observed);
    matrix_free(&state->memory);
    matrix_free(&state->mix);
    matrix_free(&state->gram);
}

static sgnpca_status allocate_all(sgnpca_solver *solver)
{
    const int64_t q = solver_columns(solver), x = iterate_columns(solver), b = block_size(solver);
    const int64_t steps =
        solver->team.rank == 0 ? steps_scratch(solver->options.method, q, x, b) : 0;
    Workspace *work = &solver->work;
    solver->block = b;
    TRY(team_agree(&solver->team, kernel_create(x + b, x, &solver->kernel, &solver->error)));
    TRY(allocated(
        solver,
        allocate_state(solver, &solver->state) && allocate_state(solver, &solver->results.state) &&
            allocate(&solver->staged, solver->rows.count, b) &&
            allocate(&solver->results.lambda, q, 1) && allocate(&solver->residuals, solver->p, 1) &&
            allocate(&work->H, x + b, x + b) && allocate(&work->wire, exchange_capacity(x, b), 1) &&
            allocate(&work->message, steps_message_size(x, b), 1) &&
            allocate(&work->scratch, steps, 1)));
    matrix_fill(solver->residuals, NAN);
    return solver->options.missing == SGNPCA_MISSING_MEAN ? screen_begin_filling(solver)
                                                          : SGNPCA_OK;
}

sgnpca_status sgnpca_prepare(sgnpca_solver *solver)
{
    TRY(solver_usable(solver));
    if (solver->prepared) {
        return SGNPCA_OK;
    }
    TRY(check_options(solver));
    TRY(memory_check(&solver->team, solver_bytes(solver),
                     "use more nodes, or fewer components or a smaller batch"));
    TRY(team_agree(&solver->team,
                   solver->rows.count <= MAX_ROWS
                       ? SGNPCA_OK
                       : FAIL(&solver->error, SGNPCA_ERROR_MEMORY,
                              "a rank can hold %d rows, not %" PRId64 "; use more ranks", MAX_ROWS,
                              solver->rows.count)));
    const sgnpca_status status = allocate_all(solver);
    if (status != SGNPCA_OK) {
        solver_release(solver);
    }
    solver->prepared = status == SGNPCA_OK;
    return status;
}

void solver_release(sgnpca_solver *solver)
{
    Workspace *work = &solver->work;
    Matrix *owned[] = {&work->H,           &work->wire,        &work->message,
                       &work->scratch,     &solver->spare,     &solver->absent,
                       &solver->factor,    &solver->deviation, &solver->staged,
                       &solver->pass.held, &solver->residuals, &solver->results.lambda};
    for (size_t i = 0; i < sizeof owned / sizeof(Matrix *); i++) {
        matrix_free(owned[i]);
    }
    free_state(&solver->state);
    free_state(&solver->results.state);
    kernel_destroy(solver->kernel);
    free(solver->runs);
    solver->kernel = NULL;
    solver->runs = NULL;
    solver->run_count = solver->block = 0;
    solver->prepared = false;
}
