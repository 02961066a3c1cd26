/* A list of results as text, each with the printer of its kind. */
#pragma once

#include "analysis/results/results.h"

void print_results(const struct results *results);
void print_histograms(const struct results *results);
