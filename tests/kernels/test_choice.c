/* Which kernel is chosen, and how SGNPCA_KERNEL forces one. */
#include "kernels/kernel.h"
#include "unit.h"

#include <stdlib.h>
#include <string.h>

static const char *const FASTEST_FIRST[] = {"avx512", "avx2", "portable"};

static bool processor_runs(const char *name)
{
#ifdef __x86_64__
    if (strcmp(name, "avx512") == 0) {
        return __builtin_cpu_supports("avx512f");
    }
    if (strcmp(name, "avx2") == 0) {
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    }
#endif
    return strcmp(name, "portable") == 0;
}

static void assert_chosen(const char *name)
{
    Error error;
    Kernel *kernel = NULL;
    assert_int_equal(kernel_create(10, 5, &kernel, &error), SGNPCA_OK);
    assert_string_equal(kernel_name(kernel), name);
    kernel_destroy(kernel);
}

static void assert_refused(const char *name)
{
    Error error;
    Kernel *kernel = NULL;
    assert_int_equal(kernel_create(10, 5, &kernel, &error), SGNPCA_ERROR_ARGUMENT);
    assert_null(kernel);
    assert_non_null(strstr(error.message, "SGNPCA_KERNEL"));
    assert_non_null(strstr(error.message, name));
    assert_non_null(strstr(error.message, "portable"));
}

static void the_default_is_the_fastest_that_the_processor_runs(void **state)
{
    (void)state;
    const char *const *fastest = FASTEST_FIRST;
    while (!processor_runs(*fastest)) {
        fastest++;
    }
    unsetenv("SGNPCA_KERNEL");
    assert_chosen(*fastest);
    setenv("SGNPCA_KERNEL", "", 1);
    assert_chosen(*fastest);
}

static void a_name_forces_its_kernel_unless_the_processor_lacks_it(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof FASTEST_FIRST / sizeof FASTEST_FIRST[0]; i++) {
        setenv("SGNPCA_KERNEL", FASTEST_FIRST[i], 1);
        if (processor_runs(FASTEST_FIRST[i])) {
            assert_chosen(FASTEST_FIRST[i]);
        } else {
            assert_refused(FASTEST_FIRST[i]);
        }
    }
}

static void an_unknown_name_is_refused_with_the_choices(void **state)
{
    (void)state;
    setenv("SGNPCA_KERNEL", "avx3", 1);
    assert_refused("avx3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_is_the_fastest_that_the_processor_runs),
        cmocka_unit_test(a_name_forces_its_kernel_unless_the_processor_lacks_it),
        cmocka_unit_test(an_unknown_name_is_refused_with_the_choices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
