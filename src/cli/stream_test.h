/* Streams to a set of receivers, over paths and reflectors that are set up once. */
#pragma once

#include "cli/via.h"
#include "probe/stream_sender.h"

struct stream_test {
    struct options options;
    struct path_choice choice;
    struct reflectors reflectors;
    struct stream_link links[LINK_LIMIT];
    size_t link_count;
};

/* Offload sends in clumps, so a paced stream uses it only where it could not keep up without. */
static inline bool stream_should_segment(const struct options *options, double rate)
{
    return !options->no_offload && (rate == 0 || rate > 150000);
}

/* The hosts are the options' arguments. NULL if it fails. */
struct stream_test *stream_test_open(const struct options *options,
                                     const struct path_choice *choice, struct error *error);

/*
 * Sends one stream, with those of --both-ways and --from beside it. Sets *run to what the receivers
 * counted, which can be there even if it fails.
 */
bool stream_test_run(struct stream_test *test, const struct stream_settings *settings, json_t **run,
                     json_t *warnings, struct error *error);
void stream_test_close(struct stream_test *test);
