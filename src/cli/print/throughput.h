/* The result of throughput as text. */
#pragma once

#include "analysis/results/throughput_result.h"

void print_throughput(const struct throughput_result *result);
