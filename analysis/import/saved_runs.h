/* The RUN objects of a run file. */
#pragma once

#include <jansson.h>

#include "core/run_file/run_reader.h"

/*
 * One RUN for each run, except that the rounds of a comparison are pooled by path and given their
 * intervals. Where there are several runs, a warning says which it belongs to. NULL if the
 * input is not a run file.
 */
json_t *input_summarise(const struct input *input, json_t *warnings, struct error *error);
json_t *descriptor_summarise(int descriptor, json_t *warnings, struct error *error);

/* The RUN of one run or round, by itself. */
json_t *saved_run_summarise(const struct saved_run *run, json_t *warnings);
