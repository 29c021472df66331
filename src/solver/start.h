/* What the very first sample settles: the mask, and with it the first iterate. */
#pragma once

#include "solver/solver.h"

/* Collective. May be repeated, should the samples then be refused. */
sgnpca_status start_from(sgnpca_solver *solver, Samples samples);

/* Once samples have been accepted. */
void start_commit(sgnpca_solver *solver);
