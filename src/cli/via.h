/* The reflectors that --via starts. */
#pragma once

#include "cli/paths.h"
#include "cli/remote.h"

enum {
    VIA_LIMIT = 64
};

/* Zero is none. */
struct reflectors {
    struct remote remotes[VIA_LIMIT];
    size_t count;
};

/*
 * Starts the reflector that matches `choice` through `prefix`, and waits until it listens. `target`
 * comes in as the host or group, with port 0 for any, and goes out as the address to send to.
 */
bool reflectors_add(struct reflectors *reflectors, const char *prefix,
                    const struct options *options, const struct path_choice *choice,
                    union address *target, struct error *error);

/* One through each --via. There can be several only for a multicast or broadcast address. */
bool reflectors_start(struct reflectors *reflectors, const struct options *options,
                      const struct path_choice *choice, union address *target, struct error *error);
void reflectors_stop(struct reflectors *reflectors);
