/* Clocks and one-way delays as JSON. */
#pragma once

#include "analysis/clock/skew.h"

/* The CLOCK object of docs/formats.md. */
json_t *clock_json(const struct clock_result *clock);

json_t *one_way_json(const struct one_way *delays);
json_t *skew_json(const struct skew_result *skew);
