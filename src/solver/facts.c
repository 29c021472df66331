/* What a solver tells about itself without communicating. */
#include "solver/model.h"
#include "solver/solver.h"

static int64_t count_unresolved(const sgnpca_solver *solver)
{
    int64_t count = 0;
    for (int64_t j = 0; solver->results.state.tally.samples > 0 && j < solver->p; j++) {
        count += solver->results.lambda.data[j] == 0;
    }
    return count;
}

int64_t sgnpca_count(const sgnpca_solver *solver, sgnpca_counter counter)
{
    if (solver_usable(solver) != SGNPCA_OK) {
        return -1;
    }
    const Progress *progress = &solver->results.state.tally.progress;
    const int64_t counts[] = {
        [SGNPCA_FEATURES] = solver->n,
        [SGNPCA_ROWS] = solver->rows.count,
        [SGNPCA_FIRST_ROW] = solver->rows.first,
        [SGNPCA_COMPONENTS] = solver->p,
        [SGNPCA_COLUMNS] = solver_columns(solver),
        [SGNPCA_BATCH] = solver->options.batch,
        [SGNPCA_BLOCK] = solver->block,
        [SGNPCA_CENTERED] = solver->options.center,
        [SGNPCA_WEIGHTED] = solver->weights.data != NULL,
        [SGNPCA_STANDARDIZED] = solver->deviation.data || solver->pass.kind == SGNPCA_PASS_SURVEY,
        [SGNPCA_MISSING] = solver->options.missing,
        [SGNPCA_SEED] = (int64_t)solver->options.seed,
        [SGNPCA_SAMPLES] = solver_samples(solver),
        [SGNPCA_OPEN_PASS] = solver->pass.kind,
        [SGNPCA_PASS_SAMPLES] = solver->pass.samples,
        [SGNPCA_REFINEMENTS] = solver->refinements,
        [SGNPCA_GRADIENT_STEPS] = progress->steps - progress->svd_steps,
        [SGNPCA_SVD_STEPS] = progress->svd_steps,
        [SGNPCA_CORRECTIONS] = progress->corrections,
        [SGNPCA_MASKED] = solver->results.masked,
        [SGNPCA_UNRESOLVED] = count_unresolved(solver),
        [SGNPCA_FLAGS] = solver->flags,
        [SGNPCA_BAD_SAMPLE] = solver->bad_sample,
        [SGNPCA_BAD_FEATURE] = solver->bad_feature,
        [SGNPCA_COLLECTIVES] = solver->team.collectives,
        [SGNPCA_COLLECTIVE_BYTES] = solver->team.bytes,
        [SGNPCA_MEMORY_BYTES] = (int64_t)fmin(solver_bytes(solver), 0x1p62),
        [SGNPCA_FORMAT_VERSION] = solver->format_version ? solver->format_version : MODEL_FORMAT,
    };
    return (size_t)counter < sizeof counts / sizeof *counts ? counts[counter] : -1;
}

double sgnpca_measure(const sgnpca_solver *solver, sgnpca_quantity quantity)
{
    if (solver_usable(solver) != SGNPCA_OK) {
        return NAN;
    }
    const Tally *tally = &solver->results.state.tally;
    const double quantities[] = {
        [SGNPCA_FORGET] = solver->options.forget,
        [SGNPCA_LAST_STEPSIZE] = tally->progress.steps > 0 ? tally->progress.alpha : NAN,
        [SGNPCA_TOTAL_VARIANCE] = tally->scatter / tally_divisor(tally),
        [SGNPCA_SECONDS_PACK] = solver->seconds.pack,
        [SGNPCA_SECONDS_GRAM] = solver->seconds.gram,
        [SGNPCA_SECONDS_ALLREDUCE] = solver->seconds.allreduce,
        [SGNPCA_SECONDS_STEPS] = solver->seconds.steps,
        [SGNPCA_SECONDS_BCAST] = solver->seconds.bcast,
        [SGNPCA_SECONDS_UPDATE] = solver->seconds.update,
    };
    return (size_t)quantity < sizeof quantities / sizeof *quantities ? quantities[quantity] : NAN;
}

const char *sgnpca_name(const sgnpca_solver *solver, sgnpca_label label)
{
    if (solver_usable(solver) != SGNPCA_OK) {
        return NULL;
    }
    const Options *options = &solver->options;
    const char *const names[] = {
        [SGNPCA_METHOD] = solver->origin[0] ? solver->origin : options->method->name,
        [SGNPCA_STEPSIZE_RULE] =
            options->rule[0] || !options->method->takes_stepsize ? options->rule : DEFAULT_STEPSIZE,
        [SGNPCA_KERNEL_NAME] = solver->kernel ? kernel_name(solver->kernel) : "",
    };
    return (size_t)label < sizeof names / sizeof *names ? names[label] : NULL;
}
