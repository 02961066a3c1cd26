#include "analysis/report/chart.h"

#include <math.h>
#include <string.h>

#include "core/base.h"
#include "core/text.h"

json_t *chart_add(json_t *charts, const char *section, const char *name, json_t *title,
                  const char *x, const char *y)
{
    int same = 0;

    for (size_t i = 0; i < json_array_size(charts); i++)
        same += strcmp(member_text(json_array_get(charts, i), "kind"), name) == 0;
    json_t *chart =
        json_pack("{so ss ss so ss ss s[]}", "name",
                  same ? json_sprintf("%s-%d", name, same + 1) : json_string(name), "kind", name,
                  "section", section, "title", title, "x", x, "y", y, "series");

    json_array_append_new(charts, chart);
    return chart;
}

json_t *chart_series(json_t *chart, const char *label, size_t colour, const char *style)
{
    json_t *points = json_array();

    json_array_append_new(json_object_get(chart, "series"),
                          json_pack("{so sI ss so}", "label", text_json("%s", label), "colour",
                                    (json_int_t)colour, "style", style, "points", points));
    return points;
}

void chart_point(json_t *points, double x, double y)
{
    if (isfinite(x) && isfinite(y))
        json_array_append_new(points, json_pack("[f f]", x, y));
}

void chart_bar(json_t *points, size_t row, double from, double to)
{
    if (isfinite(from) && isfinite(to))
        json_array_append_new(points, json_pack("[f f f]", (double)row, from, to));
}

void charts_prune(json_t *charts)
{
    for (size_t i = json_array_size(charts); i-- > 0;) {
        json_t *series = json_object_get(json_array_get(charts, i), "series");

        for (size_t j = json_array_size(series); j-- > 0;)
            if (json_array_size(json_object_get(json_array_get(series, j), "points")) == 0)
                json_array_remove(series, j);
        if (json_array_size(series) == 0)
            json_array_remove(charts, i);
    }
}

/* Okabe and Ito's colours, with grey for their yellow, which is lost on white; then Paul Tol's. */
const char *chart_colour(const json_t *series)
{
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                          "#e69f00", "#56b4e9", "#000000", "#999999",
                                          "#332288", "#882255", "#999933", "#44aa99"};

    return colours[(size_t)member_integer(series, "colour") % COUNT_OF(colours)];
}
