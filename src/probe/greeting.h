/* Before a run: finds the far end, tests the stamps at both ends, and settles which to use. */
#pragma once

#include <jansson.h>

#include "probe/prober.h"
#include "probe/self_test.h"

struct agreement {
    struct stamp_choice near;
    struct stamp_choice far;
    struct far_answer answer;
    bool ptp_shaped;
    int64_t slowest_ns; /* of the exchanges so far */
};

struct greeting_settings {
    union address target;
    size_t size;
    enum stamp_source limit;
    bool demanded; /* less than `limit` at this end is a failure */
    bool skip;     /* send nothing: user stamps need no test */
};

/* Leaves the prober set up for the run. Each fallback from `limit` adds a warning. */
bool greeting_exchange(struct prober *prober, const struct greeting_settings *settings,
                       struct agreement *agreement, json_t *warnings, struct error *error);

/* Adds what was agreed to a run's conditions. */
void agreement_describe(const struct agreement *agreement, json_t *conditions);

/* How long to wait for a reply whose time is not being measured. */
int64_t agreement_patience_ns(const struct agreement *agreement, const struct prober *prober);
