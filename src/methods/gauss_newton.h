/* The Gauss-Newton step that sgn, adasgn and guarded share. */
#pragma once

#include "methods/method.h"

/* X <- X + alpha (A Q - X (I + Q^T Q) / 2), where Q = W G^-1. */
void gauss_newton_move(const Step *step, Matrix Q, double alpha, Scratch scratch);

/* The same from X's products, after a correction step if one is due. */
StepOutcome gauss_newton_step(const Step *step, Products products, double alpha, Scratch scratch);
