/* Each kernel that the processor runs, against plain loops. */
#include "cases.h"
#include "unit.h"

#include <stdio.h>
#include <sys/mman.h>

enum { MOST_COLUMNS = 20020, MOST_OUTPUTS = 130 };

static void assert_gaps_untouched(Matrix A)
{
    for (int64_t i = 0; i < extent(A.rows, A.columns, A.stride); i++) {
        assert_true(i % A.stride < A.rows || A.data[i] == UNTOUCHED);
    }
}

static void assert_close(Matrix actual, Matrix expected, double tolerance)
{
    for (int64_t j = 0; j < expected.columns; j++) {
        for (int64_t i = 0; i < expected.rows; i++) {
            assert_near(*entry(actual, i, j), *entry(expected, i, j), tolerance);
        }
    }
    assert_gaps_untouched(actual);
}

static void assert_intake_state(const Case *c)
{
    for (int64_t i = 0; i < c->Z.rows; i++) {
        assert_near(c->block.intake.mean[i], c->mean[i], 1e-13);
        assert_near(c->block.intake.observed[i], c->observed[i], 1e-12);
    }
}

static void assert_product(Matrix Z, Matrix H, int64_t i, int64_t j)
{
    double sum = 0;
    for (int64_t k = 0; k < Z.rows; k++) {
        sum += *entry(Z, k, i) * *entry(Z, k, j);
    }
    assert_near(*entry(H, i, j), sum, 1e-13 * (double)Z.rows);
}

static void check_gram(Kernel *kernel, const Case *c, unsigned parts, Matrix H)
{
    const int64_t q = c->block.X.columns;
    kernel_gram(kernel, &c->block, parts, H);
    for (int64_t j = parts & GRAM_XX ? 0 : q; j < H.columns; j++) {
        for (int64_t i = 0; i < (j < q || parts & GRAM_AA ? j : q); i++) {
            assert_product(c->Z, H, i, j);
        }
        assert_product(c->Z, H, j, j);
    }
}

static void check_update(Kernel *kernel, const Case *c, Matrix out)
{
    const Matrix C = random_matrix(c->Z.columns, out.columns);
    const Matrix expected = random_matrix(out.rows, out.columns);
    for (int64_t j = 0; j < out.columns; j++) {
        for (int64_t i = 0; i < out.rows; i++) {
            double sum = 0;
            for (int64_t k = 0; k < C.rows; k++) {
                sum += *entry(c->Z, i, k) * *entry(C, k, j);
            }
            *entry(expected, i, j) = sum;
        }
    }
    kernel_update(kernel, &c->block, C, out);
    assert_close(out, expected, 1e-14 * (double)C.rows);
    assert_intake_state(c);
    free(C.data);
    free(expected.data);
}

static Kernel *kernel_or_skip(void **state)
{
    if (!*state) {
        skip();
    }
    srand48(1);
    return *state;
}

static void pack_follows_the_intake_formulas(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    for (unsigned trial = 0; trial < 2 * MODES; trial++) {
        Case c = random_shape(trial % MODES);
        const Matrix A = random_matrix(c.Z.rows, c.block.samples.count);
        kernel_pack(kernel, &c.block, A);
        assert_close(A, matrix_columns(c.Z, c.block.X.columns, A.columns), 1e-14);
        assert_intake_state(&c);
        free(A.data);
        free_case(&c);
    }
}

/* The update that follows would go wrong if the Gram sweep had moved the mean. */
static void gram_and_update_match_plain_sums(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    for (unsigned trial = 0; trial < 2 * MODES; trial++) {
        Case c = random_shape(trial % MODES);
        const Matrix H = random_matrix(c.Z.columns, c.Z.columns);
        const Matrix out = random_matrix(c.Z.rows, below(40));
        check_gram(kernel, &c, (unsigned)below(4), H);
        assert_gaps_untouched(H);
        check_update(kernel, &c, out);
        free(H.data);
        free(out.data);
        free_case(&c);
    }
}

static void update_may_overwrite_columns_of_x(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    for (unsigned mode = 0; mode < MODES; mode++) {
        Case c = random_shape(mode);
        const int64_t q = c.block.X.columns, kept = mode % 2 ? below(q + 1) : 0;
        check_update(kernel, &c, matrix_columns(c.block.X, kept, q - kept));
        free_case(&c);
    }
}

static void add_leaves_the_columns_of_x_unmixed(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    for (unsigned mode = 0; mode < MODES; mode++) {
        Case c = random_shape(mode);
        const int64_t q = c.block.X.columns;
        const Matrix C = random_matrix(c.block.samples.count, q);
        for (int64_t j = 0; j < q; j++) {
            for (int64_t i = 0; i < c.Z.rows; i++) {
                for (int64_t k = 0; k < C.rows; k++) {
                    *entry(c.Z, i, j) += *entry(c.Z, i, q + k) * *entry(C, k, j);
                }
            }
        }
        kernel_add(kernel, &c.block, C);
        assert_close(c.block.X, matrix_columns(c.Z, 0, q), 1e-14 * (double)(C.rows + 1));
        assert_intake_state(&c);
        free(C.data);
        free_case(&c);
    }
}

static void a_huge_block_leaves_the_square_of_its_samples_alone(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    enum { Q = 3, N = MOST_COLUMNS };
    Case c = random_case(29, Q, N - Q, CENTER | ADVANCE);
    const size_t bytes = sizeof(double) * N * N;
    double *square = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_true(square != MAP_FAILED);
    madvise(square, bytes, MADV_NOHUGEPAGE);
    const Matrix H = matrix_view(square, N, N);
    *entry(H, N / 2, N - 1) = *entry(H, N - 1, N / 2) = UNTOUCHED;
    check_gram(kernel, &c, GRAM_XX, H);
    assert_true(*entry(H, N / 2, N - 1) == UNTOUCHED && *entry(H, N - 1, N / 2) == UNTOUCHED);
    check_update(kernel, &c, c.block.X);
    munmap(square, bytes);
    free_case(&c);
}

static void the_first_bad_sample_is_the_first_bad_diagonal_entry(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    enum { ROWS = 131, Q = 5, B = 12 };
    const double bad[] = {INFINITY, -INFINITY, NAN};
    const Matrix H = random_matrix(Q + B, Q + B);
    for (unsigned trial = 0; trial < 2 * MODES; trial++) {
        Case c = random_case(ROWS, Q, B, trial % MODES);
        const int64_t sample = below(2) ? 0 : below(B);
        c.block.intake.weight = 0;
        set_value(c.block.samples, trial % ROWS, sample, bad[below(trial & FILL ? 2 : 3)]);
        kernel_gram(kernel, &c.block, GRAM_XX | (below(2) ? GRAM_AA : 0), H);
        for (int64_t j = 0; j < (trial & FROZEN ? Q + B : Q + sample + 1); j++) {
            assert_int_equal(isfinite(*entry(H, j, j)) != 0, j != Q + sample);
        }
        free_case(&c);
    }
    free(H.data);
}

static void a_masked_row_counts_as_zero_whatever_it_holds(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    enum { ROWS = 83, Q = 4, B = 9 };
    const Matrix H = random_matrix(Q + B, Q + B);
    for (unsigned mode = 0; mode < MODES; mode++) {
        Case c = random_case(ROWS, Q, B, mode | FACTOR);
        for (int64_t i = below(5); i < ROWS; i += 5) {
            ((double *)c.block.intake.factor)[i] = 0;
            c.block.intake.mean[i] = i % 2 ? NAN : 1;
            set_value(c.block.samples, i, below(B), i % 3 ? NAN : INFINITY);
            matrix_fill(matrix_rows(matrix_columns(c.Z, Q, B), i, 1), 0);
        }
        check_gram(kernel, &c, GRAM_XX | GRAM_AA, H);
        free_case(&c);
    }
    free(H.data);
}

/* With X = I, X^T A is A as the Gram sweep packed it; with C = [0; I], so is the update's output.
 */
static void every_sweep_packs_the_same_bits(void **state)
{
    Kernel *kernel = kernel_or_skip(state);
    enum { N = 107, B = 7 };
    const Matrix H = random_matrix(N + B, N + B), C = random_matrix(N + B, B);
    const Matrix packed = random_matrix(N, B), updated = random_matrix(N, B);
    matrix_fill(C, 0);
    matrix_add_identity(matrix_rows(C, N, B), 1);
    for (unsigned mode = 0; mode < ADVANCE; mode++) {
        Case c = random_case(N, N, B, mode);
        matrix_fill(c.block.X, 0);
        matrix_add_identity(c.block.X, 1);
        kernel_pack(kernel, &c.block, packed);
        kernel_update(kernel, &c.block, C, updated);
        kernel_gram(kernel, &c.block, 0, H);
        assert_close(updated, packed, 0);
        assert_close(packed, matrix_corner(matrix_columns(H, N, B), N, B), 0);
        free_case(&c);
    }
    free(H.data);
    free(C.data);
    free(packed.data);
    free(updated.data);
}

/* Leaves the state null where the processor lacks the kernel. */
static int create(void **state)
{
    Error error;
    Kernel *kernel = NULL;
    const sgnpca_status status = kernel_create(MOST_COLUMNS, MOST_OUTPUTS, &kernel, &error);
    *state = kernel;
    return status == SGNPCA_OK || status == SGNPCA_ERROR_ARGUMENT ? 0 : -1;
}

static int destroy(void **state)
{
    kernel_destroy(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pack_follows_the_intake_formulas),
        cmocka_unit_test(gram_and_update_match_plain_sums),
        cmocka_unit_test(update_may_overwrite_columns_of_x),
        cmocka_unit_test(add_leaves_the_columns_of_x_unmixed),
        cmocka_unit_test(a_huge_block_leaves_the_square_of_its_samples_alone),
        cmocka_unit_test(the_first_bad_sample_is_the_first_bad_diagonal_entry),
        cmocka_unit_test(a_masked_row_counts_as_zero_whatever_it_holds),
        cmocka_unit_test(every_sweep_packs_the_same_bits),
    };
    const char *const names[] = {"portable", "avx2", "avx512"};
    int failures = 0;
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        setenv("SGNPCA_KERNEL", names[i], 1);
        printf("SGNPCA_KERNEL=%s\n", names[i]);
        failures += cmocka_run_group_tests_name(names[i], tests, create, destroy);
    }
    return failures != 0;
}
