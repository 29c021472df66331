#include "methods/stepsize.h"

#include <locale.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_VALUES = 4 };

/* If `rule` is `prefix` and a list of numbers, returns how many; otherwise 0. The caller's locale
 * may have a decimal comma, so it is not used. */
static int read_values(const char *rule, const char *prefix, double *values)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    int count = 0;
    bool valid = plain && strncmp(rule, prefix, strlen(prefix)) == 0;
    for (const char *at = rule + (valid ? strlen(prefix) : 0); valid;) {
        char *end;
        values[count] = strtod_l(at, &end, plain);
        valid = end > at && isfinite(values[count]) && values[count] > 0;
        count++;
        if (*end == '\0') {
            break;
        }
        valid = valid && *end == ',' && count < MAX_VALUES;
        at = end + 1;
    }
    if (plain) {
        freelocale(plain);
    }
    return valid ? count : 0;
}

static sgnpca_status from_theorem(bool constant, const double *values, int64_t h,
                                  Stepsize *stepsize, Error *error)
{
    const double lambda_p = values[0], nu = values[1], K = ceil(values[2] / (double)h);
    if (nu > lambda_p) {
        return FAIL(error, SGNPCA_ERROR_ARGUMENT,
                    "the stepsize's gap NU = %g cannot exceed LAMBDA_P = %g", nu, lambda_p);
    }
    if (K < 3) {
        return FAIL(error, SGNPCA_ERROR_ARGUMENT,
                    "the theorems' stepsizes need at least 3 batches, and M / h gives %g", K);
    }
    if (constant) {
        *stepsize = (Stepsize){lambda_p / nu * log(K) / K, 1, 1, 0};
    } else {
        const double beta = 1 - 1 / log(K), gamma = (1 - beta) * log(K) / pow(K, 1 - beta);
        *stepsize = (Stepsize){gamma, nu / lambda_p, pow(gamma, 1 / (beta - 1)), beta};
    }
    return SGNPCA_OK;
}

sgnpca_status stepsize_parse(const char *rule, int64_t h, Stepsize *stepsize, Error *error)
{
    double values[MAX_VALUES] = {1, 1, 1, 1};
    if (read_values(rule, "constant:", values) == 1) {
        *stepsize = (Stepsize){values[0], 1, 1, 0};
        return SGNPCA_OK;
    }
    if (read_values(rule, "diminishing:", values) > 0) {
        *stepsize = (Stepsize){values[0], values[1], values[2], values[3]};
        return SGNPCA_OK;
    }
    const bool constant = read_values(rule, "constant-rate:", values) == 3;
    if (constant || read_values(rule, "diminishing-rate:", values) == 3) {
        return from_theorem(constant, values, h, stepsize, error);
    }
    return FAIL(error, SGNPCA_ERROR_ARGUMENT,
                "'%s' is no stepsize; use constant:A, diminishing:GAMMA[,C1,C2,BETA], "
                "constant-rate:LAMBDA_P,NU,M or diminishing-rate:LAMBDA_P,NU,M, with positive "
                "numbers",
                rule);
}

double stepsize_at(const Stepsize *stepsize, int64_t k)
{
    return stepsize->gamma / (stepsize->c1 * pow((double)k + stepsize->c2, stepsize->beta));
}
