/*
 * The offset between two clocks over a run: straight segments, and the steps between them.
 *
 * The run is first cut at its steps, and each part gets one line between its envelopes. With a
 * constant rate, the gap that the line leaves is the shortest round trip. A narrower gap shows that
 * the rate turned, so that part is split where the line is pinched, and fitted again.
 */
#pragma once

#include "analysis/clock/clock_result.h"
#include "analysis/clock/envelope.h"
#include "core/warnings.h"

struct clock_segment {
    size_t first; /* of its bounds */
    size_t end;
    int64_t end_ns;
    struct clock_line line;
    bool drift_is_known; /* if not, the line's drift is a stand-in */
    bool after_step;
    double step_ns;
};

struct clock_model {
    struct clock_segment *segments;
    size_t count;
    size_t capacity;
    size_t steps;
};

/*
 * The bounds are in the order of their packets, and there is at least one. Returns false if the
 * offset jumps so often that the stamps cannot be from two clocks.
 */
bool clock_model_fit(struct clock_model *model, struct clock_bound *bounds, size_t count);
void clock_model_free(struct clock_model *model);

/* Adds a warning for each thing that could not be known. The caller frees the result's arrays. */
struct clock_result clock_model_result(const struct clock_model *model,
                                       const struct clock_bound *bounds, struct warnings *warnings);
