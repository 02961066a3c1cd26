/* Reads the files of stats, report and export as the options say. */
#pragma once

#include "analysis/import/library.h"
#include "cli/options.h"

#define IMPORT_OPTIONS "column unit measure decimal "
#define BASELINE_OPTIONS "baseline fail-above "

struct import_hints import_hints_of(const struct options *options);

/*
 * Adds "runs" to the result; "baseline" if --baseline is given; and with `charts`, "charts", in
 * which the baseline is drawn too.
 */
bool results_read(const struct options *options, bool charts, json_t *result, struct error *error);

/* Fails if a run is further above the baseline than --fail-above allows. */
bool results_check_limit(const struct options *options, const json_t *result, struct error *error);
void print_baseline(const json_t *baseline);
