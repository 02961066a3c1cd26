/* A reflector started on the far host through --via. It ends when this process does. */
#pragma once

#include <sys/types.h>

#include "cli/paths.h"

struct via {
    pid_t child; /* 0 if nothing was started */
    int input;
    int output;
};

/*
 * Starts the reflector that matches `choice`, and waits until it listens. `target` comes in as the
 * host, with port 0 for any, and goes out as the address to probe.
 */
bool via_start_reflector(struct via *via, const struct options *options,
                         const struct path_choice *choice, union address *target,
                         struct error *error);
void via_stop(struct via *via);
