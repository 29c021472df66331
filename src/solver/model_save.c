/* sgnpca_save: checksums, then the layout by rank 0, then every rank's rows. */
#include "solver/model.h"
#include "solver/results.h"

/* Vector p is the mean. These differ from what the solver holds, so they are made one at a time. */
static H5Part result_part(const sgnpca_solver *solver, int64_t vector, Matrix column)
{
    if (vector == solver->p) {
        results_mean(solver, column.data);
        return (H5Part){"/mean", VECTOR_ALONE, 0, solver->rows.first, column};
    }
    results_component(solver, vector, column.data);
    return (H5Part){"/components", VECTORS_FIRST, vector, solver->rows.first, column};
}

static sgnpca_status find_checksums(ModelLayout *layout, Matrix column)
{
    sgnpca_solver *solver = layout->solver;
    for (int64_t j = 0; solver->results.valid && j <= solver->p; j++) {
        layout->checksums[j < solver->p ? CHECKSUM_COMPONENTS : CHECKSUM_MEAN] +=
            model_checksum(solver, result_part(solver, j, column));
    }
    const ModelArrays arrays = model_arrays(solver);
    uint64_t *checksum = layout->checksums + CHECKSUM_ARRAYS;
    for (const ModelArray *array = arrays.items; array->name; array++, checksum++) {
        *checksum = model_stores(*array) ? model_checksum(solver, model_part(solver, *array)) : 0;
    }
    return team_reduce(&solver->team, layout->checksums, checksum - layout->checksums, MPI_UINT64_T,
                       MPI_SUM);
}

static sgnpca_status write_rows(sgnpca_solver *solver, hid_t file, Matrix column)
{
    for (int64_t j = 0; solver->results.valid && j <= solver->p; j++) {
        TRY(h5_write_part(&solver->team, file, result_part(solver, j, column)));
    }
    const ModelArrays arrays = model_arrays(solver);
    for (const ModelArray *array = arrays.items; array->name; array++) {
        if (model_stores(*array)) {
            TRY(h5_write_part(&solver->team, file, model_part(solver, *array)));
        }
    }
    return SGNPCA_OK;
}

static sgnpca_status write_file(sgnpca_solver *solver, const char *path, Matrix column)
{
    Scratch scratch;
    TRY(solver_scratch(solver, solver->p, &scratch));
    ModelLayout layout = {.solver = solver, .series = scratch_matrix(&scratch, solver->p, 1)};
    TRY(find_checksums(&layout, column));

    Output output;
    TRY(output_begin(&solver->team, path, &output));
    hid_t file;
    sgnpca_status status = h5_create(&solver->team, &output, model_lay_out, &layout, &file);
    if (status == SGNPCA_OK) {
        status = write_rows(solver, file, column);
    }
    return h5_finish(&solver->team, &output, file, status);
}

sgnpca_status sgnpca_save(sgnpca_solver *solver, const char *path)
{
    TRY(sgnpca_prepare(solver));
    TRY(model_check_path(solver, path));
    if (solver->pass.kind == SGNPCA_PASS_EXACT) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER,
                    "the exact decomposition cannot be saved before its pass has ended");
    }
    TRY(solver_samples(solver) > 0 ? results_update(solver) : SGNPCA_OK);

    Matrix column = {0};
    TRY(solver_allocate(solver, 1, &column));
    const H5Voice voice = h5_silence();
    const sgnpca_status status = write_file(solver, path, column);
    h5_restore(voice);
    matrix_free(&column);
    return status;
}
