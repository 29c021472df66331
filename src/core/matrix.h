/* A view of a column-major matrix, and the operations that formulas are written in. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double *data;
    int64_t rows, columns;
    int64_t stride; /* from one column to the next */
} Matrix;

static inline double *entry(Matrix A, int64_t row, int64_t column)
{
    return A.data + row + column * A.stride;
}

static inline Matrix matrix_view(double *data, int64_t rows, int64_t columns)
{
    return (Matrix){data, rows, columns, rows > 0 ? rows : 1};
}

static inline Matrix matrix_rows(Matrix A, int64_t first, int64_t count)
{
    return (Matrix){entry(A, first, 0), count, A.columns, A.stride};
}

static inline Matrix matrix_columns(Matrix A, int64_t first, int64_t count)
{
    return (Matrix){entry(A, 0, first), A.rows, count, A.stride};
}

static inline Matrix matrix_corner(Matrix A, int64_t rows, int64_t columns)
{
    return (Matrix){A.data, rows, columns, A.stride};
}

/* Zeroed, with every column on a 64-byte boundary. The data is null on failure only. */
Matrix matrix_allocate(int64_t rows, int64_t columns);
void matrix_free(Matrix *A);

void matrix_fill(Matrix A, double value);
void matrix_copy(Matrix from, Matrix to);
void matrix_scale(Matrix A, double factor);
void matrix_add(Matrix to, double factor, Matrix A);
void matrix_add_identity(Matrix to, double factor);
void matrix_transpose(Matrix from, Matrix to);

/* Copies the upper triangle into the lower. */
void matrix_mirror(Matrix A);

/* Frobenius norm; it overflows only if the result does. */
double matrix_norm(Matrix A);
double matrix_trace(Matrix A);

/* C <- alpha A B + beta C, and the same with A or B transposed. Sizes and strides fit an int. */
void multiply(double alpha, Matrix A, Matrix B, double beta, Matrix C);
void multiply_tn(double alpha, Matrix A, Matrix B, double beta, Matrix C);
void multiply_nt(double alpha, Matrix A, Matrix B, double beta, Matrix C);
