/* One run of probes, from the options to the recorded samples. Every probing command uses it. */
#pragma once

#include "cli/paths.h"
#include "cli/recorder.h"
#include "probe/sender.h"

struct measurement {
    struct options options;
    struct path_choice choice;
    struct address_list targets;
    struct destination destination;
    json_t *conditions;          /* more of them, or NULL */
    struct exchanges *exchanges; /* if not NULL, the run is for comparing the clocks */
    /* Called once the stamps are settled, to add to the conditions. May be NULL. */
    void (*describe)(struct path *path, json_t *conditions);
    bool began; /* set once the run has been recorded as started, whatever happens next */
};

bool measurement_check(const struct options *options, const char *path, struct path_choice *choice,
                       struct error *error);

/* Checks the options, and resolves `host`. `path` is PATH[:WAIT] or NULL. */
bool measurement_plan(struct measurement *measurement, const struct options *options,
                      const char *path, const char *host, struct error *error);

/* The name of its row in a table, such as "udp:spin" or "dpdk memif". `driver` may be NULL. */
json_t *measurement_label(const struct measurement *measurement, const char *driver);

/* The conditions that come from the options, the host and the path. */
json_t *measurement_describe(const struct measurement *measurement, const struct path *path);
struct sender_settings measurement_sender_settings(const struct measurement *measurement,
                                                   const union address *target);

/* Starts the reflector if --via says to, opens the path, and runs. */
bool measurement_run(struct measurement *measurement, struct error *error);

/* Runs over a path that is already open. */
bool measurement_run_on(struct measurement *measurement, struct path *path,
                        const union address *target, struct error *error);

/*
 * Gives the measurement the run file that -o names, a summary and any monitor, calls `run`, and
 * adds the RUN to the array "runs" of the result.
 */
bool measurement_report(struct measurement *measurement,
                        bool (*run)(struct measurement *, struct error *), json_t *result,
                        struct error *error);
