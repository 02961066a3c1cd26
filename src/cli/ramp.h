/* Raises a stream's rate in steps, to find the highest that gets through. */
#pragma once

#include "cli/stream_test.h"

/*
 * Appends a run for each step, marked as "short" or not; and the best of those that are not, as
 * "highest". A step is short if it loses more than the limit, or arrives slower than it is offered.
 */
bool ramp_run(struct stream_test *test, struct stream_settings settings, json_t *runs,
              json_t *warnings, struct error *error);
