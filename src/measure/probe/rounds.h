/* Several runs taken in interleaved rounds, so that a noisy moment hits them all alike. */
#pragma once

#include "measure/probe/probing.h"

/*
 * Each row has its spec, its role and its targets. `results` must start empty, and gets one for
 * each row. A row that cannot run gets a result that says why; this fails only if none can.
 */
bool rounds_run(const struct probing *rows, size_t count, int64_t rounds,
                const struct output_spec *output, struct observer *observer,
                struct results *results, struct error *error);
