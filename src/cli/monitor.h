/* Where a long run's periods go: --report-every's rows or JSON lines, and --prometheus's file. */
#pragma once

#include "analysis/report/metrics.h"
#include "cli/options.h"
#include "core/units.h"

struct monitor {
    const struct options *options;
    int64_t period_ns;
    json_t *metrics;
    json_t *labels;
    bool has_rows;
    bool failed;
    struct error error;
};

/* A run that is monitored has no end of its own, unless it is given one. */
bool monitor_is_wanted(const struct options *options);

/* Takes over `labels`. */
void monitor_open(struct monitor *monitor, const struct options *options, json_t *labels);

/* Replaces the metrics file, if there is one. */
void monitor_save(struct monitor *monitor);

/* Prints a period's members, which it takes over, and saves the metrics. */
void monitor_report(struct monitor *monitor, int64_t at_ns, json_t *members,
                    void (*print_rows)(const json_t *line, bool with_heading));

/* Returns false if something could not be written. */
bool monitor_close(struct monitor *monitor, struct error *error);

/* For the rows: a time in microseconds, or a dash. */
struct label row_microseconds(const json_t *object, const char *key);
