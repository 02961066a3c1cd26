/* loop: probes out of one port and into another, with both ends in this process. */
#pragma once

#include "analysis/results/results.h"
#include "measure/observer.h"
#include "measure/spec/output_spec.h"
#include "measure/spec/run_spec.h"

/* The kind of path that it uses: the first that can join two ports. */
const struct path_kind *loop_path_kind(void);

/* The spec needs no host and no path. Its far end is the second port. */
bool loop_measure(const struct run_spec *spec, const struct output_spec *output,
                  struct observer *observer, struct results *results, struct error *error);
