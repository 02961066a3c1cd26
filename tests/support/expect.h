/* Assertions that show the value that they found. */
#pragma once

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define EXPECT_NEAR(found, wanted, tolerance)                                                      \
    cr_expect(fabs((double)(found) - (double)(wanted)) <= (double)(tolerance),                     \
              "%s is %.12g, not %.12g", #found, (double)(found), (double)(wanted))

#define EXPECT_HOLDS(text, part) cr_expect(strstr(text, part), "no '%s' in '%s'", part, text)

/* Of the `result` in scope. */
#define EXPECT_FIGURE(name, wanted) EXPECT_NEAR(sim_figure(result, name), wanted, 0)
