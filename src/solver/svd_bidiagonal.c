/* The tridiagonal matrix with a zero diagonal and `band` beside it has the eigenvalues +-sigma, and
 * each eigenvector interleaves a right and a left singular vector (Golub and Kahan). So a few
 * vectors cost next to nothing, and no singular value is squared. */
#include "solver/svd_bidiagonal.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* Columns of 2 U.rows: dstevx's diagonal, eigenvalues and workspace; its failures and workspace. */
enum { REAL_COLUMNS = 7, INTEGER_COLUMNS = 6 };

double bidiagonal_bytes(int64_t order, int64_t vectors)
{
    const double row =
        sizeof(double) * ((double)vectors + REAL_COLUMNS) + sizeof(lapack_int) * INTEGER_COLUMNS;
    return 2 * (double)order * row;
}

/* Scales the largest entry to 1, and drops those that are rounding error beside it. */
static sgnpca_status normalise(Error *error, double *band, int64_t count, double *scale)
{
    *scale = 0;
    for (int64_t i = 0; i < count; i++) {
        if (!isfinite(2 * band[i])) {
            return FAIL(error, SGNPCA_ERROR_VALUE,
                        "the data's singular values are not finite; scale the data down");
        }
        *scale = fmax(*scale, fabs(band[i]));
    }
    for (int64_t i = 0; i < count; i++) {
        band[i] = fabs(band[i]) > DBL_EPSILON * *scale ? band[i] / *scale : 0;
    }
    return SGNPCA_OK;
}

static sgnpca_status solve(Error *error, double *band, Matrix U, double *sigma, double *reals,
                           lapack_int *integers)
{
    const lapack_int order = (lapack_int)U.rows, size = 2 * order, p = (lapack_int)U.columns;
    const Matrix scratch = matrix_view(reals, size, REAL_COLUMNS + p);
    const Matrix Z = matrix_columns(scratch, REAL_COLUMNS, p);
    double *diagonal = entry(scratch, 0, 0), *values = entry(scratch, 0, 1);
    double *work = entry(scratch, 0, 2);
    double scale = 0;
    TRY(normalise(error, band, size - 1, &scale));

    lapack_int found = 0;
    const lapack_int info = LAPACKE_dstevx_work(LAPACK_COL_MAJOR, 'V', 'I', size, diagonal, band, 0,
                                                0, size - p + 1, size, 2 * DBL_MIN, &found, values,
                                                Z.data, size, work, integers + size, integers);
    if (info != 0 || found != p) {
        return FAIL(error, SGNPCA_ERROR_NUMERIC,
                    "the singular vectors did not converge (dstevx gave %d); ask for fewer",
                    (int)info);
    }
    for (int64_t j = 0; j < p; j++) {
        sigma[j] = values[p - 1 - j] > 0 ? scale * values[p - 1 - j] : 0;
        for (int64_t i = 0; i < order; i++) {
            *entry(U, i, j) = *entry(Z, 2 * i + 1, p - 1 - j);
        }
    }
    /* Where sigma is 0 the left halves may be dependent or vanish. Householder QR keeps the others
     * and completes them to an orthonormal set. */
    const lapack_int stride = (lapack_int)U.stride;
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, order, p, U.data, stride, values, work, 5 * size);
    LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, order, p, p, U.data, stride, values, work, 5 * size);
    return SGNPCA_OK;
}

sgnpca_status bidiagonal_leading(Error *error, double *band, Matrix U, double *sigma)
{
    const size_t size = 2 * (size_t)U.rows;
    double *reals = calloc(size * (REAL_COLUMNS + (size_t)U.columns), sizeof *reals);
    lapack_int *integers = calloc(size * INTEGER_COLUMNS, sizeof *integers);
    const sgnpca_status status =
        reals && integers ? solve(error, band, U, sigma, reals, integers)
                          : FAIL(error, SGNPCA_ERROR_MEMORY, "no memory for the singular vectors");
    free(reals);
    free(integers);
    return status;
}
