/* The twohops that a run starts on other hosts, through --via and --from. */
#pragma once

#include "measure/spec/run_spec.h"
#include "remote/remote.h"

enum {
    VIA_LIMIT = 64
};

/* Zero is none. */
struct reflectors {
    struct remote remotes[VIA_LIMIT];
    size_t count;
};

/*
 * The spec of a far end: what the run says of it apart, the near end's path, and each field that
 * holds at both ends. New texts go into `texts`.
 */
struct end_spec far_end_spec(const struct run_spec *run, struct texts *texts);

/* Connects, without passing this thread's tuning on. The caller closes it even if this fails. */
bool far_end_connect(struct remote *remote, const char *prefix, struct error *error);

/*
 * Starts the run's reflector through `prefix`, and waits until it listens. `target` comes in as the
 * host or group, with port 0 for any, and goes out as the address to send to.
 */
bool reflectors_add(struct reflectors *reflectors, const char *prefix, const struct run_spec *run,
                    union address *target, struct error *error);
/* One through each --via. There can be several only for a multicast or broadcast address. */
bool reflectors_start(struct reflectors *reflectors, const struct run_spec *run,
                      union address *target, struct error *error);
void reflectors_stop(struct reflectors *reflectors);
