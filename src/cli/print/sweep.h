/* The results of a sweep as text: a table and a fitted line for each path. */
#pragma once

#include "analysis/results/results.h"

void print_sweep(const struct result *results, size_t count);
