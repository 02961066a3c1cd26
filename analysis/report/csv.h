/* Samples as CSV. */
#pragma once

#include <stdio.h>

#include "core/run_file/run_reader.h"

/* A heading, then a row for each probe of each run. Returns the number of probes. */
int64_t csv_write_samples(FILE *output, const struct run_file *file, json_t *warnings);

/* A heading, then a row for each RUN that has round trips. Returns how many. */
int64_t csv_write_summary(FILE *output, const json_t *runs);
