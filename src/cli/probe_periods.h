/* The rows and the metrics of each period of a ping or a skew. */
#pragma once

#include "analysis/stats/periods.h"
#include "cli/monitor.h"

/* Period sinks, whose context is a monitor. */
void ping_period_report(void *monitor, struct period *period);
void skew_period_report(void *monitor, struct period *period);

/* Saves the metrics at zero, so that a target that never answers is seen not to. */
void probe_periods_start(struct monitor *monitor);
