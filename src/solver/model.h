/* The model file's contents, listed once for the writer and the reader. See docs/model-file.md. */
#pragma once

#include "core/h5_parallel.h"
#include "solver/solver.h"

/* Raise it with any change that an earlier reader would misread, and keep reading the old ones. */
enum { MODEL_FORMAT = 1 };

/* An attribute of /state. */
typedef struct {
    const char *name;
    hid_t type;
    void *value;
} ModelScalar;

/* A dataset that is split across the ranks. */
typedef struct {
    const char *name;
    Matrix *matrix;  /* absent from the file where its data is null */
    int64_t columns; /* that are stored */
    bool gridded;    /* one vector in the features' shape, rather than `columns` x n */
} ModelArray;

/* Each list ends with a null name. */
typedef struct {
    ModelScalar items[32];
} ModelScalars;

typedef struct {
    ModelArray items[16];
} ModelArrays;

ModelScalars model_scalars(sgnpca_solver *solver);

/* Once the solver is prepared and has its scalars. */
ModelArrays model_arrays(sgnpca_solver *solver);

static inline bool model_stores(ModelArray array)
{
    return array.matrix->data && array.columns > 0;
}

/* The datasets of the sgnpca_series, and how many of them this solver has. */
extern const char *const MODEL_SERIES[];
sgnpca_series model_series_count(const sgnpca_solver *solver);

/* Collective. */
sgnpca_status model_check_path(sgnpca_solver *solver, const char *path);

H5Part model_part(const sgnpca_solver *solver, ModelArray array);

/* This rank's share of a dataset's checksum. */
uint64_t model_checksum(const sgnpca_solver *solver, H5Part part);

/* The same of a matrix that one rank holds whole. */
uint64_t model_small_checksum(Matrix A);

typedef struct {
    char text[NAME_SIZE + 32];
} ModelName;

/* The dataset of an axis: under the axis's own name, unless the file has another use for that. */
ModelName model_axis_dataset(const Description *description, int axis);

/* The attribute of /state that holds an axis's "name" or "units". */
ModelName model_axis_attribute(int axis, const char *property);

/* What rank 0 needs to lay the file out and to complete it. */
typedef struct {
    sgnpca_solver *solver;
    uint64_t checksums[2 + sizeof(ModelArrays) / sizeof(ModelArray)];
    Matrix series; /* p x 1, to work in */
} ModelLayout;

enum { CHECKSUM_COMPONENTS, CHECKSUM_MEAN, CHECKSUM_ARRAYS };

static inline bool model_has_results(const sgnpca_solver *solver)
{
    return solver_samples(solver) > 0;
}

/* Each an H5Layout, for a ModelLayout. The first needs neither the results nor the checksums, which
 * the second fills in. */
bool model_lay_out(hid_t file, const void *context);
bool model_complete(hid_t file, const void *context);
