#include "methods/correction.h"

#include <math.h>

enum { MAX_TURNS = 4 };

double correction_threshold(const Step *step)
{
    return fmax(1e-7 * sqrt(step->sample_square), 1e-140);
}

static bool is_entangled(Matrix R, Matrix G) { return cholesky_independence(R, G) < 1e-8; }

bool correction_may_be_due(const Step *step, Matrix R, Matrix G)
{
    /* A pivot only bounds the least singular value from above, hence the margin. */
    const double margin = 30;
    for (int64_t j = 0; j < R.rows; j++) {
        if (*entry(R, j, j) < margin * correction_threshold(step)) {
            return true;
        }
    }
    return is_entangled(R, G);
}

/* Once each singular value has a column of its own, G holds even the tiny ones to full relative
 * accuracy. One turn separates about eight orders of magnitude. */
static void turn(const Step *step, bool at_least_once, Scratch scratch)
{
    for (int turns = 0; turns < MAX_TURNS; turns++) {
        Scratch rest = scratch;
        const Matrix G = step_products(step, step->X, &rest).G, R = scratch_copy(&rest, G);
        double *values = scratch_matrix(&rest, G.rows, 1).data;
        const bool needed = (at_least_once && turns == 0) || !cholesky(R) || is_entangled(R, G);
        if (!needed || !eigen(G, values, rest)) {
            return;
        }
        multiply(1, scratch_copy(&rest, step->X), G, 0, step->X);
    }
}

void correction_settle(const Step *step, Scratch scratch) { turn(step, false, scratch); }

void correction_step(const Step *step, Scratch scratch)
{
    turn(step, true, scratch);
    const Products products = step_products(step, step->X, &scratch);
    const double threshold = correction_threshold(step);
    for (int64_t j = 0; j < step->X.columns; j++) {
        const double sigma = sqrt(*entry(products.G, j, j));
        if (sigma > 0 && sigma <= threshold) {
            const double along = matrix_norm(matrix_columns(products.W, j, 1)) / sigma;
            const double lifted = fmax(along / sqrt(2), 100 * threshold);
            matrix_scale(matrix_columns(step->X, j, 1), lifted / sigma);
            step->progress->corrections++;
        }
    }
}
