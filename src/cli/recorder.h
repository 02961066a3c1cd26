/*
 * Takes samples from the sender, and does the slow work on them out of its way: the run file, the
 * statistics and the progress line.
 */
#pragma once

#include "analysis/stats/periods.h"
#include "analysis/stats/summary.h"
#include "cli/monitor.h"
#include "core/run_file/run_writer.h"
#include "probe/exchange.h"

/* Where a run's samples go. Any may be NULL. */
struct destination {
    struct run_writer *writer;
    struct summary *summary;
    struct monitor *monitor;
    struct periods *periods; /* which go to the monitor */
};

struct recorder;

/*
 * A ping-pong run has pauses in which to do the work. A paced one has none, so with `threaded` a
 * second thread does it.
 */
struct recorder *recorder_create(struct destination destination, const char *label, bool threaded);
struct sample_sink recorder_sink(struct recorder *recorder);

/* Ends the run if the file or a period cannot be written. */
struct idle_hook recorder_idle_hook(struct recorder *recorder);

/* Passes on what is left. */
void recorder_destroy(struct recorder *recorder);
