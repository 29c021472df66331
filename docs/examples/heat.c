/* A torch circles on a plate whose edges are kept cold, and the temperature's modes are found while
 * the simulation runs.
 *
 * `heat SNAPSHOTS` runs until there are that many. Run again with a larger number, on any number of
 * ranks, it goes on from heat.h5 (the modes) and heat.raw (the snapshots). A real simulation would
 * keep only its last snapshot; all are kept here so that `sgnpca exact` can check the modes. */
#include <math.h>
#include <sgnpca.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NX = 64, NY = 48, MODES = 6, STEPS_A_SNAPSHOT = 10 };

/* A rank's strip is the grid lines first to first + lines - 1. They are u[1] to u[lines], between
 * two halo lines. */
typedef struct {
    int rank, ranks, first, lines;
    double u[NY + 2][NX];
    MPI_File snapshots;
} Plate;

static void exchange_halos(Plate *plate)
{
    const int below = plate->rank > 0 ? plate->rank - 1 : MPI_PROC_NULL;
    const int above = plate->rank < plate->ranks - 1 ? plate->rank + 1 : MPI_PROC_NULL;
    MPI_Sendrecv(plate->u[1], NX, MPI_DOUBLE, below, 0, plate->u[plate->lines + 1], NX, MPI_DOUBLE,
                 above, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(plate->u[plate->lines], NX, MPI_DOUBLE, above, 0, plate->u[0], NX, MPI_DOUBLE,
                 below, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* One step of forward Euler. */
static void advance(Plate *plate, double time)
{
    const double torch_x = 0.5 * NX + 18 * cos(time / 150),
                 torch_y = 0.5 * NY + 12 * sin(time / 150);
    double old[NY + 2][NX];
    exchange_halos(plate);
    memcpy(old, plate->u, sizeof old);
    for (int j = 1; j <= plate->lines; j++) {
        for (int i = 1; i < NX - 1; i++) {
            const double dx = i - torch_x, dy = plate->first + j - torch_y;
            const double around = old[j][i - 1] + old[j][i + 1] + old[j - 1][i] + old[j + 1][i];
            plate->u[j][i] += 0.2 * (around - 4 * old[j][i]) + exp(-(dx * dx + dy * dy) / 20);
        }
    }
}

static MPI_Offset place(const Plate *plate, int64_t snapshot)
{
    return (snapshot * NY + plate->first) * (MPI_Offset)sizeof plate->u[0];
}

static sgnpca_status open_modes(int rows, sgnpca_solver **pca)
{
    if (access("heat.h5", F_OK) == 0) {
        return sgnpca_load(MPI_COMM_WORLD, rows, "heat.h5", pca);
    }
    const sgnpca_status status = sgnpca_create(MPI_COMM_WORLD, rows, MODES, pca);
    return status ? status : sgnpca_set_shape(*pca, 2, (int64_t[]){NY, NX});
}

static sgnpca_status simulate(Plate *plate, int64_t last, sgnpca_solver **pca)
{
    const int rows = plate->lines * NX;
    sgnpca_status status = open_modes(rows, pca);
    int64_t done = sgnpca_count(*pca, SGNPCA_SAMPLES);
    if (done > 0) {
        MPI_File_read_at_all(plate->snapshots, place(plate, done - 1), plate->u[1], rows,
                             MPI_DOUBLE, MPI_STATUS_IGNORE);
    }
    for (; done < last && !status; done++) {
        for (int step = 0; step < STEPS_A_SNAPSHOT; step++) {
            advance(plate, (double)(done * STEPS_A_SNAPSHOT + step));
        }
        MPI_File_write_at_all(plate->snapshots, place(plate, done), plate->u[1], rows, MPI_DOUBLE,
                              MPI_STATUS_IGNORE);
        status = sgnpca_feed(*pca, plate->u[1], SGNPCA_DOUBLE, 1, rows);
    }
    return status ? status : sgnpca_save(*pca, "heat.h5");
}

static sgnpca_status run(Plate *plate, int64_t last)
{
    plate->first = NY * plate->rank / plate->ranks;
    plate->lines = NY * (plate->rank + 1) / plate->ranks - plate->first;
    MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
    MPI_File_open(MPI_COMM_WORLD, "heat.raw", MPI_MODE_CREATE | MPI_MODE_RDWR, MPI_INFO_NULL,
                  &plate->snapshots);

    sgnpca_solver *pca = NULL;
    double shares[MODES] = {0};
    sgnpca_status status = simulate(plate, last, &pca);
    status = status ? status : sgnpca_spectrum(pca, SGNPCA_VARIANCE_RATIOS, shares);
    if (plate->rank == 0 && status) {
        fprintf(stderr, "heat: %s\n", sgnpca_message(pca));
    }
    for (int j = 0; j < MODES && plate->rank == 0 && !status; j++) {
        printf("mode %d holds %.2f%% of the variance\n", j, 100 * shares[j]);
    }
    sgnpca_destroy(pca);
    MPI_File_close(&plate->snapshots);
    return status;
}

int main(int argc, char **argv)
{
    static Plate plate;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &plate.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &plate.ranks);
    const int64_t last = argc == 2 ? strtoll(argv[1], NULL, 10) : 0;
    int exit_status = 2;
    if (last > 1 && plate.ranks <= NY) {
        exit_status = run(&plate, last) != SGNPCA_OK;
    } else if (plate.rank == 0) {
        fprintf(stderr, "usage: heat SNAPSHOTS, with at least 2, on at most %d ranks\n", NY);
    }
    MPI_Finalize();
    return exit_status;
}
