/* Reads a plan's sections and keys, with their line numbers. */
#pragma once

#include <jansson.h>

#include "core/error.h"

/*
 * An array of {kind, name, line, keys: {KEY: {value, line}}}, for sections such as [test latency].
 * Kinds and keys are in lower case. NULL if the file cannot be read as INI.
 */
json_t *plan_file_read(const char *path, struct error *error);

/* Puts the file and the line before the error's message, and makes it one of usage. Returns false.
 */
bool plan_blame(struct error *error, const char *path, const json_t *section_or_key);
