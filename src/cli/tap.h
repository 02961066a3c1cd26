/* Live capture on one or two interfaces: the choice of stamps, giving up root, and the loop. */
#pragma once

#include "capture/sources/live_source.h"
#include "cli/options.h"
#include "path/interface.h"
#include "path/stamping_switch.h"
#include "probe/exchange.h"

enum {
    TAP_LIMIT = 2
};

struct tap {
    size_t count;
    struct live_source *sources[TAP_LIMIT];
    struct stamping_switch switches[TAP_LIMIT];
    enum stamp_source stamps;
    bool one_clock;
};

/* The caller closes the tap even if this fails. */
bool tap_open(struct tap *tap, const char *const *interfaces, size_t count,
              const struct options *options, json_t *warnings, struct error *error);

/*
 * Gives up root, and passes on packets until --duration, a signal, a sink or `idle` ends it. Each
 * packet's interface is its index. `idle` gets the time of day, and may have no function.
 */
bool tap_run(struct tap *tap, const struct options *options, struct packet_sink sink,
             struct idle_hook idle, json_t *warnings, struct error *error);

int64_t tap_drops(struct tap *tap);
void tap_close(struct tap *tap);
