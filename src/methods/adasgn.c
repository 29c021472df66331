/* The paper's AdaSGN: a batch that the last step fits worse than before shortens the steps. */
#include "methods/correction.h"
#include "methods/gauss_newton.h"

#include <math.h>

/* Twice the paper's f-hat, |X X^T - A A^T|^2, in units of `unit` squared against overflow. */
static double misfit(Products products, double K, double unit)
{
    const double G = matrix_norm(products.G) / unit, W = matrix_norm(products.W) / unit;
    return G * G - 2 * W * W + (K / unit) * (K / unit);
}

static StepOutcome adasgn_step(const Step *step, Scratch scratch)
{
    const Products now = step_products(step, step->X, &scratch);
    if (step_cancels(step, now.G)) {
        return STEP_DEFERRED;
    }
    double r = 1;
    if (step->progress->steps == 0) {
        step->progress->consistency = r;
    } else {
        Scratch rest = scratch;
        const double K = matrix_norm(step_K(step)), unit = K + matrix_trace(now.G);
        const double old_misfit = misfit(step_products(step, step->before, &rest), K, unit);
        const double new_misfit = misfit(now, K, unit);
        if (new_misfit > fmax(old_misfit, 0)) {
            r = fmax(old_misfit, 0) / new_misfit;
            step->progress->consistency += r;
        }
    }
    matrix_copy(step->X, step->before);
    return gauss_newton_step(step, now, r / step->progress->consistency, scratch);
}

const Method adasgn_method = {
    .name = "adasgn",
    .step = adasgn_step,
    .settle = correction_settle,
    .keeps_before = true,
    .needs_K = true,
};
