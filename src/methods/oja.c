/* The paper's baselines: Oja's iteration, X <- orth(X + alpha A A^T X), and AdaOja. */
#include "methods/method.h"

#include <math.h>

/* The Q of a QR factorisation. A long step can leave X too near rank 1 for a single round. */
static StepOutcome orth(const Step *step, Scratch scratch)
{
    Step whole = *step;
    whole.h = 0;
    OrthRound round = ORTH_AGAIN;
    for (int rounds = 0; round == ORTH_AGAIN && rounds < MAX_ORTH_ROUNDS; rounds++) {
        Scratch rest = scratch;
        const Matrix G = step_products(&whole, step->X, &rest).G;
        const Matrix R = scratch_matrix(&rest, G.rows, G.rows);
        round = orth_round(G, R);
        divide_by_factor(step->X, R);
    }
    return round == ORTH_DONE ? STEP_TAKEN : STEP_FAILED;
}

/* X <- orth(X + A W D). `scale_columns` multiplies W by the method's diagonal D. */
static StepOutcome ascend(const Step *step, void (*scale_columns)(const Step *, Matrix, Scratch),
                          Scratch scratch)
{
    const Products products = step_products(step, step->X, &scratch);
    if (step_cancels(step, products.G)) {
        return STEP_DEFERRED;
    }
    const Matrix W = products.W;
    multiply_tn(step->share, W, W, 1 - step->share, step->spread);
    scale_columns(step, W, scratch);
    step_add_batch(step, 1, W);
    return orth(step, scratch);
}

static void scale_by_stepsize(const Step *step, Matrix W, Scratch scratch)
{
    (void)scratch;
    step->progress->alpha = stepsize_at(step->stepsize, step->progress->steps);
    matrix_scale(W, step->progress->alpha);
}

/* b_j^2 adds up the squared lengths of column j of the directions A W. */
static void scale_by_history(const Step *step, Matrix W, Scratch scratch)
{
    const Matrix KW = scratch_matrix(&scratch, W.rows, W.columns);
    multiply(1, step_K(step), W, 0, KW);
    for (int64_t j = 0; j < W.columns; j++) {
        double square = 0;
        for (int64_t i = 0; i < W.rows; i++) {
            square += *entry(W, i, j) * *entry(KW, i, j);
        }
        step->b[j] = hypot(step->b[j], sqrt(fmax(square, 0)));
        matrix_scale(matrix_columns(W, j, 1), step->b[j] > 0 ? 1 / step->b[j] : 0);
    }
    step->progress->alpha = step->b[0] > 0 ? 1 / step->b[0] : NAN;
}

static StepOutcome oja_step(const Step *step, Scratch scratch)
{
    return ascend(step, scale_by_stepsize, scratch);
}

static StepOutcome adaoja_step(const Step *step, Scratch scratch)
{
    return ascend(step, scale_by_history, scratch);
}

const Method oja_method = {
    .name = "oja",
    .step = oja_step,
    .takes_stepsize = true,
    .orthonormal = true,
    .needs_K = true,
};

const Method adaoja_method = {
    .name = "adaoja",
    .step = adaoja_step,
    .orthonormal = true,
    .needs_K = true,
};
