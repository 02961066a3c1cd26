/* Several measurements taken in interleaved rounds, so that a noisy moment hits them all alike. */
#pragma once

#include "cli/measure.h"

/*
 * Takes --rounds and -o from the first measurement, and adds "runs" to the result. One that cannot
 * run gets a RUN that says why; it fails only if none can.
 */
bool comparison_run(struct measurement *measurements, size_t count, json_t *result,
                    struct error *error);
