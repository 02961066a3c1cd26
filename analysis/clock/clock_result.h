/* What the clock estimator found, as results show it. docs/clocks.md defines each figure. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A stretch with one rate. What cannot be known is NaN or STAMP_ABSENT. */
struct segment_result {
    int64_t first; /* these two number samples */
    int64_t last;
    int64_t start_ns; /* from the run's first packet */
    int64_t end_ns;
    double drift_ppm;
    double drift_low_ppm;
    double drift_high_ppm;
    int64_t offset_ns; /* at the first sample. A double would lose the nanoseconds. */
    int64_t offset_low_ns;
    int64_t offset_high_ns;
};

struct step_result {
    int64_t at; /* the first sample after it */
    double size_ns;
};

struct clock_result {
    struct segment_result *segments; /* at least one */
    size_t segment_count;
    struct step_result *steps;
    size_t step_count;
};
