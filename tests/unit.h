/* What every C test includes: cmocka, and a comparison of doubles. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        const double got = (actual), wanted = (expected);                                          \
        if (!(fabs(got - wanted) <= (tolerance))) {                                                \
            fail_msg("%s is %.17g, not %.17g", #actual, got, wanted);                              \
        }                                                                                          \
    } while (0)
