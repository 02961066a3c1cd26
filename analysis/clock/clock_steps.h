/*
 * Finds the steps of a clock. A step moves both envelopes the same way by the same amount. A route
 * change or congestion moves one of them, or moves them apart.
 *
 * There are two searches. A step larger than the round trip makes a lower bound exceed an earlier
 * upper one, or the reverse, by more than any slew explains: one such pair proves it. A smaller
 * step contradicts nothing, so it is sought in the envelopes of the blocks before and after each
 * place. Either kind is then placed at the packet that best divides the old band from the new.
 */
#pragma once

#include "analysis/clock/envelope.h"

enum {
    BLOCK_BOUNDS = 64 /* enough for the tightest bound on each side to be near its envelope */
};

/* A drift that steps and congestion do not disturb: the median of many local slopes. */
double clock_typical_drift(const struct clock_bound *bounds, size_t count);

/*
 * Sets starts[i] for each bound that is the first after a step. Bounds of packets that may have
 * been in flight during a small step are set aside, and the near clock's own steps are taken out
 * of the times.
 */
void clock_find_steps(struct clock_bound *bounds, size_t count, double drift, bool *starts);
