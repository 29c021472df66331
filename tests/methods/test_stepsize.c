#include "unit.h"

#include "methods/stepsize.h"

#include <string.h>

static double alpha(const char *rule, int64_t h, int64_t k)
{
    Stepsize stepsize;
    Error error;
    assert_int_equal(stepsize_parse(rule, h, &stepsize, &error), SGNPCA_OK);
    return stepsize_at(&stepsize, k);
}

static void plain_rules_follow_their_formulas(void **state)
{
    (void)state;
    assert_near(alpha("constant:0.25", 1, 1000), 0.25, 0);
    assert_near(alpha("diminishing:2", 1, 0), 2, 0);
    assert_near(alpha("diminishing:2", 1, 7), 0.25, 0);
    assert_near(alpha("diminishing:3,2,4,0.5", 1, 21), 0.3, 1e-16);
}

/* For K = 1000: log K = 6.907755278982137, and the second theorem has gamma = 1 / e and c2 = K. */
static void theorems_rules_match_values_worked_out_by_hand(void **state)
{
    (void)state;
    assert_near(alpha("constant-rate:4,2,9995", 10, 5), 2 * 6.907755278982137 / 1000, 1e-16);
    assert_near(alpha("diminishing-rate:4,2,9995", 10, 0), 2.0 / 1000, 1e-16);
    assert_near(alpha("diminishing-rate:4,2,9995", 10, 1000), pow(2, 1 / 6.907755278982137) / 1000,
                1e-16);
}

static void bad_rules_are_refused(void **state)
{
    (void)state;
    const char *const rules[] = {"",
                                 "constant",
                                 "constant:",
                                 "constant:0",
                                 "constant:-1",
                                 "constant:1,2",
                                 "constant:nan",
                                 "constant:1x",
                                 "diminishing:1,",
                                 "diminishing:1,1,1,1,1",
                                 "constant-rate:1,1",
                                 "constant-rate:1,2,100",
                                 "diminishing-rate:2,1,2"};
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        Stepsize stepsize;
        Error error;
        assert_int_equal(stepsize_parse(rules[i], 1, &stepsize, &error), SGNPCA_ERROR_ARGUMENT);
        assert_non_null(strstr(error.message, "stepsize"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_rules_follow_their_formulas),
        cmocka_unit_test(theorems_rules_match_values_worked_out_by_hand),
        cmocka_unit_test(bad_rules_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
