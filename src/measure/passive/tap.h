/* The sources of a passive job: one set of files, or one or two live interfaces and their stamps.
 */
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
    bool is_live;
    size_t count;
    struct source *sources[TAP_LIMIT];
    struct stamping_switch switches[TAP_LIMIT];
    enum stamp_source stamps; /* those of files count as the kernel's */
    bool one_clock;
};

/* The caller closes the tap even if one of these fails. */
bool tap_open_live(struct tap *tap, const char *const *interfaces, size_t count,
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

/* Of all its sources together. */
struct source_counts tap_counts(struct tap *tap);
void tap_close(struct tap *tap);
