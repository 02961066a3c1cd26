/* What the measuring thread asks of the host: a CPU, a priority, and no idle states. */
#pragma once

#include "cli/options.h"

/* Applies --cpu, --realtime and --stay-awake, and makes the calling thread's sleeps exact. */
bool tuning_apply(const struct options *options, struct error *error);

/* Finds out whether they can be applied, and leaves them off. */
bool tuning_check(const struct options *options, struct error *error);

void tuning_release(void);

/* Moves the calling thread off the pinned CPU, if there is any other. */
void tuning_step_aside(void);
