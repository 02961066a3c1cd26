/* The charts that a set of results calls for. */
#pragma once

#include "analysis/report/sample_charts.h"

/* `drawn` has the shapes of their samples. */
struct charts charts_of(const struct results *results, const struct drawn_runs *drawn);
