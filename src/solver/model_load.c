/* sgnpca_load. Every rank reads the attributes, and then its own rows. */
#include "solver/model.h"
#include "solver/pass.h"
#include "solver/results.h"
#include "solver/screen.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    sgnpca_solver *solver;
    const char *path;
    hid_t file, state;
} Reader;

/* Collective. */
static sgnpca_status intact(const Reader *reader, bool sound, const char *what)
{
    sgnpca_solver *solver = reader->solver;
    return team_agree(&solver->team,
                      sound ? SGNPCA_OK
                            : FAIL(&solver->error, SGNPCA_ERROR_FORMAT,
                                   "%s: damaged: %s cannot be read or fails its checksum",
                                   reader->path, what));
}

static bool has(const Reader *reader, const char *name)
{
    return H5Lexists(reader->file, name, H5P_DEFAULT) != 0;
}

static bool checksum_is(const Reader *reader, const char *name, uint64_t found)
{
    uint64_t stored;
    const hid_t dataset = H5Dopen2(reader->file, name, H5P_DEFAULT);
    const bool read = h5_read_attribute(dataset, "checksum", H5T_NATIVE_UINT64, &stored);
    h5_release(dataset);
    return read && stored == found;
}

static bool read_small(const Reader *reader, const char *name, Matrix A)
{
    const H5Part part = {name, A.columns == 1 ? VECTOR_ALONE : VECTORS_FIRST, 0, 0, A};
    return h5_transfer(reader->file, part, false) &&
           checksum_is(reader, name, model_small_checksum(A));
}

static sgnpca_status read_tall(const Reader *reader, H5Part part)
{
    sgnpca_solver *solver = reader->solver;
    const bool read = h5_transfer(reader->file, part, false);
    uint64_t checksum = model_checksum(solver, part);
    TRY(team_reduce(&solver->team, &checksum, 1, MPI_UINT64_T, MPI_SUM));
    return intact(reader, read && checksum_is(reader, part.name, checksum), part.name);
}

static sgnpca_status read_version(const Reader *reader)
{
    sgnpca_solver *solver = reader->solver;
    if (H5Aexists(reader->file, "format_version") == 0) {
        return FAIL(&solver->error, SGNPCA_ERROR_FORMAT,
                    "%s: not a model or a checkpoint, as it has no attribute format_version",
                    reader->path);
    }
    const bool read = h5_read_attribute(reader->file, "format_version", H5T_NATIVE_INT64,
                                        &solver->format_version);
    if (read && solver->format_version > MODEL_FORMAT) {
        return FAIL(&solver->error, SGNPCA_ERROR_FORMAT,
                    "%s: written in format version %" PRId64 ", and this release reads up to %d; "
                    "use a newer sgnpca",
                    reader->path, solver->format_version, MODEL_FORMAT);
    }
    return SGNPCA_OK;
}

static sgnpca_status read_partition(const Reader *reader, int64_t rows)
{
    sgnpca_solver *solver = reader->solver;
    int64_t n = 0, p = 0;
    TRY(intact(reader,
               solver->format_version > 0 && reader->state >= 0 &&
                   h5_read_attribute(reader->file, "n_features", H5T_NATIVE_INT64, &n) &&
                   h5_read_attribute(reader->file, "n_components", H5T_NATIVE_INT64, &p) && p > 0 &&
                   p <= smaller(n, SGNPCA_MAX_COLUMNS),
               "the header"));
    const Rows even = rows_even_split(n, solver->team.rank, solver->team.size);
    TRY(solver_partition(solver, rows == SGNPCA_EVEN_SPLIT ? even.count : rows, p));
    if (solver->n != n) {
        return FAIL(&solver->error, SGNPCA_ERROR_MISMATCH,
                    "%s: the model has %" PRId64 " features, not %" PRId64, reader->path, n,
                    solver->n);
    }
    return SGNPCA_OK;
}

static bool read_name(const Reader *reader, const char *attribute, char *name)
{
    char *text = h5_read_text(reader->state, attribute);
    const bool read = text && snprintf(name, NAME_SIZE, "%s", text) < NAME_SIZE;
    free(text);
    return read;
}

/* HDF5's checksums catch damage; this catches a file that was edited. */
static bool scalars_are_possible(const sgnpca_solver *solver)
{
    const Options *options = &solver->options;
    const Pass *pass = &solver->pass;
    const int64_t q = solver_columns(solver);
    return options->batch >= 1 && options->batch <= solver->block &&
           solver->block <= SGNPCA_MAX_BATCH && solver->pending >= 0 &&
           solver->pending < solver->block && solver->state.tally.samples >= 0 &&
           (uint64_t)options->missing <= SGNPCA_MISSING_MEAN && options->forget > 0 &&
           options->forget <= 1 && (uint64_t)pass->kind <= SGNPCA_PASS_REFINE &&
           pass->kind != SGNPCA_PASS_EXACT && pass->kept >= 0 && pass->fresh >= 0 &&
           pass->fresh <= q && pass->kept <= refinement_columns(solver) / 2 - pass->fresh;
}

static bool read_scalars(const Reader *reader)
{
    sgnpca_solver *solver = reader->solver;
    char method[NAME_SIZE];
    bool done = read_name(reader, "method", method) &&
                method_find(method, &solver->options.method, &solver->error) == SGNPCA_OK &&
                read_name(reader, "stepsize", solver->options.rule) &&
                read_name(reader, "origin", solver->origin);
    const ModelScalars scalars = model_scalars(solver);
    for (const ModelScalar *scalar = scalars.items; done && scalar->name; scalar++) {
        done = h5_read_attribute(reader->state, scalar->name, scalar->type, scalar->value);
    }
    return done && solver->options.extra <= INT32_MAX && scalars_are_possible(solver);
}

static bool read_shape(const Reader *reader, int *axes, int64_t *extents)
{
    const hid_t attribute = H5Aopen(reader->state, "shape", H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    const bool read = count >= 1 && count <= SGNPCA_MAX_AXES &&
                      H5Aread(attribute, H5T_NATIVE_INT64, extents) >= 0;
    *axes = (int)count;
    h5_release(space);
    h5_release(attribute);
    return read;
}

static bool read_axis(const Reader *reader, int index)
{
    Description *grid = &reader->solver->description;
    Axis *axis = &grid->axis[index];
    axis->name = h5_read_text(reader->state, model_axis_attribute(index, "name").text);
    axis->units = h5_read_text(reader->state, model_axis_attribute(index, "units").text);
    const ModelName dataset = model_axis_dataset(grid, index);
    const htri_t located = H5Aexists_by_name(reader->file, dataset.text, "checksum", H5P_DEFAULT);
    if (located <= 0 || reader->solver->team.rank > 0) {
        return located >= 0;
    }
    axis->coordinates = calloc((size_t)grid->extents[index], sizeof(double));
    return axis->coordinates && read_small(reader, dataset.text,
                                           matrix_view(axis->coordinates, grid->extents[index], 1));
}

static herr_t read_note(hid_t group, const char *name, const H5A_info_t *info, void *description)
{
    (void)info;
    char *text = h5_read_text(group, name);
    const bool kept = text && description_note(description, name, text);
    free(text);
    return kept ? 0 : -1;
}

static sgnpca_status read_description(const Reader *reader)
{
    sgnpca_solver *solver = reader->solver;
    int axes = 0;
    int64_t extents[SGNPCA_MAX_AXES];
    TRY(intact(reader, read_shape(reader, &axes, extents), "the shape"));
    bool done = sgnpca_set_shape(solver, axes, extents) == SGNPCA_OK;
    for (int i = 0; done && i < axes; i++) {
        done = read_axis(reader, i);
    }
    TRY(intact(reader, done, "an axis"));
    return intact(reader,
                  H5Aiterate_by_name(reader->state, "notes", H5_INDEX_NAME, H5_ITER_INC, NULL,
                                     read_note, &solver->description, H5P_DEFAULT) >= 0,
                  "/state/notes");
}

static sgnpca_status read_state(const Reader *reader)
{
    sgnpca_solver *solver = reader->solver;
    TRY(has(reader, "/state/observed") ? screen_begin_filling(solver) : SGNPCA_OK);
    const ModelArrays arrays = model_arrays(solver);
    for (const ModelArray *array = arrays.items; array->name; array++) {
        if (!array->matrix->data && has(reader, array->name)) {
            TRY(solver_allocate(solver, array->columns, array->matrix));
        }
        TRY(model_stores(*array) ? read_tall(reader, model_part(solver, *array)) : SGNPCA_OK);
    }
    TRY(intact(reader, solver->pass.kind == SGNPCA_PASS_STREAM || solver->pass.held.data,
               "/state/pass"));
    TRY(intact(reader,
               !solver->options.method->orthonormal ||
                   read_small(reader, "/state/memory", solver->state.memory),
               "/state/memory"));
    return screen_derive(solver);
}

/* The components are read rather than found again, as equal variances leave a choice of them. */
static sgnpca_status read_results(const Reader *reader)
{
    sgnpca_solver *solver = reader->solver;
    TRY(results_catch_up(solver));
    const Matrix U = results_basis(solver);
    TRY(read_tall(reader,
                  (H5Part){"/mean", VECTOR_ALONE, 0, solver->rows.first, matrix_columns(U, 0, 1)}));
    TRY(read_tall(reader, (H5Part){"/components", VECTORS_FIRST, 0, solver->rows.first, U}));
    for (int64_t j = 0; j < U.columns; j++) {
        for (int64_t i = 0; i < U.rows; i++) {
            double *value = entry(U, i, j);
            *value = isnan(*value) ? 0 : *value * solver_root_weight(solver, i);
        }
    }
    /* Of the series only the residuals are kept; the others are read for their checksums. */
    for (sgnpca_series series = 0; series < model_series_count(solver); series++) {
        const Matrix place = series == SGNPCA_RESIDUALS
                                 ? solver->residuals
                                 : matrix_rows(solver->results.lambda, 0, solver->p);
        TRY(intact(reader, read_small(reader, MODEL_SERIES[series], place), MODEL_SERIES[series]));
    }
    TRY(intact(reader, read_small(reader, "/state/eigenvalues", solver->results.lambda),
               "/state/eigenvalues"));
    solver->results.valid = true;
    return SGNPCA_OK;
}

static sgnpca_status read_model(const Reader *reader, int64_t rows)
{
    sgnpca_solver *solver = reader->solver;
    TRY(team_agree(&solver->team, read_version(reader)));
    TRY(read_partition(reader, rows));
    TRY(intact(reader, read_scalars(reader), "an attribute of /state"));
    TRY(read_description(reader));
    if (sgnpca_prepare(solver) != SGNPCA_OK) {
        error_prefix(&solver->error, "%s: ", reader->path);
        return solver->error.status;
    }
    TRY(read_state(reader));
    return solver_samples(solver) > 0 ? read_results(reader) : SGNPCA_OK;
}

static sgnpca_status load(sgnpca_solver *solver, int64_t rows, const char *path)
{
    TRY(model_check_path(solver, path));
    Reader reader = {solver, path, H5I_INVALID_HID, H5I_INVALID_HID};
    const H5Voice voice = h5_silence();
    sgnpca_status status = h5_open(&solver->team, path, &reader.file);
    if (status == SGNPCA_OK) {
        reader.state = H5Gopen2(reader.file, "state", H5P_DEFAULT);
        status = read_model(&reader, rows);
    }
    h5_release(reader.state);
    h5_release(reader.file);
    h5_restore(voice);
    return status;
}

sgnpca_status sgnpca_load(MPI_Comm comm, int64_t rows, const char *path, sgnpca_solver **solver)
{
    TRY(solver_open(comm, solver));
    return (*solver)->stillborn = load(*solver, rows, path);
}
