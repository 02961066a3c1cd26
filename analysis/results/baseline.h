/* What runs cost above a baseline, size by size. */
#pragma once

#include "analysis/import/library.h"

/* A visitor that gives each RUN the medians of its consecutive blocks, for the intervals. */
void baseline_visit(void *context, json_t *run, const struct run_samples *samples);

/*
 * {file, rows: [{name, size, median_ns, baseline_ns, added_ns, added_low_ns, added_high_ns,
 * added_percent}], fits: [{label, fixed_ns, per_byte_ns}]}. NULL if no run has a counterpart.
 */
json_t *baseline_compare(const json_t *runs, const json_t *baseline, json_t *warnings,
                         struct error *error);
