/* Checks a plan, and turns its matrices into cells: one command line each. */
#pragma once

#include <jansson.h>

#include "cli/options.h"

/* An object with a section of plan_file_read() for each host's name. NULL if one is wrong. */
json_t *plan_hosts(const char *path, const json_t *sections, struct error *error);

/*
 * An object with the words of each cell under its name, in order. --count, --duration and
 * --rounds in `overrides` replace the plan's own. NULL if anything in the plan is wrong.
 */
json_t *plan_cells(const char *path, const json_t *sections, const json_t *hosts,
                   const struct options *overrides, struct error *error);

/* A NULL-terminated array, for the caller to free, of `first` and then the words. */
char **words_vector(const char *first, const json_t *words);
