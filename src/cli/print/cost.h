/* What a run cost its host, as one sentence. */
#pragma once

#include "core/host_cost.h"

/* Prints nothing for a cost that is not known. */
void print_host_cost(const char *whose, const struct host_cost *cost);
