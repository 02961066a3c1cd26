/*
 * The STAMP sender: a greeting, a warm-up, the measured probes, and a wait for the last replies.
 * It sends to one host or to a group alike.
 */
#pragma once

#include "core/warnings.h"

#include "path/path.h"
#include "probe/exchange.h"
#include "probe/greeting.h"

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

/* What a prepared sender has settled on. It points into the sender. */
struct sender_facts {
    const struct sender_settings *settings;
    const struct agreement *agreement;
    const struct responders *responders; /* of a group, or NULL */
    int64_t warmup;
    uint16_t ssid;
    size_t window;
    uint32_t columns; /* of a sample, that it will fill */
};

/* The counts that belong to no sample. */
struct sender_counts {
    int64_t duplicates; /* each responder of a group has its own */
    int64_t invalid;
    int64_t skipped; /* probes that were due and never attempted */
};

struct sender;

/* Allocates and touches all the memory that the run will need. */
struct sender *sender_create(struct path *path, const struct sender_settings *settings,
                             struct error *error);

/* Greets the far end, settles the stamp sources, and does all but the end of the warm-up. */
bool sender_prepare(struct sender *sender, struct warnings *warnings, struct error *error);

struct sender_facts sender_facts(const struct sender *sender);

/*
 * Runs to the end, or until a signal or `idle` stops it. `idle` is called often: in ping-pong, only
 * while no reply is imminent. Even if it fails, every probe has reached the sink.
 */
bool sender_run(struct sender *sender, struct sample_sink sink, struct idle_hook idle,
                struct error *error);

/* After the run. It warns of what the far end or the network did wrong. */
struct sender_counts sender_counts(const struct sender *sender, struct warnings *warnings);

void sender_destroy(struct sender *sender);
