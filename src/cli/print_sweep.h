/* The RUNs of a sweep as text: a table and a fitted line for each path. */
#pragma once

#include <jansson.h>

void print_sweep(const json_t *runs, size_t first, size_t end);
