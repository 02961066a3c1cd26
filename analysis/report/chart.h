/*
 * A chart as data: {name, section, title, x, y, note, series: [{label, colour, style, points}]},
 * with any of log_x, log_y, nines and rows. Styles are line, dots, both, dashed, boxes and bars.
 */
#pragma once

#include <jansson.h>

#include "core/error.h"

enum chart_format {
    CHART_INLINE, /* SVG without title or key, which the page gives as text */
    CHART_SVG,
    CHART_PNG,
};

/* Appends a chart, and returns it. A name that is taken gets a number. */
json_t *chart_add(json_t *charts, const char *section, const char *name, json_t *title,
                  const char *x, const char *y);

/* Returns the series' points, for chart_point(). */
json_t *chart_series(json_t *chart, const char *label, size_t colour, const char *style);

/* One that is not finite is left out. A bar is its row, and where it starts and ends. */
void chart_point(json_t *points, double x, double y);
void chart_bar(json_t *points, size_t row, double from, double to);

/* Takes out the series without points, and then the charts without series. */
void charts_prune(json_t *charts);

/* As "#rrggbb", from a set that people with any kind of colour blindness can tell apart. */
const char *chart_colour(const json_t *series);

/* Has gnuplot draw it. The caller frees the bytes, which end with a zero after `size`. */
char *chart_draw(const json_t *chart, enum chart_format format, size_t *size, struct error *error);
