/* The default method. It moves X X^T to (1 - alpha) X X^T + alpha A A^T, the running covariance:
 * by one Gauss-Newton step where that is accurate, and by an incremental SVD step where not. */
#include "methods/gauss_newton.h"

#include <math.h>

static const double TRUSTED = 0.3;    /* the largest relative change that is linearised */
static const double SINGULAR = 1e-12; /* the least lambda_q(G) / trace(G) that is divided by */

/* Sets Q = W G^-1, and tests alpha max(|K - Q W^T| / lambda_q(G), |Q^T Q|) < TRUSTED. */
static bool linearisation_holds(const Step *step, Products products, Matrix Q, Scratch scratch)
{
    const Matrix G = products.G, W = products.W, R = scratch_copy(&scratch, G);
    if (step->spans_everything || !cholesky(R)) {
        return false;
    }
    matrix_copy(W, Q);
    divide_by_gram(Q, R);

    const Matrix QtQ = scratch_matrix(&scratch, G.rows, G.rows);
    const Matrix outside = scratch_copy(&scratch, step_K(step));
    multiply_tn(1, Q, Q, 0, QtQ);
    multiply_nt(-1, Q, W, 1, outside);

    /* lambda_q(G) exceeds a bound just when G less that bound has a Cholesky factor. */
    const double alpha = step->share;
    const double bound = fmax(alpha * matrix_norm(outside) / TRUSTED, SINGULAR * matrix_trace(G));
    matrix_copy(G, R);
    matrix_add_identity(R, -bound);
    return alpha * matrix_norm(QtQ) < TRUSTED && cholesky(R);
}

/* X <- Y V, for Y = [sqrt(1 - alpha) X | sqrt(alpha) A] and the top q eigenvectors V of Y^T Y. */
static StepOutcome svd_step(const Step *step, Products products, Scratch scratch)
{
    const int64_t q = step->X.columns, h = step->h;
    const double alpha = step->share, old = sqrt(1 - alpha), new = sqrt(alpha);
    const Matrix V = scratch_matrix(&scratch, q + h, q + h);
    const Matrix left = matrix_columns(V, 0, q), right = matrix_columns(V, q, h);
    double *values = scratch_matrix(&scratch, q + h, 1).data;

    matrix_fill(V, 0);
    matrix_add(matrix_rows(left, 0, q), old * old, products.G);
    matrix_add(matrix_rows(left, q, h), old * new, products.W);
    matrix_add(matrix_rows(right, q, h), new *new, step_K(step));
    if (!eigen(V, values, scratch)) {
        return STEP_FAILED;
    }
    multiply(old, scratch_copy(&scratch, step->X), matrix_rows(left, 0, q), 0, step->X);
    step_add_batch(step, new, matrix_rows(left, q, h));
    step->progress->alpha = alpha;
    step->progress->svd_steps++;
    return STEP_TAKEN;
}

static StepOutcome guarded_step(const Step *step, Scratch scratch)
{
    const Products products = step_products(step, step->X, &scratch);
    const Matrix Q = scratch_matrix(&scratch, step->h, step->X.columns);
    if (!linearisation_holds(step, products, Q, scratch)) {
        return svd_step(step, products, scratch);
    }
    gauss_newton_move(step, Q, step->share, scratch);
    return STEP_TAKEN;
}

const Method guarded_method = {
    .name = "guarded",
    .step = guarded_step,
    .self_starting = true,
    .needs_K = true,
    .may_postpone = true,
};
