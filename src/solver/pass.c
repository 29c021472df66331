#include "solver/pass.h"

#include "solver/block.h"

static Block stream_block(const sgnpca_solver *solver, Samples samples, unsigned *parts)
{
    *parts = block_parts(solver, &solver->state);
    return block_entering(solver, &solver->state, samples);
}

static sgnpca_status stream_absorb(sgnpca_solver *solver, Samples samples)
{
    return block_absorb(solver, &solver->state, samples);
}

const PassKind stream_pass = {stream_block, stream_absorb, NULL};

const PassKind *pass_kind(const sgnpca_solver *solver)
{
    static const PassKind *const kinds[] = {
        [SGNPCA_PASS_STREAM] = &stream_pass,
        [SGNPCA_PASS_SURVEY] = &survey_pass,
        [SGNPCA_PASS_EXACT] = &exact_pass,
        [SGNPCA_PASS_REFINE] = &refinement_pass,
    };
    return kinds[solver->pass.kind];
}

sgnpca_status pass_admit(sgnpca_solver *solver, const char *what, bool after_stream)
{
    TRY(sgnpca_prepare(solver));
    if (solver->pass.kind != SGNPCA_PASS_STREAM) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "%s cannot begin while a pass is open",
                    what);
    }
    if (after_stream != (solver_samples(solver) > 0)) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "%s must come %s the stream's first sample",
                    what, after_stream ? "after" : "before");
    }
    return SGNPCA_OK;
}

sgnpca_status sgnpca_end_pass(sgnpca_solver *solver)
{
    TRY(solver_usable(solver));
    if (!pass_kind(solver)->end) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "no pass is open");
    }
    if (solver->pass.samples == 0) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "the pass has had no samples");
    }
    TRY(pass_kind(solver)->end(solver));
    solver->pass.kind = SGNPCA_PASS_STREAM;
    solver->pass.samples = solver->pass.capacity = 0;
    return SGNPCA_OK;
}
