/* sgnpca_save: the layout by rank 0, then every rank's rows, then the small values by rank 0.
 *
 * The state goes first, so that the disk works while the checksums and the results are found. */
#include "solver/model.h"
#include "solver/postpone.h"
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

/* A file holds the iterate itself. It is formed in the results' room, so that saving does not
 * change how the stream goes on. */
static ModelArrays state_arrays(sgnpca_solver *solver)
{
    ModelArrays arrays = model_arrays(solver);
    for (ModelArray *array = arrays.items; array->name; array++) {
        if (array->matrix == &solver->state.X && solver->state.postponed > 0) {
            solver->results.valid = false;
            array->matrix = &solver->results.state.X;
            postpone_form_iterate(solver, &solver->state, *array->matrix);
        }
    }
    return arrays;
}

static sgnpca_status write_state(sgnpca_solver *solver, const ModelArrays *arrays, hid_t file)
{
    for (const ModelArray *array = arrays->items; array->name; array++) {
        if (model_stores(*array)) {
            TRY(h5_write_part(&solver->team, file, model_part(solver, *array)));
        }
    }
    return SGNPCA_OK;
}

static void sum_up_state(ModelLayout *layout, const ModelArrays *arrays)
{
    const sgnpca_solver *solver = layout->solver;
    uint64_t *checksum = layout->checksums + CHECKSUM_ARRAYS;
    for (const ModelArray *array = arrays->items; array->name; array++, checksum++) {
        *checksum = model_stores(*array) ? model_checksum(solver, model_part(solver, *array)) : 0;
    }
}

static sgnpca_status write_results(ModelLayout *layout, hid_t file, Matrix column)
{
    sgnpca_solver *solver = layout->solver;
    TRY(results_update(solver));
    for (int64_t j = 0; j <= solver->p; j++) {
        const H5Part part = result_part(solver, j, column);
        TRY(h5_write_part(&solver->team, file, part));
        layout->checksums[j < solver->p ? CHECKSUM_COMPONENTS : CHECKSUM_MEAN] +=
            model_checksum(solver, part);
    }
    return SGNPCA_OK;
}

static sgnpca_status write_rows(ModelLayout *layout, const Output *output, hid_t file,
                                Matrix column)
{
    sgnpca_solver *solver = layout->solver;
    const ModelArrays arrays = state_arrays(solver);
    TRY(write_state(solver, &arrays, file));
    EarlySync sync;
    output_begin_sync(output, &sync);
    sum_up_state(layout, &arrays);
    sgnpca_status status =
        model_has_results(solver) ? write_results(layout, file, column) : SGNPCA_OK;
    if (status == SGNPCA_OK) {
        status = team_reduce(&solver->team, layout->checksums,
                             sizeof layout->checksums / sizeof(uint64_t), MPI_UINT64_T, MPI_SUM);
    }
    const sgnpca_status synced = output_end_sync(output, &sync, &solver->error);
    return synced != SGNPCA_OK ? synced : status;
}

static sgnpca_status complete(ModelLayout *layout, const Output *output)
{
    sgnpca_solver *solver = layout->solver;
    Scratch scratch;
    TRY(solver_scratch(solver, solver->p, &scratch));
    layout->series = scratch_matrix(&scratch, solver->p, 1);
    return h5_amend(&solver->team, output, model_complete, layout);
}

static sgnpca_status write_file(sgnpca_solver *solver, const char *path, Matrix column)
{
    Team *team = &solver->team;
    ModelLayout layout = {.solver = solver};
    Output output;
    TRY(output_begin(team, path, &output));
    hid_t file;
    sgnpca_status status = h5_create(team, &output, model_lay_out, &layout, &file);
    if (status == SGNPCA_OK) {
        status = write_rows(&layout, &output, file, column);
    }
    status = h5_close(team, &output, file, status);
    if (status == SGNPCA_OK) {
        status = complete(&layout, &output);
    }
    return output_finish(team, &output, status);
}

sgnpca_status sgnpca_save(sgnpca_solver *solver, const char *path)
{
    TRY(sgnpca_prepare(solver));
    TRY(model_check_path(solver, path));
    if (solver->pass.kind == SGNPCA_PASS_EXACT) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER,
                    "the exact decomposition cannot be saved before its pass has ended");
    }

    Matrix column = {0};
    TRY(solver_allocate(solver, 1, &column));
    const H5Voice voice = h5_silence();
    const sgnpca_status status = write_file(solver, path, column);
    h5_restore(voice);
    matrix_free(&column);
    return status;
}
