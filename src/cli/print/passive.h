/* The results of capture and transit as text. */
#pragma once

#include "analysis/results/passive_result.h"

enum {
    FLOW_ROWS = 10
};

void print_capture(const struct capture_result *capture);
void print_transit(const struct transit_result *transit);
