/* The charts of single samples: timeline, histogram, density, quantiles and tail. */
#include <stdlib.h>

#include "analysis/report/charts.h"
#include "analysis/stats/shapes.h"
#include "core/text.h"
#include "core/units.h"

static json_t *shapes_of(const int64_t *values, size_t count, double low_share, double bandwidth_ns)
{
    struct bins bins = bins_of_values(values, count);
    json_t *shapes = json_pack("{so so so so so}", "timeline", shape_timeline(values, count),
                               "histogram", shape_histogram(bins, 0.05, 0.95), "density",
                               shape_density(bins, low_share, 0.99, bandwidth_ns), "quantiles",
                               shape_quantiles(bins), "tail", shape_tail(bins));

    free(bins.items);
    return shapes;
}

void charting_visit(void *context, json_t *run, const struct run_samples *samples)
{
    struct charting *charting = context;
    const char *name = member_text(run, "name");

    if (!charting->shapes)
        charting->shapes = json_object();
    if (member_integer(run, "received") == 0)
        return;
    if (json_object_get(charting->shapes, name) ||
        json_object_size(charting->shapes) == DRAWN_SERIES)
        charting->left_out = true;
    else
        json_object_set_new(
            charting->shapes, name,
            json_pack(
                "{sI so so}", "size", (json_int_t)member_integer(run, "size"), "latency",
                shapes_of(samples->rtts_ns, samples->count, 0, charting->bandwidth_ns), "jitter",
                shapes_of(samples->jitters_ns, samples->count, 0.01, charting->bandwidth_ns)));
}

static void copy_points(json_t *to, const json_t *from, double x_scale, double y_scale)
{
    for (size_t i = 0; i < json_array_size(from); i++)
        chart_point(to, json_number_value(json_array_get(json_array_get(from, i), 0)) * x_scale,
                    json_number_value(json_array_get(json_array_get(from, i), 1)) * y_scale);
}

static void add_overlays(struct charting *charting, const char *figure, const char *axis,
                         bool positive)
{
    const char *word = positive ? "Round trip" : "Jitter";
    json_t *charts = charting->charts;
    json_t *density =
        chart_add(charts, word, positive ? "latency-density" : "jitter-density",
                  text_json("%s: density, %s 99%%", word, positive ? "up to" : "from 1 to"), axis,
                  "share for each µs");
    json_t *quantiles = chart_add(charts, word, positive ? "latency-quantiles" : "jitter-quantiles",
                                  text_json("%s: quantiles", word), "quantile (%)", axis);
    json_t *tail = chart_add(charts, word, positive ? "latency-tail" : "jitter-tail",
                             text_json("%s: the tail", word), "percentile (%)", axis);
    const char *name;
    json_t *entry;

    json_object_set_new(quantiles, "log_y", json_boolean(positive));
    json_object_set_new(tail, "nines", json_true());
    json_object_set_new(tail, "log_y", json_boolean(positive));
    /* Paths that differ tenfold would otherwise flatten one another. */
    json_object_set_new(density, "log_x", json_boolean(positive));
    json_object_foreach (charting->shapes, name, entry) {
        const json_t *shapes = json_object_get(entry, figure);
        const json_t *kernel = json_object_get(shapes, "density");
        size_t colour = charting_colour(charting, name);
        int size = charting->left_out ? (int)member_integer(entry, "size") : 0;
        json_t *text = text_json(size ? "%s, %d B" : "%s", name, size);
        const char *label = json_string_value(text);

        copy_points(chart_series(density, label, colour, "line"), json_object_get(kernel, "points"),
                    1e-3, 1e3);
        copy_points(chart_series(quantiles, label, colour, "line"),
                    json_object_get(shapes, "quantiles"), 1, 1e-3);
        copy_points(chart_series(tail, label, colour, "line"), json_object_get(shapes, "tail"), 1,
                    1e-3);
        json_decref(text);
    }
}

static void add_own(struct charting *charting, const char *name, const json_t *entry, bool latency)
{
    const char *axis = latency ? "round trip (µs)" : "jitter (µs)";
    const json_t *shapes = json_object_get(entry, latency ? "latency" : "jitter");
    const json_t *histogram = json_object_get(shapes, "histogram");
    double from = member_number(histogram, "from_ns") / 1e3;
    double width = (member_number(histogram, "to_ns") / 1e3 - from) / (double)HISTOGRAM_BINS;
    int size = (int)member_integer(entry, "size");
    json_t *section = text_json(size ? "%s, %d B" : "%s", name, size);
    size_t colour = charting_colour(charting, name);
    json_t *timeline =
        chart_add(charting->charts, json_string_value(section),
                  latency ? "latency-timeline" : "jitter-timeline",
                  text_json("%s: timeline, with every spike", latency ? "Round trip" : "Jitter"),
                  "sample", axis);
    json_t *chart = chart_add(charting->charts, json_string_value(section),
                              latency ? "latency-histogram" : "jitter-histogram",
                              text_json("%s: 5 to 95%%, which leaves out %s samples",
                                        latency ? "Round trip" : "Jitter",
                                        format_count(member_integer(histogram, "excluded")).text),
                              axis, "samples");
    json_t *boxes = chart_series(chart, name, colour, "boxes");

    json_object_set_new(timeline, "log_y", json_boolean(latency));
    copy_points(chart_series(timeline, name, colour, "thin"), json_object_get(shapes, "timeline"),
                1, 1e-3);
    for (size_t bin = 0; bin < (width > 0 ? HISTOGRAM_BINS : 1); bin++)
        chart_point(boxes, from + ((double)bin + 0.5) * width,
                    json_number_value(json_array_get(json_object_get(histogram, "counts"), bin)));
    json_decref(section);
}

void add_distribution_charts(struct charting *charting)
{
    const char *name;
    json_t *entry;

    add_overlays(charting, "latency", "round trip (µs)", true);
    add_overlays(charting, "jitter", "jitter (µs)", false);
    json_object_foreach (charting->shapes, name, entry) {
        add_own(charting, name, entry, true);
        add_own(charting, name, entry, false);
    }
}
