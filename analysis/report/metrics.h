/* Counters, gauges and histograms, and Prometheus's text format. */
#pragma once

#include <stdio.h>

#include <jansson.h>

#include "analysis/stats/tally.h"

/* One series. `labels` is an object of strings. */
struct metric {
    const char *name;
    const char *help;
    const json_t *labels;
};

/* `metrics` is a JSON object, empty at the start. */
void metrics_count(json_t *metrics, struct metric metric, int64_t more);
void metrics_set(json_t *metrics, struct metric metric, double value);

/* Adds times in nanoseconds to a histogram in seconds, with buckets from 100 ns to 7 s. */
void metrics_observe(json_t *metrics, struct metric metric, struct tally *times);

void metrics_print(const json_t *metrics, FILE *file);
