/* Compares two clocks from a file: a saved run of probes, or a table of exchanges. */
#pragma once

#include "analysis/clock/skew.h"
#include "core/input.h"

/* The kind of file is found from its content. NULL if it fails. */
struct skew_result *input_analyse_clocks(const struct input *input, bool synchronised,
                                         struct warnings *warnings, struct error *error);
