/* The vectors over the features that options name: weights, and a start. */
#pragma once

#include "cli/inputs.h"

typedef struct {
    Destination
        values;    /* doubles, this rank's rows; free them by memory_unmap after a failure too */
    char hash[24]; /* the same on any rank count */
} Vectors;

/* Collective, and agreed. A gap becomes 0. */
sgnpca_status vectors_read_weights(Inputs *inputs, Vectors *weights);
sgnpca_status vectors_read_start(Inputs *inputs, Vectors *start);

/* Collective. A hash of vectors whose `rows` this rank holds, the same on any rank count. */
uint64_t vectors_hash(Team *team, Destination vectors, Rows rows, int64_t n);
