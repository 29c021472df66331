/* The correction step of the paper's appendix, which keeps X from losing rank.
 *
 * The paper's threshold and lift come from the spectrum. Here the threshold is 1e-7 of the samples'
 * root mean square length, just above what a Gram matrix resolves. A singular value below it, with
 * left vector u, is raised to |A^T u| / sqrt(2), and to at least 100 thresholds. The span of X
 * stays, and the misfit falls whenever the new value's square is below 2 u^T Sigma u. */
#pragma once

#include "methods/method.h"

double correction_threshold(const Step *step);

/* A cheap test on R, the Cholesky factor of G = X^T X. */
bool correction_may_be_due(const Step *step, Matrix R, Matrix G);

/* Turns X to its singular vectors, which leaves X X^T as it is, and lifts those that collapse. */
void correction_step(const Step *step, Scratch scratch);

/* A method's `settle`: the turn alone, and only where X is badly conditioned. */
void correction_settle(const Step *step, Scratch scratch);
