/* A file that an option names, written through stdio. NULL and "-" are the standard output. */
#pragma once

#include "cli/options.h"

bool output_is_stdout(const char *name);

/* Refuses an existing file without --force, and any that is also an input. */
bool output_file_is_free(const char *name, const struct options *options, struct error *error);
FILE *output_file_open(const char *name, const struct options *options, struct error *error);

/* Returns false if anything was not written. */
bool output_file_close(FILE *file, const char *name, struct error *error);
