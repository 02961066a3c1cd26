/* A file that -o names, written through stdio. */
#pragma once

#include "cli/options.h"

/* Standard output if there is no -o. Refuses an existing file without --force, and any input. */
FILE *output_file_open(const struct options *options, struct error *error);

/* Returns false if anything was not written. */
bool output_file_close(FILE *file, const struct options *options, struct error *error);

bool output_is_stdout(const struct options *options);
