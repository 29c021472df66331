#include "solver/screen.h"

#include <inttypes.h>
#include <stdlib.h>

static const double LARGEST = 1e140; /* whose square, summed over any n and m, stays finite */

sgnpca_status screen_find_absent(sgnpca_solver *solver, Samples samples)
{
    matrix_free(&solver->absent);
    int found = 0;
    for (int64_t i = 0; solver->options.missing == SGNPCA_MISSING_MASK && i < solver->rows.count;
         i++) {
        found |= isnan(sample_value(samples, 0, i)) != 0;
    }
    TRY(team_reduce(&solver->team, &found, 1, MPI_INT, MPI_MAX));
    if (found) {
        TRY(solver_allocate(solver, 1, &solver->absent));
        for (int64_t i = 0; i < solver->rows.count; i++) {
            solver->absent.data[i] = isnan(sample_value(samples, 0, i)) != 0;
        }
    }
    return screen_derive(solver);
}

static bool is_absent(const sgnpca_solver *solver, int64_t row)
{
    return solver->absent.data && solver->absent.data[row] != 0;
}

/* Returns their number, and stores them unless `runs` is null. */
static int64_t list_runs(const sgnpca_solver *solver, Run *runs)
{
    int64_t count = 0;
    Run run = {{-1, 0}, false};
    for (int64_t i = 0; i < solver->rows.count; i++) {
        if (solver->weights.data && solver->weights.data[i] == 0) {
            continue;
        }
        if (run.rows.first + run.rows.count != i || run.absent != is_absent(solver, i)) {
            run = (Run){{i, 0}, is_absent(solver, i)};
            count++;
        }
        run.rows.count++;
        if (runs) {
            runs[count - 1] = run;
        }
    }
    return count;
}

sgnpca_status screen_derive(sgnpca_solver *solver)
{
    matrix_free(&solver->factor);
    if (solver->weights.data || solver->absent.data || solver->deviation.data) {
        TRY(solver_allocate(solver, 1, &solver->factor));
        for (int64_t i = 0; i < solver->rows.count; i++) {
            const double deviation = solver->deviation.data ? solver->deviation.data[i] : 1;
            solver->factor.data[i] =
                is_absent(solver, i) ? 0 : solver_root_weight(solver, i) / deviation;
        }
    }
    free(solver->runs);
    solver->runs = calloc((size_t)list_runs(solver, NULL) + 1, sizeof(Run));
    solver->run_count = solver->runs ? list_runs(solver, solver->runs) : 0;
    return team_agree(&solver->team, solver->runs ? SGNPCA_OK
                                                  : FAIL(&solver->error, SGNPCA_ERROR_MEMORY,
                                                         "out of memory for the mask"));
}

sgnpca_status screen_begin_filling(sgnpca_solver *solver)
{
    if (solver->state.observed.data) {
        return SGNPCA_OK;
    }
    State *states[] = {&solver->results.state, &solver->state};
    for (int k = 0; k < 2; k++) {
        State *state = states[k];
        TRY(solver_allocate(solver, 1, &state->observed));
        for (int64_t i = 0; i < solver->rows.count; i++) {
            if (is_absent(solver, i)) {
                state->mean.data[i] = 0;
            } else if (state->tally.samples > 0) {
                state->observed.data[i] = state->tally.weight;
            }
        }
    }
    matrix_free(&solver->absent);
    return solver->started ? screen_derive(solver) : SGNPCA_OK;
}

sgnpca_status screen_count_masked(sgnpca_solver *solver, const State *state, int64_t *masked)
{
    *masked = 0;
    for (int64_t i = 0; i < solver->rows.count; i++) {
        *masked += screen_is_masked(solver, state, i);
    }
    TRY(team_reduce(&solver->team, masked, 1, MPI_INT64_T, MPI_SUM));
    const int64_t left = solver->n - *masked;
    const int64_t needed = solver->options.method->self_starting || state->tally.samples > 0
                               ? solver->p
                               : solver_columns(solver);
    if (left < needed) {
        return FAIL(&solver->error, SGNPCA_ERROR_DATA,
                    "only %" PRId64 " of the %" PRId64
                    " features are neither missing nor of weight "
                    "0, too few for %" PRId64 " components; check the data, or ask for fewer",
                    left, solver->n, needed);
    }
    return SGNPCA_OK;
}

sgnpca_status screen_arguments(sgnpca_solver *solver, Samples samples)
{
    solver->bad_sample = solver->bad_feature = -1;
    if (samples.type != SGNPCA_DOUBLE && samples.type != SGNPCA_FLOAT) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                    "the samples' type is neither SGNPCA_DOUBLE nor SGNPCA_FLOAT");
    }
    return solver_check_vectors(solver, samples.data, samples.count, samples.stride, "the samples");
}

/* The first row of the run whose value is refused, or the run's end. */
static int64_t first_refused(Samples samples, int64_t sample, Run run, bool filling)
{
    const int64_t end = run.rows.first + run.rows.count;
    int64_t i = run.rows.first;
    if (run.absent) {
        while (i < end && isnan(sample_value(samples, sample, i))) {
            i++;
        }
    } else if (filling) {
        while (i < end && !(fabs(sample_value(samples, sample, i)) > LARGEST)) {
            i++;
        }
    } else {
        while (i < end && fabs(sample_value(samples, sample, i)) <= LARGEST) {
            i++;
        }
    }
    return i;
}

static FaultKind classify(const sgnpca_solver *solver, double value, bool absent)
{
    if (isinf(value)) {
        return FAULT_INFINITE;
    }
    if (isnan(value)) {
        return solver->options.missing == SGNPCA_MISSING_MASK ? FAULT_GAP : FAULT_NAN;
    }
    return absent ? FAULT_APPEARS : FAULT_HUGE;
}

Fault screen_samples(const sgnpca_solver *solver, Samples samples, int64_t from, int64_t to,
                     unsigned checks)
{
    const bool filling = solver->options.missing == SGNPCA_MISSING_MEAN;
    for (int64_t j = from; j < to; j++) {
        for (const Run *run = solver->runs; run < solver->runs + solver->run_count; run++) {
            if (!(checks & (run->absent ? SCREEN_ABSENT : SCREEN_VALUES))) {
                continue;
            }
            const int64_t row = first_refused(samples, j, *run, filling);
            if (row < run->rows.first + run->rows.count) {
                return (Fault){j, solver->rows.first + row,
                               classify(solver, sample_value(samples, j, row), run->absent)};
            }
        }
    }
    return (Fault){.sample = NO_FAULT};
}

sgnpca_status screen_report(sgnpca_solver *solver, Fault fault)
{
    static const struct {
        sgnpca_status status;
        const char *cause;
    } kinds[] = {
        [FAULT_NAN] = {SGNPCA_ERROR_VALUE, "the value is NaN"},
        [FAULT_INFINITE] = {SGNPCA_ERROR_VALUE, "the value is infinite"},
        [FAULT_HUGE] = {SGNPCA_ERROR_VALUE, "the value is beyond 1e140, too large to square"},
        [FAULT_GAP] = {SGNPCA_ERROR_GAP, "the value is missing, unlike in earlier samples"},
        [FAULT_APPEARS] = {SGNPCA_ERROR_GAP, "there is a value where earlier samples had none"},
    };
    const int64_t kind_count = sizeof kinds / sizeof *kinds;

    int64_t sample = fault.sample;
    TRY(team_reduce(&solver->team, &sample, 1, MPI_INT64_T, MPI_MIN));
    if (sample == NO_FAULT) {
        return FAIL(&solver->error, SGNPCA_ERROR_VALUE,
                    "a sample's weighted length is beyond 1e140, too large to square; rescale the "
                    "data or the weights");
    }
    int64_t code = fault.sample == sample ? fault.feature * kind_count + fault.kind : NO_FAULT;
    TRY(team_reduce(&solver->team, &code, 1, MPI_INT64_T, MPI_MIN));
    solver->bad_sample = sample;
    solver->bad_feature = code / kind_count;
    return FAIL(&solver->error, kinds[code % kind_count].status,
                "sample %" PRId64 ", feature %" PRId64 ": %s", sample, solver->bad_feature,
                kinds[code % kind_count].cause);
}
