/* Several measurements taken in interleaved rounds, so that a noisy moment hits them all alike. */
#pragma once

#include "cli/measure.h"

enum {
    PATH_LIMIT = 32
};

/* A measurement of the host in the arguments for each of --paths. Stamps are the user's by default.
 */
bool comparison_plan(struct measurement measurements[PATH_LIMIT], size_t *count,
                     const struct options *given, struct error *error);

/*
 * Takes --rounds and -o from the first measurement, and adds "runs" to the result. One that cannot
 * run gets a RUN that says why; it fails only if none can.
 */
bool comparison_run(struct measurement *measurements, size_t count, json_t *result,
                    struct error *error);
