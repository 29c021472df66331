/* The machine's limits, with every rank at work: the time to read a file once, and the rate of
 * fused multiply-adds. Built for the processor at hand. Prints one JSON object. */
#include <fcntl.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { REPEATS = 3, CHAINS = 12, ROUNDS = 20000000, LARGEST_BUFFER = 16 << 20 };

#ifdef __AVX512F__
typedef double Vector __attribute__((vector_size(64)));
#elif defined(__AVX__)
typedef double Vector __attribute__((vector_size(32)));
#else
typedef double Vector __attribute__((vector_size(16)));
#endif

static double together(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    return MPI_Wtime();
}

static double time_reading(int file, off_t first, off_t end, char *buffer, off_t size)
{
    const double began = together();
    for (off_t at = first; at < end; at += size) {
        if (pread(file, buffer, (size_t)(end - at < size ? end - at : size), at) <= 0) {
            perror("floor");
            MPI_Abort(MPI_COMM_WORLD, 1);
        }
    }
    return together() - began;
}

/* Enough independent chains to hide the instruction's latency. */
static double time_arithmetic(void)
{
    static volatile double unknown = 0.5;
    const double factor = unknown;
    Vector chains[CHAINS];
    for (int i = 0; i < CHAINS; i++) {
        chains[i] = (Vector){0} + unknown * i;
    }
    const double began = together();
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll CHAINS
        for (int i = 0; i < CHAINS; i++) {
            chains[i] = chains[i] * factor + factor;
        }
    }
    for (int i = 0; i < CHAINS; i++) {
        for (size_t lane = 0; lane < sizeof(Vector) / sizeof(double); lane++) {
            unknown = chains[i][lane] / 2;
        }
    }
    return together() - began;
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int file = argc == 2 ? open(argv[1], O_RDONLY) : -1;
    char *buffer = aligned_alloc(2 << 20, LARGEST_BUFFER);
    if (file < 0 || !buffer) {
        fprintf(stderr, "usage: floor FILE\n");
        MPI_Abort(MPI_COMM_WORLD, 2);
    }
    madvise(buffer, LARGEST_BUFFER, MADV_HUGEPAGE);

    const off_t bytes = lseek(file, 0, SEEK_END);
    double reading = INFINITY, arithmetic = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        for (off_t size = 256 << 10; size <= LARGEST_BUFFER; size *= 64) {
            reading = fmin(reading, time_reading(file, bytes * rank / ranks,
                                                 bytes * (rank + 1) / ranks, buffer, size));
        }
        arithmetic = fmin(arithmetic, time_arithmetic());
    }
    const double flops = 2.0 * ranks * ROUNDS * CHAINS * sizeof(Vector) / sizeof(double);
    if (rank == 0) {
        printf("{\"read_seconds\": %g, \"flops_per_second\": %g}\n", reading, flops / arithmetic);
    }
    free(buffer);
    close(file);
    MPI_Finalize();
    return 0;
}
