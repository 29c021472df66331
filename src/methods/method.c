#include "methods/method.h"

#include <string.h>

sgnpca_status method_find(const char *name, const Method **method, Error *error)
{
    static const Method *const methods[] = {&guarded_method, &sgn_method,    &adasgn_method,
                                            &oja_method,     &adaoja_method, NULL};
    for (const Method *const *known = methods; *known; known++) {
        if (strcmp(name, (*known)->name) == 0) {
            *method = *known;
            return SGNPCA_OK;
        }
    }
    error_format(error, "%s", methods[0]->name);
    for (const Method *const *known = methods + 1; *known; known++) {
        error_format(error, "%s, %s", error->message, (*known)->name);
    }
    return FAIL(error, SGNPCA_ERROR_ARGUMENT, "'%s' is no method; choose from %s", name,
                error->message);
}

int64_t method_scratch(const Method *method, int64_t order, int64_t q)
{
    const int64_t square = method->needs_K ? order : q;
    return 10 * order * q + square * (square + 1) + eigen_scratch(square);
}

Products step_products(const Step *step, Matrix X, Scratch *scratch)
{
    const int64_t all = step->H.rows, earlier = all - step->h, q = X.columns;
    const Matrix HX = scratch_matrix(scratch, all, q), G = scratch_matrix(scratch, q, q);
    multiply(1, matrix_columns(step->H, 0, earlier), matrix_rows(X, 0, earlier), 0, HX);
    multiply_tn(1, matrix_rows(X, 0, earlier), matrix_rows(HX, 0, earlier), 0, G);
    return (Products){G, matrix_rows(HX, earlier, step->h)};
}

Matrix step_K(const Step *step)
{
    const int64_t earlier = step->H.rows - step->h;
    return matrix_rows(matrix_columns(step->H, earlier, step->h), earlier, step->h);
}

void step_add_batch(const Step *step, double factor, Matrix B)
{
    matrix_add(matrix_rows(step->X, step->H.rows - step->h, step->h), factor, B);
}

bool step_cancels(const Step *step, Matrix G)
{
    const double tolerated = 1e4; /* of the sixteen digits of G, four may go */
    return !step->fresh && columns_cancel(step->H, step->X, G, tolerated);
}
