/* The periods of a long run, as rows of fixed width. */
#pragma once

#include "analysis/results/period_result.h"

void print_probe_period(const struct probe_period *period, bool with_heading);
void print_capture_period(const struct capture_period *period, bool with_heading);
