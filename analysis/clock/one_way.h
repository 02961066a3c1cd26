/* One-way delays from packets that were stamped by two clocks. */
#pragma once

#include "analysis/clock/clock_model.h"
#include "analysis/stats/distribution.h"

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

enum {
    TIMELINE_ROWS = 5,
    TRACE_ROWS = 60,
};

/* The delays at one moment. A naive one is the plain difference of the two clocks' readings. */
struct moment {
    int64_t at_ns;
    double naive_forward_ns;
    double naive_reverse_ns;
    double forward_ns;
    double reverse_ns;
};

/* For a chart: the least delays of a stretch, and the fitted envelopes there. */
struct trace_row {
    struct moment least;
    double round_trip_ns;
    double upper_ns;
    double lower_ns;
};

struct one_way {
    struct clock_result clock;
    bool synchronised; /* then forward and reverse are the naive delays */
    struct distribution forward;
    struct distribution reverse;
    struct distribution naive_forward;
    struct distribution naive_reverse;

    struct moment timeline[TIMELINE_ROWS]; /* medians */
    size_t timeline_count;
    struct trace_row trace[TRACE_ROWS];
    size_t trace_count;
    bool trace_is_shifted; /* its naive delays are less the first offset */
};

/* With `synchronised`, the fitted clock is only a check on the claim. It fills nothing if it fails.
 */
bool one_way_analyse(struct crossings *crossings, bool synchronised, struct one_way *result,
                     struct warnings *warnings, struct error *error);
void one_way_free(struct one_way *result);
