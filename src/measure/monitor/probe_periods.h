/* The figures and the metrics of each period of a ping or a skew. */
#pragma once

#include "measure/monitor/monitor.h"

struct probe_monitor {
    struct monitor monitor;
    bool compares_clocks;
    struct one_way_request clocks;
};

/* Saves the metrics at zero, so that a target that never answers is seen not to. */
void probe_monitor_start(struct probe_monitor *monitor);

/* The periods of a run, which go to the monitor. */
struct periods *probe_monitor_periods(struct probe_monitor *monitor,
                                      const struct conditions *conditions);
