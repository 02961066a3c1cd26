/* The charts of throughput: against size, against the rate offered, and against receivers. */
#pragma once

#include "analysis/report/chart.h"
#include "analysis/results/results.h"

void add_stream_charts(struct charts *charts, struct texts *palette, const struct results *results);
