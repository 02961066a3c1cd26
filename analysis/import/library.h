/* The RUNs of several files, of twohop's or another tool's, and the samples behind them. */
#pragma once

#include "analysis/import/import.h"
#include "analysis/stats/tally.h"

/* Values in order of sequence, with STAMP_ABSENT for each that is lost. */
struct run_samples {
    int64_t *rtts_ns;
    int64_t *jitters_ns; /* each from the sample before */
    size_t count;
};

struct library_visitor {
    /* Called for each RUN that has samples. It may add to the RUN. */
    void (*visit)(void *context, json_t *run, const struct run_samples *samples);
    void *context;
};

/*
 * Each RUN gets its "file" and "file_number", and a "name" that tells its series from other files'
 * with its label. A run of skew also gets "skew". `visitor` may be NULL. NULL if a file cannot be
 * read.
 */
json_t *library_read(const char *const *paths, size_t count, const struct import_hints *hints,
                     const struct library_visitor *visitor, json_t *warnings, struct error *error);

/* The caller frees the items. */
struct bins bins_of_values(const int64_t *values, size_t count);
