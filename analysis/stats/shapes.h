/* The shapes of a distribution, for drawing. Points are arrays of [x, y]. */
#pragma once

#include <jansson.h>

#include "analysis/stats/distribution.h"

enum {
    HISTOGRAM_BINS = 25
};

/* {from_ns, to_ns, counts, excluded}, between two quantiles; null without values. */
json_t *shape_histogram(struct bins bins, double low_share, double high_share);

/*
 * {bandwidth_ns, points}: a Gaussian kernel density for each nanosecond, between two quantiles.
 * A bandwidth of 0 is chosen by Silverman's rule. Null if the values do not spread.
 */
json_t *shape_density(struct bins bins, double low_share, double high_share, double bandwidth_ns);

/* The value at each percent, and at each number of nines that the count supports. */
json_t *shape_quantiles(struct bins bins);
json_t *shape_tail(struct bins bins);

/* Value by index, thinned to the least and the greatest of each stretch. STAMP_ABSENT is a gap. */
json_t *shape_timeline(const int64_t *values, size_t count);
