/* The figures of each --report-every period of a capture, as table rows or as JSON lines. */
#pragma once

#include "analysis/tally.h"
#include "core/flow.h"

/* With a period, and zero otherwise, it is at its start. */
struct interim {
    int64_t period_ns;
    bool json;
    bool started;
    int64_t end_ns;
    int64_t periods;
    struct tally tallies[PROTOCOLS];
    int64_t unanswered[PROTOCOLS];
};

void interim_add(struct interim *interim, const struct passive_sample *sample);

/* True if a period is over. The first call starts the first period. */
bool interim_is_due(struct interim *interim, int64_t now_ns);

/* Prints the period, and starts the one that holds `now_ns`. The counts are totals so far. */
void interim_print(struct interim *interim, int64_t now_ns, int64_t packets, int64_t dropped);
