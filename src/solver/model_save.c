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

typedef struct {
    sgnpca_solver *solver;
    ModelLayout layout;
    Output output;
    hid_t file;
    Matrix column; /* tall, to work in */
} Saving;

/* A file holds the iterate itself. It is formed in the results' room, so that saving does not
 * change how the stream goes on. */
static Matrix *true_iterate(sgnpca_solver *solver)
{
    if (solver->state.postponed == 0) {
        return &solver->state.X;
    }
    solver->results.valid = false;
    postpone_form_iterate(solver, &solver->state, solver->results.state.X);
    return &solver->results.state.X;
}

/* Either the iterate or all the other arrays. */
static sgnpca_status write_state(Saving *saving, bool iterate)
{
    sgnpca_solver *solver = saving->solver;
    ModelArrays arrays = model_arrays(solver);
    uint64_t *checksum = saving->layout.checksums + CHECKSUM_ARRAYS;
    for (ModelArray *array = arrays.items; array->name; array++, checksum++) {
        if (model_stores(*array) && iterate == (array->matrix == &solver->state.X)) {
            array->matrix = iterate ? true_iterate(solver) : array->matrix;
            const H5Part part = model_part(solver, *array);
            TRY(h5_write_part(&solver->team, saving->file, part));
            *checksum = model_checksum(solver, part);
        }
    }
    output_begin_sync(&saving->output);
    return SGNPCA_OK;
}

static sgnpca_status write_results(Saving *saving)
{
    sgnpca_solver *solver = saving->solver;
    TRY(results_update(solver));
    for (int64_t j = 0; j <= solver->p; j++) {
        const H5Part part = result_part(solver, j, saving->column);
        TRY(h5_write_part(&solver->team, saving->file, part));
        saving->layout.checksums[j < solver->p ? CHECKSUM_COMPONENTS : CHECKSUM_MEAN] +=
            model_checksum(solver, part);
    }
    return SGNPCA_OK;
}

static sgnpca_status write_rows(Saving *saving)
{
    sgnpca_solver *solver = saving->solver;
    ModelLayout *layout = &saving->layout;
    TRY(h5_create(&solver->team, &saving->output, model_lay_out, layout, &saving->file));
    TRY(write_state(saving, false));
    TRY(write_state(saving, true));
    TRY(model_has_results(solver) ? write_results(saving) : SGNPCA_OK);
    return team_reduce(&solver->team, layout->checksums,
                       sizeof layout->checksums / sizeof(uint64_t), MPI_UINT64_T, MPI_SUM);
}

static sgnpca_status complete(Saving *saving)
{
    sgnpca_solver *solver = saving->solver;
    Scratch scratch;
    TRY(solver_scratch(solver, solver->p, &scratch));
    saving->layout.series = scratch_matrix(&scratch, solver->p, 1);
    return h5_amend(&solver->team, &saving->output, model_complete, &saving->layout);
}

static sgnpca_status write_file(sgnpca_solver *solver, const char *path, Matrix column)
{
    Team *team = &solver->team;
    Saving saving = {.solver = solver, .layout = {.solver = solver}, .column = column};
    TRY(output_begin(team, path, &saving.output));
    sgnpca_status status = write_rows(&saving);
    status = h5_close(team, &saving.output, saving.file, status);
    return output_finish(team, &saving.output, status == SGNPCA_OK ? complete(&saving) : status);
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
