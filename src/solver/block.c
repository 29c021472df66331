#include "solver/block.h"

#include "core/clock.h"
#include "solver/exchange.h"
#include "solver/steps.h"

#include <inttypes.h>

Samples block_staged(const sgnpca_solver *solver, int64_t count)
{
    return (Samples){solver->staged.data, SGNPCA_DOUBLE, count, solver->staged.stride};
}

Block block_entering(const sgnpca_solver *solver, const State *state, Samples samples)
{
    const Intake intake = {
        .mean = state->mean.data,
        .factor = solver->factor.data,
        .observed = state->observed.data,
        .weight = state->tally.weight,
        .forget = solver->options.forget,
        .center = solver->options.center,
        .fill = state->observed.data != NULL,
        .advance = true,
    };
    return (Block){state->X, samples, intake};
}

Block block_frozen(const sgnpca_solver *solver, Matrix X, Samples samples)
{
    Block block = block_entering(solver, &solver->results.state, samples);
    block.X = X;
    block.intake.frozen = true;
    block.intake.advance = false;
    return block;
}

unsigned block_parts(const sgnpca_solver *solver, const State *state)
{
    const bool one_batch = solver->block == solver->options.batch;
    return (state->postponed > 0 ? 0 : GRAM_XX) |
           (solver->options.method->needs_K || !one_batch ? GRAM_AA : 0);
}

sgnpca_status block_diverged(sgnpca_solver *solver)
{
    const Method *method = solver->options.method;
    return FAIL(&solver->error, SGNPCA_ERROR_NUMERIC,
                "the method %s broke down after %" PRId64 " samples; %s", method->name,
                solver->state.tally.samples,
                method->self_starting    ? "rescale the data"
                : method->takes_stepsize ? "use a smaller stepsize, or the method guarded"
                                         : "rescale the data, or use the method guarded");
}

static sgnpca_status decide(sgnpca_solver *solver, const State *state, int64_t count)
{
    const Matrix message = solver->work.message;
    const double began = clock_seconds();
    if (solver->team.rank == 0) {
        steps_run(solver, state, count);
    }
    const double decided = clock_seconds();
    TRY(team_broadcast(&solver->team, message.data, (size_t)message.rows * sizeof(double)));
    solver->seconds.steps += decided - began;
    solver->seconds.bcast += clock_seconds() - decided;
    return SGNPCA_OK;
}

sgnpca_status block_absorb(sgnpca_solver *solver, State *state, Samples samples)
{
    for (;;) {
        TRY(decide(solver, state, samples.count));
        const Decision decision = steps_decision(solver);
        if (decision.used == 0) {
            return block_diverged(solver);
        }
        const Block used = block_entering(solver, state, samples_part(samples, 0, decision.used));
        const int64_t x = state->X.columns;
        const Matrix C = matrix_rows(steps_coefficients(solver), 0, x + decision.used);
        if (decision.postponed) {
            matrix_copy(matrix_rows(C, 0, x), state->mix);
        }
        exchange_update(solver, &used, decision.postponed ? matrix_rows(C, x, decision.used) : C);
        state->postponed = decision.postponed ? state->postponed + 1 : 0;
        state->tally = decision.tally;
        if (decision.used == samples.count) {
            return SGNPCA_OK;
        }
        samples = samples_part(samples, decision.used, samples.count - decision.used);
        const Block rest = block_entering(solver, state, samples);
        TRY(exchange_gram(solver, &rest, block_parts(solver, state), NULL));
    }
}

sgnpca_status block_absorb_pending(sgnpca_solver *solver, State *state)
{
    if (solver->pending == 0) {
        return SGNPCA_OK;
    }
    const Block block = block_entering(solver, state, block_staged(solver, solver->pending));
    TRY(exchange_gram(solver, &block, block_parts(solver, state), NULL));
    return block_absorb(solver, state, block.samples);
}
