#include "solver/steps.h"

#include "solver/block.h"
#include "solver/postpone.h"

#include <string.h>

enum { DECISION_DOUBLES = (sizeof(Decision) + sizeof(double) - 1) / sizeof(double) };

int64_t steps_message_size(int64_t x, int64_t b) { return DECISION_DOUBLES + (x + b) * x; }

int64_t steps_scratch(const Method *method, int64_t q, int64_t x, int64_t b)
{
    return x + b + method_scratch(method, x + b, q);
}

Decision steps_decision(const sgnpca_solver *solver)
{
    Decision decision;
    memcpy(&decision, solver->work.message.data, sizeof decision);
    return decision;
}

Matrix steps_coefficients(const sgnpca_solver *solver)
{
    const int64_t x = solver->state.X.columns;
    return matrix_view(solver->work.message.data + DECISION_DOUBLES, x + solver->block, x);
}

/* Tallies the batch that begins at column `first`, and rescales those columns of Z, as H sees
 * them, so that their outer products add up to the batch's covariance. Returns its weight. */
static double weigh_batch(const sgnpca_solver *solver, int64_t first, int64_t h, Tally *tally,
                          double *scales)
{
    const double forget = solver->options.forget;
    const Matrix H = solver->work.H;
    double weight = 0;
    for (int64_t j = first; j < first + h; j++) {
        tally_add(tally, forget, *entry(H, j, j));
        weight = forget * weight + 1;
    }
    const int64_t formed = block_parts(solver, &solver->state) & GRAM_AA ? first + h : first;
    double share = 1 / weight;
    for (int64_t j = first + h - 1; j >= first; j--, share *= forget) {
        scales[j] = sqrt(share);
        for (int64_t i = 0; i < first; i++) {
            *entry(H, j, i) = *entry(H, i, j) *= scales[i] * scales[j];
        }
        for (int64_t i = j + 1; i < formed; i++) {
            *entry(H, i, j) = *entry(H, j, i) *= scales[i] * scales[j];
        }
        *entry(H, j, j) *= share;
    }
    return weight;
}

/* Points a step at the first `order` columns of Z, the last h of which are its batch. */
static void aim(Step *step, const sgnpca_solver *solver, int64_t order, int64_t h)
{
    const Matrix C = matrix_rows(steps_coefficients(solver), 0, order);
    const int64_t q = solver_columns(solver);
    step->H = matrix_corner(solver->work.H, order, order);
    step->X = matrix_columns(C, 0, q);
    step->before = matrix_columns(C, C.columns - q, q);
    step->h = h;
}

void steps_run(sgnpca_solver *solver, const State *state, int64_t count)
{
    const Method *method = solver->options.method;
    const int64_t q = solver_columns(solver), x = state->X.columns;
    const Matrix C = steps_coefficients(solver);
    Scratch scratch = {solver->work.scratch.data};
    const Matrix scales = scratch_matrix(&scratch, x + count, 1);
    matrix_fill(scales, 1);
    matrix_fill(C, 0);
    if (state->postponed > 0) {
        matrix_copy(state->mix, C);
        matrix_copy(state->gram, solver->work.H);
    } else {
        matrix_add_identity(C, 1);
    }

    Decision decision = {.tally = state->tally};
    Tally tally = state->tally;
    Step step = {
        .spans_everything = q == solver->n,
        .stepsize = &solver->stepsize,
        .progress = &tally.progress,
        .spread = matrix_columns(state->memory, 0, q),
        .b = entry(state->memory, 0, q),
    };
    StepOutcome outcome = STEP_TAKEN;
    while (outcome == STEP_TAKEN && decision.used < count) {
        const int64_t first = x + decision.used;
        const int64_t h = smaller(solver->options.batch, count - decision.used);
        const double weight = weigh_batch(solver, first, h, &tally, scales.data);
        aim(&step, solver, first + h, h);
        step.fresh = decision.used == 0;
        step.share = fmin(weight / tally.weight, 1);
        step.sample_square = tally.scatter / tally.weight;
        outcome = method->step(&step, scratch);
        if (outcome == STEP_TAKEN) {
            tally.progress.steps++;
            decision = (Decision){.used = decision.used + h, .tally = tally};
        }
    }
    if (method->settle && outcome != STEP_FAILED) {
        aim(&step, solver, x + decision.used, 0);
        method->settle(&step, scratch);
    }
    if (outcome == STEP_TAKEN && isfinite(matrix_norm(C))) {
        decision.postponed =
            postpone_try(solver, state, step.H, matrix_rows(C, 0, x + count), scratch);
    }
    for (int64_t i = x; i < x + decision.used; i++) {
        matrix_scale(matrix_rows(C, i, 1), scales.data[i]);
    }
    if (outcome == STEP_FAILED || !isfinite(matrix_norm(C))) {
        decision.used = 0;
    }
    memcpy(solver->work.message.data, &decision, sizeof decision);
}
