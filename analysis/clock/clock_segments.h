/* Cuts the curve of one stretch into straight segments, and finds the slews among them. */
#pragma once

#include "analysis/clock/clock_model.h"

struct segment_list {
    struct segment_result *items;
    size_t count;
    size_t capacity;
};

struct slew_list {
    struct slew_result *items;
    size_t count;
    size_t capacity;
};

/* Adds at least one segment. */
void clock_add_segments(const struct clock_model *model, const struct clock_stretch *stretch,
                        struct segment_list *segments, struct slew_list *slews);
