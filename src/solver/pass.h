/* What a solver does with the samples that it is fed: one table for each sgnpca_pass. */
#pragma once

#include "solver/solver.h"

typedef struct {
    /* The block whose H `absorb` needs, and which parts of it; null if it needs none. */
    Block (*block)(const sgnpca_solver *solver, Samples samples, unsigned *parts);

    /* Collective. Takes at most a block of samples. */
    sgnpca_status (*absorb)(sgnpca_solver *solver, Samples samples);

    /* Collective. Null for the stream, which never ends. */
    sgnpca_status (*end)(sgnpca_solver *solver);
} PassKind;

extern const PassKind stream_pass, survey_pass, exact_pass, refinement_pass;

const PassKind *pass_kind(const sgnpca_solver *solver);

/* Collective. Prepares the solver, and fails, naming `what`, if a pass is open or the stream is not
 * as `after_stream` says. */
sgnpca_status pass_admit(sgnpca_solver *solver, const char *what, bool after_stream);

/* The columns of a saved Pass.held. */
enum { SURVEY_COLUMNS = 3 };
int64_t refinement_columns(const sgnpca_solver *solver);
