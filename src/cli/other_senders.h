/* The streams that run beside this host's: the far host's with --both-ways, and those of --from. */
#pragma once

#include "cli/stream_test.h"

/* Zero is none. */
struct other_senders {
    struct remote remotes[VIA_LIMIT + 1];
    size_t count;
    bool both_ways; /* then the last one sends to `near`, where `receiver` listens */
    union address near;
    struct reflectors receiver;
};

/* Connects to them all first, so that they can start at the same moment. */
bool other_senders_prepare(struct other_senders *others, const struct stream_test *test,
                           struct error *error);
void other_senders_start(struct other_senders *others, const struct stream_test *test,
                         const struct stream_settings *settings);

/* Adds their rows to the run's receivers, each with its "sender"; and for --from, the "total". */
bool other_senders_collect(struct other_senders *others, json_t *run, json_t *warnings,
                           struct error *error);
void other_senders_close(struct other_senders *others);
