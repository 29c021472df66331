/* Rank 0's part of a block: every step of it, on coefficients. */
#pragma once

#include "solver/solver.h"

/* The head of the Bcast; the coefficients follow it. */
typedef struct {
    int64_t used; /* samples: fewer than the block's if it ended early, and 0 if a step failed */
    Tally tally;
    bool postponed; /* the mixing of X */
} Decision;

/* In doubles, for x columns of X and a block of b. */
int64_t steps_message_size(int64_t x, int64_t b);
int64_t steps_scratch(const Method *method, int64_t q, int64_t x, int64_t b);

/* The parts of solver->work.message. */
Decision steps_decision(const sgnpca_solver *solver);
Matrix steps_coefficients(const sgnpca_solver *solver);

/* Fills the message from the H of `count` samples. Changes H, and the state's memory and gram. */
void steps_run(sgnpca_solver *solver, const State *state, int64_t count);
