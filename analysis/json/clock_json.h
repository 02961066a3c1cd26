/* Clocks and one-way delays as JSON. */
#pragma once

#include "analysis/clock/peers.h"

/* The CLOCK object of docs/formats.md. */
json_t *clock_json(const struct clock_result *clock);

json_t *sample_offset_json(const struct sample_offset *sample);
json_t *one_way_json(const struct one_way *delays);
json_t *skew_json(const struct skew_result *skew);
json_t *skew_results_json(const struct skew_results *results);
