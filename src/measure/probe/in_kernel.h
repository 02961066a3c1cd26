/* The in-kernel reflector, beside the ordinary one that it passes the rest to. */
#pragma once

#include "measure/spec/end_spec.h"
#include "path/xdp/answerer.h"
#include "probe/error_estimate.h"
#include "probe/reflector.h"

/* Zero is none, for which each function does nothing. */
struct in_kernel {
    struct answerer *answerer;
    struct error_estimate estimate;
};

/* Refuses what the program cannot obey. */
bool in_kernel_check(const struct end_spec *end, struct error *error);

/* Attaches it to the path's interface, and has the ordinary reflector share its rate limit. */
bool in_kernel_attach(struct in_kernel *in_kernel, const struct end_spec *end, struct path *path,
                      struct reflector_settings *settings, struct error *error);

/* To be called often, and first once the ordinary reflector exists. Most calls cost nothing. */
void in_kernel_tend(struct in_kernel *in_kernel, int64_t now_ns);

/* Returns how many probes it answered. */
uint64_t in_kernel_add_counts(const struct in_kernel *in_kernel, struct reflector_counts *counts);
void in_kernel_close(struct in_kernel *in_kernel);
