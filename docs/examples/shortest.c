/* The two modes of a travelling wave. Each rank holds 100 points of it. */
#include <math.h>
#include <sgnpca.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    sgnpca_solver *pca;
    double u[100], variances[2];
    sgnpca_status failed = sgnpca_create(MPI_COMM_WORLD, 100, 2, &pca);
    const int64_t first = sgnpca_count(pca, SGNPCA_FIRST_ROW);

    for (int step = 0; step < 500 && !failed; step++) {
        for (int i = 0; i < 100; i++) {
            u[i] = sin(0.1 * (double)(first + i) - 0.2 * step);
        }
        failed = sgnpca_feed(pca, u, SGNPCA_DOUBLE, 1, 100);
    }

    if (failed || (failed = sgnpca_spectrum(pca, SGNPCA_VARIANCES, variances))) {
        fprintf(stderr, "%s\n", sgnpca_message(pca));
    } else if (first == 0) {
        printf("%.6f %.6f\n", variances[0], variances[1]);
    }
    sgnpca_destroy(pca);
    MPI_Finalize();
    return failed != SGNPCA_OK;
}
