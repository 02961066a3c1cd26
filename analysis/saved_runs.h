/* The RUN objects of a run file. */
#pragma once

#include <jansson.h>

#include "core/run_reader.h"

/*
 * One RUN for each run, except that the rounds of a comparison are pooled by path and given their
 * intervals. Where there are several runs, a warning says which it belongs to.
 */
json_t *run_file_summarise(const struct run_file *file, json_t *warnings);
