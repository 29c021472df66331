/* The stepsize rules of SGN and Oja. */
#pragma once

#include "core/error.h"

#define DEFAULT_STEPSIZE "diminishing:1"

/* Every rule comes down to gamma / (c1 (k + c2)^beta). */
typedef struct {
    double gamma, c1, c2, beta;
} Stepsize;

/* `rule` is as for sgnpca_set_stepsize. The theorems' rules depend on the batch size h. */
sgnpca_status stepsize_parse(const char *rule, int64_t h, Stepsize *stepsize, Error *error);

double stepsize_at(const Stepsize *stepsize, int64_t k);
