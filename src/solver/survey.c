/* The pass that measures each feature's standard deviation, by Welford's method. */
#include "solver/pass.h"
#include "solver/screen.h"

enum { COUNT, MEAN, SCATTER }; /* the columns of Pass.held */

sgnpca_status sgnpca_begin_survey(sgnpca_solver *solver)
{
    TRY(pass_admit(solver, "a survey", false));
    TRY(solver_allocate(solver, SURVEY_COLUMNS, &solver->pass.held));
    solver->pass.kind = SGNPCA_PASS_SURVEY;
    return SGNPCA_OK;
}

static sgnpca_status survey_absorb(sgnpca_solver *solver, Samples samples)
{
    const Matrix held = solver->pass.held;
    double *count = entry(held, 0, COUNT), *mean = entry(held, 0, MEAN);
    double *scatter = entry(held, 0, SCATTER);
    const int64_t tile = 1024;
    for (int64_t first = 0; first < held.rows; first += tile) {
        for (int64_t j = 0; j < samples.count; j++) {
            for (int64_t i = first; i < smaller(first + tile, held.rows); i++) {
                const double value = sample_value(samples, j, i), change = value - mean[i];
                if (!isnan(value)) {
                    mean[i] += change / ++count[i];
                    scatter[i] += change * (value - mean[i]);
                }
            }
        }
    }
    return SGNPCA_OK;
}

/* A feature that never varies is left as it is. */
static sgnpca_status survey_end(sgnpca_solver *solver)
{
    const Matrix held = solver->pass.held;
    TRY(solver_allocate(solver, 1, &solver->deviation));
    for (int64_t i = 0; i < held.rows; i++) {
        const double variance = *entry(held, i, SCATTER) / (*entry(held, i, COUNT) - 1);
        solver->deviation.data[i] = variance > 0 && isfinite(variance) ? sqrt(variance) : 1;
    }
    matrix_free(&solver->pass.held);
    return screen_derive(solver);
}

const PassKind survey_pass = {NULL, survey_absorb, survey_end};
