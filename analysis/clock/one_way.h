/* One-way delays from packets that were stamped by two clocks. */
#pragma once

#include "analysis/clock/clock_model.h"
#include "core/error.h"

/* Collects packets in the order in which they were sent. Zero is empty. */
struct crossings {
    struct clock_bound *bounds;
    size_t count;
    size_t capacity;
};

/* A forward packet leaves the near clock, and a reverse one arrives at it. */
void crossings_add(struct crossings *crossings, int64_t near_ns, int64_t far_ns, bool forward,
                   int64_t sample);
void crossings_free(struct crossings *crossings);

/*
 * Adds clock, forward, reverse, naive_forward, naive_reverse, timeline and trace to the result.
 * With `synchronised`, forward and reverse are the naive delays, and the clock is only a check on
 * them.
 */
bool one_way_analyse(struct crossings *crossings, bool synchronised, json_t *result,
                     json_t *warnings, struct error *error);
