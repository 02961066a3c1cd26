/* Confidence intervals over rounds, which are independent where successive samples are not. */
#pragma once

#include <jansson.h>
#include <stddef.h>

struct interval {
    double low;
    double high;
};

/*
 * An interval that holds the values' true median with at least 95% confidence, whatever their
 * distribution. NaN for fewer than 6 values. Sorts them.
 */
struct interval median_interval(double *values, size_t count);

/*
 * Adds to each RUN of a comparison the interval of its median, and its ratio to the first path that
 * ran, with an interval from the ratios round by round.
 */
void comparison_add_intervals(json_t *runs);

/* Sorts the values, and returns the one that this share of them lies below. */
double quantile_of(double *values, size_t count, double share);
