/* One order statistic in linear time, where sorting would be too slow. */
#pragma once

#include <stddef.h>

/* The value that has `rank` others below it. Reorders the values, none of which may be NaN. */
double select_rank(double *values, size_t count, size_t rank);

/* The upper of the two middle values, if there are two. */
double select_median(double *values, size_t count);

/* The mean of the two middle values, if there are two. */
double select_midpoint(double *values, size_t count);
