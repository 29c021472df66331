/* The paper's SGN: Gauss-Newton steps by a given stepsize rule. */
#include "methods/correction.h"
#include "methods/gauss_newton.h"

static StepOutcome sgn_step(const Step *step, Scratch scratch)
{
    const Products products = step_products(step, step->X, &scratch);
    if (step_cancels(step, products.G)) {
        return STEP_DEFERRED;
    }
    const double alpha = stepsize_at(step->stepsize, step->progress->steps);
    return gauss_newton_step(step, products, alpha, scratch);
}

const Method sgn_method = {
    .name = "sgn",
    .step = sgn_step,
    .settle = correction_settle,
    .takes_stepsize = true,
};
