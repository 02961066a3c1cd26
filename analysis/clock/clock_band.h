/*
 * The bounds on the offset at each sample.
 *
 * They come from the sample's own packets, so they hold whatever the path's asymmetry and whatever
 * the clocks do between samples. A packet that has no reply of its own, as in transit, borrows its
 * other bound from the packets before and after it, and takes the looser.
 */
#pragma once

#include "analysis/clock/clock_model.h"

/* The number of bounds in the sample that starts at `at`: 2 for an exchange, else 1. */
size_t clock_sample_bounds(const struct clock_model *model, size_t at);

/* For the sample that starts at bound `at` of this stretch. */
struct sample_offset clock_sample_offset(const struct clock_model *model,
                                         const struct clock_stretch *stretch, size_t at);
