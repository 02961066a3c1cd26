/* The formats of export that fill a folder. Each adds "files" to the result. */
#pragma once

#include "analysis/report/chart.h"
#include "cli/options.h"

bool export_charts(const struct options *options, enum chart_format format, json_t *result,
                   struct error *error);
bool export_opendds(const struct options *options, json_t *result, struct error *error);
