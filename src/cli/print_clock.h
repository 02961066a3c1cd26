/* What one_way_analyse() found, as text. */
#pragma once

#include <jansson.h>

/* The segments and the steps. */
void print_clock(const json_t *result);

/* Naive and corrected delays at a few moments, and then their distributions. */
void print_one_way_delays(const json_t *result);

/* What it means, in words. */
void print_clock_conclusion(const json_t *result);
