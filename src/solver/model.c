#include "solver/model.h"

#include "core/hash.h"
#include "solver/pass.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

ModelScalars model_scalars(sgnpca_solver *solver)
{
    const hid_t integer = H5T_NATIVE_INT64, bits = H5T_NATIVE_UINT64, real = H5T_NATIVE_DOUBLE;
    Options *options = &solver->options;
    Tally *tally = &solver->state.tally;
    return (ModelScalars){{
        {"batch", integer, &options->batch},
        {"extra", integer, &options->extra},
        {"center", integer, &options->center},
        {"missing", integer, &options->missing},
        {"forget", real, &options->forget},
        {"seed", bits, &options->seed},
        {"weights_checksum", bits, &options->weights_hash},
        {"start_checksum", bits, &options->start_hash},
        {"block", integer, &solver->block},
        {"started", integer, &solver->started},
        {"absorbed_samples", integer, &tally->samples},
        {"pending_samples", integer, &solver->pending},
        {"weight", real, &tally->weight},
        {"squared_weight", real, &tally->squared_weight},
        {"scatter", real, &tally->scatter},
        {"steps", integer, &tally->progress.steps},
        {"svd_steps", integer, &tally->progress.svd_steps},
        {"corrections", integer, &tally->progress.corrections},
        {"alpha", real, &tally->progress.alpha},
        {"consistency", real, &tally->progress.consistency},
        {"pass", integer, &solver->pass.kind},
        {"pass_samples", integer, &solver->pass.samples},
        {"pass_capacity", integer, &solver->pass.capacity},
        {"kept_columns", integer, &solver->pass.kept},
        {"fresh_columns", integer, &solver->pass.fresh},
        {"refinements", integer, &solver->refinements},
    }};
}

ModelArrays model_arrays(sgnpca_solver *solver)
{
    State *state = &solver->state;
    const bool surveying = solver->pass.kind == SGNPCA_PASS_SURVEY;
    return (ModelArrays){{
        {"/weights", &solver->weights, 1, true},
        {"/scale", &solver->deviation, 1, true},
        {"/state/iterate", &state->X, state->X.columns, false},
        {"/state/mean", &state->mean, 1, false},
        {"/state/pending", &solver->staged, solver->pending, false},
        {"/state/observed", &state->observed, 1, false},
        {"/state/absent", &solver->absent, 1, false},
        {"/state/start", &solver->start, solver->p, false},
        {"/state/pass", &solver->pass.held, surveying ? SURVEY_COLUMNS : refinement_columns(solver),
         false},
    }};
}

const char *const MODEL_SERIES[] = {
    [SGNPCA_VARIANCES] = "/explained_variance",
    [SGNPCA_VARIANCE_RATIOS] = "/explained_variance_ratio",
    [SGNPCA_SINGULAR_VALUES] = "/singular_values",
    [SGNPCA_RESIDUALS] = "/residuals",
};

sgnpca_series model_series_count(const sgnpca_solver *solver)
{
    return SGNPCA_RESIDUALS + (solver->refinements > 0);
}

sgnpca_status model_check_path(sgnpca_solver *solver, const char *path)
{
    TRY(team_agree(&solver->team, solver_check_pointer(solver, path, 1, "the path")));
    return team_same(&solver->team, path, strlen(path), "the path");
}

H5Part model_part(const sgnpca_solver *solver, ModelArray array)
{
    return (H5Part){array.name, array.gridded ? VECTOR_ALONE : VECTORS_FIRST, 0, solver->rows.first,
                    matrix_columns(*array.matrix, 0, array.columns)};
}

static uint64_t checksum(Matrix A, uint64_t first, uint64_t column_length)
{
    uint64_t sum = 0;
    for (int64_t j = 0; j < A.columns; j++) {
        sum += hash_values(entry(A, 0, j), A.rows, first + (uint64_t)j * column_length);
    }
    return sum;
}

uint64_t model_checksum(const sgnpca_solver *solver, H5Part part)
{
    const uint64_t n = (uint64_t)solver->n;
    return checksum(part.values, (uint64_t)part.first_vector * n + (uint64_t)part.first_row, n);
}

uint64_t model_small_checksum(Matrix A) { return checksum(A, 0, (uint64_t)A.rows); }

static bool name_is_free(const Description *description, int axis)
{
    static const char *const taken[] = {"component",
                                        "components",
                                        "explained_variance",
                                        "explained_variance_ratio",
                                        "mean",
                                        "residuals",
                                        "scale",
                                        "singular_values",
                                        "state",
                                        "weights"};
    const char *name = description->axis[axis].name;
    bool free = name && !strchr(name, '/') && name[0] != '.' &&
                !(strncmp(name, "axis_", 5) == 0 && isdigit((unsigned char)name[5]));
    for (size_t i = 0; free && i < sizeof taken / sizeof *taken; i++) {
        free = strcmp(name, taken[i]) != 0;
    }
    for (int i = 0; free && i < axis; i++) {
        free = !description->axis[i].name || strcmp(name, description->axis[i].name) != 0;
    }
    return free;
}

ModelName model_axis_dataset(const Description *description, int axis)
{
    ModelName name;
    if (name_is_free(description, axis)) {
        snprintf(name.text, sizeof name.text, "%s", description->axis[axis].name);
    } else {
        snprintf(name.text, sizeof name.text, "axis_%d", axis);
    }
    return name;
}

ModelName model_axis_attribute(int axis, const char *property)
{
    ModelName name;
    snprintf(name.text, sizeof name.text, "axis_%d_%s", axis, property);
    return name;
}
