/* The statistics of one distribution, as docs/results.md defines them. NaN is "cannot be known". */
#pragma once

#include <jansson.h>

#include "analysis/stats/tally.h"

enum {
    PERCENTILES = 5
};

struct distribution {
    int64_t count;
    int64_t min;
    int64_t max;
    double median;
    double mean;
    double stddev;
    double mad;
    double percentiles[PERCENTILES]; /* 90, 99, 99.9, 99.99 and 99.9999% */
    double skewness;
    double kurtosis;
};

struct distribution distribution_of(struct bins bins);
struct distribution tally_distribution(struct tally *tally);

/* Sorts the values. */
struct distribution distribution_of_values(int64_t *values, size_t count);

/* The value of rank `rank`, counting from 1. */
int64_t bins_value_at(struct bins bins, int64_t rank);

/* A DIST object. */
json_t *distribution_json(const struct distribution *distribution);
json_t *tally_json(struct tally *tally);
