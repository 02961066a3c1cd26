/* The STAMP sender: a greeting, a warm-up, the measured probes, and a wait for the last replies. */
#pragma once

#include <jansson.h>

#include "path/path.h"
#include "probe/exchange.h"

struct sender_settings {
    union address target;
    size_t size;
    bool short_reply;
    int64_t count;       /* 0 for no limit */
    int64_t duration_ns; /* 0 for no limit */
    double rate;         /* 0 for one probe in flight at a time */
    bool poisson;
    uint64_t seed;
    int64_t warmup;
    bool warms_rings; /* the warm-up goes on, briefly, until it has used each of the path's buffers
                       */
    int64_t timeout_ns;
    enum stamp_source stamps;
    bool stamps_demanded;
    enum host_clock clock;
    uint32_t first_sequence;
};

void sender_settings_describe(const struct sender_settings *settings, json_t *conditions);

struct sender;

/* Allocates and touches all the memory that the run will need. */
struct sender *sender_create(struct path *path, const struct sender_settings *settings,
                             struct error *error);

/* Greets the far end, settles the stamp sources, and does all but the end of the warm-up. */
bool sender_prepare(struct sender *sender, json_t *warnings, struct error *error);

/* Adds the settings and what was agreed to `conditions`. Returns the columns that it will fill. */
uint32_t sender_describe(const struct sender *sender, json_t *conditions);

/*
 * Runs to the end, or until a signal or `idle` stops it. `idle` is called often: in ping-pong, only
 * while no reply is imminent. Even if it fails, every probe has reached the sink.
 */
bool sender_run(struct sender *sender, struct sample_sink sink, struct idle_hook idle,
                struct error *error);

/* The counts that belong to no sample: duplicates, invalid, and probes that were never attempted.
 */
json_t *sender_counts(const struct sender *sender, json_t *warnings);

void sender_destroy(struct sender *sender);
