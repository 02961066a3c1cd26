/* The result of twohop skew. */
#pragma once

#include "analysis/stats/exchanges.h"

/* Adds what one_way_analyse() does, the round trip, and the counts of exchanges. */
bool skew_analyse(const struct exchanges *exchanges, bool synchronised, json_t *result,
                  json_t *warnings, struct error *error);
