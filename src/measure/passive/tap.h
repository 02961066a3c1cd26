/* The sources of a passive job: one set of files, or one or two interfaces or DPDK ports. */
#pragma once

#include "capture/sources/source.h"
#include "measure/observer.h"
#include "measure/spec/capture_spec.h"
#include "path/stamping_switch.h"
#include "probe/exchange.h"

enum {
    TAP_LIMIT = 2
};

struct tap {
    const struct capture_spec *spec;
    struct observer *observer; /* of a live one */
    bool is_live;
    bool needs_root; /* to the end */
    size_t count;
    const char *names[TAP_LIMIT];
    struct source *sources[TAP_LIMIT];
    struct stamping_switch switches[TAP_LIMIT];
    /* Those of files count as the kernel's. It can change until the first packet is passed on. */
    enum stamp_source stamps;
    enum stamp_source host_stamps; /* what there is if the NIC's fail */
};

/* The caller closes the tap even if one of these fails. */
bool tap_open_live(struct tap *tap, const char *const *names, size_t count,
                   const struct capture_spec *spec, struct observer *observer, struct error *error);
bool tap_open_files(struct tap *tap, const char *const *names, size_t count,
                    const struct capture_spec *spec, struct error *error);

/*
 * Passes on packets until they end, or --duration, a signal, the sink or `idle` does. A live tap
 * gives up root first, and numbers each packet with its interface's index. `idle` gets the time of
 * day, and may have no function.
 */
bool tap_run(struct tap *tap, struct packet_sink sink, struct idle_hook idle,
             struct warnings *warnings, struct error *error);

/* For a live tap. */
bool tap_has_one_clock(const struct tap *tap);

/* Of all its sources together. */
struct source_counts tap_counts(struct tap *tap);
void tap_close(struct tap *tap);
