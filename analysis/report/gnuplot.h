/* Has gnuplot draw a chart. */
#pragma once

#include "analysis/report/chart.h"

enum chart_format {
    CHART_SVG,
    CHART_PNG,
};

/* The caller frees the bytes, which end with a zero after `size`. NULL if it fails. */
char *chart_draw(const struct chart *chart, enum chart_format format, size_t *size,
                 struct error *error);
