/* The partition of the n features across ranks. */
#pragma once

#include <sgnpca.h>
#include <stddef.h>

typedef struct {
    int64_t first; /* global index */
    int64_t count;
} Rows;

/* The share of `rank` under SGNPCA_EVEN_SPLIT. */
Rows rows_even_split(int64_t total, int rank, int ranks);

static inline int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }

static inline size_t type_size(sgnpca_type type)
{
    return type == SGNPCA_FLOAT ? sizeof(float) : sizeof(double);
}
static inline int64_t divide_up(int64_t a, int64_t b) { return a / b + (a % b != 0); }
