/* The handle's beginning and end, and the checks that all its functions share. */
#include "solver/solver.h"

#include <inttypes.h>
#include <stdlib.h>

sgnpca_status solver_open(MPI_Comm comm, sgnpca_solver **solver)
{
    sgnpca_solver *made = solver ? calloc(1, sizeof *made) : NULL;
    Error error = {0};
    Team team;
    sgnpca_status status = team_create(comm, &error, &team);
    if (status == SGNPCA_OK) {
        status = team_agree(&team, made     ? SGNPCA_OK
                                   : solver ? FAIL(&error, SGNPCA_ERROR_MEMORY, "out of memory")
                                            : FAIL(&error, SGNPCA_ERROR_ARGUMENT,
                                                   "the place for the solver is null"));
    }
    if (status != SGNPCA_OK) {
        team_destroy(&team);
    }
    if (made) {
        made->error = error;
        made->stillborn = status;
        made->team = team;
        made->team.error = &made->error;
        made->options = (Options){
            .method = &guarded_method, .batch = 32, .extra = -1, .center = 1, .forget = 1};
        made->bad_sample = made->bad_feature = -1;
    }
    if (solver) {
        *solver = made;
    }
    return made || status != SGNPCA_OK ? status : SGNPCA_ERROR_MEMORY;
}

sgnpca_status solver_partition(sgnpca_solver *solver, int64_t rows, int64_t p)
{
    Team *team = &solver->team;
    Error *error = &solver->error;
    TRY(team_agree(team, rows >= 0 && rows <= INT64_MAX / team->size
                             ? SGNPCA_OK
                             : FAIL(error, SGNPCA_ERROR_ARGUMENT,
                                    "rank %d cannot hold %" PRId64 " rows", team->rank, rows)));
    TRY(team_same(team, &p, sizeof p, "the number of components"));
    solver->p = p;
    solver->n = solver->rows.count = rows;
    TRY(team_reduce(team, &solver->n, 1, MPI_INT64_T, MPI_SUM));
    TRY(team_sum_before(team, rows, &solver->rows.first));
    description_reshape(&solver->description, 1, &solver->n);

    if (p < 1 || p > SGNPCA_MAX_COLUMNS) {
        return FAIL(error, SGNPCA_ERROR_ARGUMENT,
                    "the number of components must be from 1 to %d, not %" PRId64,
                    SGNPCA_MAX_COLUMNS, p);
    }
    if (p > solver->n) {
        return FAIL(error, SGNPCA_ERROR_DATA,
                    "%" PRId64 " components are more than the %" PRId64
                    " features of a sample; ask for fewer",
                    p, solver->n);
    }
    return SGNPCA_OK;
}

sgnpca_status sgnpca_create(MPI_Comm comm, int64_t rows, int p, sgnpca_solver **solver)
{
    TRY(solver_open(comm, solver));
    return (*solver)->stillborn = solver_partition(*solver, rows, p);
}

/* Converting a handle before MPI_Init would abort. */
static MPI_Comm from_fortran(MPI_Fint comm)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    MPI_Comm converted = started && !ended ? MPI_Comm_f2c(comm) : MPI_COMM_NULL;
    return converted ? converted : MPI_COMM_NULL;
}

sgnpca_status sgnpca_create_f(MPI_Fint comm, int64_t rows, int p, sgnpca_solver **solver)
{
    return sgnpca_create(from_fortran(comm), rows, p, solver);
}

sgnpca_status sgnpca_load_f(MPI_Fint comm, int64_t rows, const char *path, sgnpca_solver **solver)
{
    return sgnpca_load(from_fortran(comm), rows, path, solver);
}

void sgnpca_destroy(sgnpca_solver *solver)
{
    if (solver) {
        solver_release(solver);
        matrix_free(&solver->weights);
        matrix_free(&solver->start);
        description_free(&solver->description);
        team_destroy(&solver->team);
        free(solver);
    }
}

const char *sgnpca_message(const sgnpca_solver *solver)
{
    return solver ? solver->error.message : "the solver is null";
}

sgnpca_status solver_check_pointer(sgnpca_solver *solver, const void *pointer, int64_t needed,
                                   const char *what)
{
    if (!pointer && needed > 0) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT, "the pointer to %s is null on rank %d",
                    what, solver->team.rank);
    }
    return SGNPCA_OK;
}

sgnpca_status solver_check_vectors(sgnpca_solver *solver, const void *vectors, int64_t count,
                                   int64_t stride, const char *what)
{
    const int64_t rows = solver->rows.count;
    if (count < 0) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT, "the count of %s is negative on rank %d",
                    what, solver->team.rank);
    }
    if (rows > 0 && count > 1 && stride < rows) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                    "the stride of %s is %" PRId64 " on rank %d, which has %" PRId64 " rows", what,
                    stride, solver->team.rank, rows);
    }
    return solver_check_pointer(solver, vectors, smaller(count, rows), what);
}
