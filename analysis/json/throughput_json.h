/* The result of throughput as JSON; and back, from a run file or from another host's twohop. */
#pragma once

#include "analysis/results/throughput_result.h"

/* The members of its main stream also stand at the top. */
json_t *throughput_json(const struct throughput_result *throughput);
/* NULL unless it has streams, each with a receiver. */
struct throughput_result *throughput_from_json(const json_t *object);
