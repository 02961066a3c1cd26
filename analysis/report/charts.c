#include "analysis/report/charts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/stats/breakdown.h"
#include "core/text.h"

enum {
    BAR_LIMIT = 10,
    BLACK = 6,
    GREY = 7,
};

size_t charting_colour(struct charting *charting, const char *name)
{
    if (!json_object_get(charting->names, name))
        json_object_set_new(charting->names, name,
                            json_integer((json_int_t)json_object_size(charting->names)));
    return (size_t)member_integer(charting->names, name);
}

/* Adds a point to the series of that name, in order of x. */
static void add_to_curve(struct charting *charting, json_t *chart, const char *name, double x,
                         double y)
{
    const json_t *all = json_object_get(chart, "series");
    json_t *points = NULL;
    size_t at = 0;

    if (!(x > 0) || !isfinite(x) || !isfinite(y))
        return;
    for (size_t i = 0; i < json_array_size(all); i++)
        if (strcmp(member_text(json_array_get(all, i), "label"), name) == 0)
            points = json_object_get(json_array_get(all, i), "points");
    if (!points)
        points = chart_series(chart, name, charting_colour(charting, name), "both");
    while (at < json_array_size(points) &&
           json_number_value(json_array_get(json_array_get(points, at), 0)) < x)
        at++;
    json_array_insert_new(points, at, json_pack("[f f]", x, y));
}

/* Empties a chart in which no curve has two values of x. Returns the range of x. */
static bool keep_if_curved(json_t *chart, double range[2])
{
    json_t *all = json_object_get(chart, "series");
    bool curved = false;

    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (size_t i = 0; i < json_array_size(all); i++) {
        const json_t *points = json_object_get(json_array_get(all, i), "points");
        double first = json_number_value(json_array_get(json_array_get(points, 0), 0));
        double last = json_number_value(
            json_array_get(json_array_get(points, json_array_size(points) - 1), 0));

        curved |= last > first;
        range[0] = fmin(range[0], first);
        range[1] = fmax(range[1], last);
    }
    if (!curved)
        json_array_clear(all);
    return curved;
}

static void add_size_charts(struct charting *charting, const json_t *runs)
{
    for (int variant = 0; variant < 4; variant++) {
        bool log = variant & 1;
        bool jitter = variant & 2;
        json_t *chart = chart_add(
            charting->charts, "Against size", jitter ? "jitter-by-size" : "latency-by-size",
            text_json("%s against size%s", jitter ? "Jitter" : "Median round trip",
                      log ? ", logarithmic" : ""),
            "payload (bytes)",
            jitter ? "MAD of jitter (% of the median)" : "median round trip (µs)");
        const json_t *run;
        size_t index;

        json_object_update_new(chart, json_pack("{sb sb}", "log_x", log, "log_y", log));
        json_array_foreach (runs, index, run)
            add_to_curve(charting, chart, member_text(run, "name"), member_number(run, "size"),
                         jitter ? 100 * member_number(run, "jitter_share")
                                : member_number(json_object_get(run, "rtt"), "median_ns") / 1e3);
        keep_if_curved(chart, (double[2]){0});
    }
}

/* The mean over a stream's receivers. */
static double mbps_of(const json_t *stream)
{
    const json_t *receivers = json_object_get(stream, "receivers");
    double sum = 0;

    for (size_t i = 0; i < json_array_size(receivers); i++)
        sum += member_number(json_array_get(receivers, i), "mbps");
    return sum / (double)json_array_size(receivers);
}

static void add_streams(struct charting *charting, json_t *charts[3], const json_t *run)
{
    const json_t *stream;
    size_t index;

    json_array_foreach (json_object_get(run, "runs"), index, stream) {
        const json_t *receivers = json_object_get(stream, "receivers");
        bool outward =
            !json_object_get(json_array_get(receivers, json_array_size(receivers) - 1), "sender");
        bool paced = member_number(stream, "offered_per_s") > 0;
        json_t *name =
            text_json("%s%s%s", member_text(stream, "path"),
                      member_flag(run, "to_group") ? " to a group" : "",
                      member_integer(stream, "messages_per_packet") > 1 ? ", batched" : "");
        json_t *ramped = text_json("%s, highest of a ramp", json_string_value(name));
        json_t *sized =
            text_json("%s, %d B", json_string_value(name), (int)member_integer(stream, "size"));

        if (json_array_size(receivers) == 1 && (!paced || member_flag(stream, "highest")))
            add_to_curve(charting, charts[0], json_string_value(paced ? ramped : name),
                         member_number(stream, "size"), mbps_of(stream));
        if (json_array_size(receivers) == 1)
            add_to_curve(charting, charts[1], json_string_value(sized),
                         member_number(stream, "offered_per_s") * member_number(stream, "size") *
                             8e-6,
                         mbps_of(stream));
        if (outward && !paced && json_array_size(receivers) > 1)
            add_to_curve(charting, charts[2], json_string_value(sized),
                         (double)json_array_size(receivers), mbps_of(stream));
        json_decref(name);
        json_decref(ramped);
        json_decref(sized);
    }
}

static void add_throughput_charts(struct charting *charting, const json_t *runs)
{
    static const char *const limits[][2] = {{"rated_mbps", "rated speed"},
                                            {"tcp_mbps", "bulk TCP"}};
    const char *axis = "payload received (Mbit/s)";
    json_t *charts[] = {chart_add(charting->charts, "Throughput", "throughput-by-size",
                                  json_string("Throughput against size"), "payload (bytes)", axis),
                        chart_add(charting->charts, "Throughput", "throughput-by-rate",
                                  json_string("Throughput against the rate offered"),
                                  "payload offered (Mbit/s)", axis),
                        chart_add(charting->charts, "Throughput", "fan-out",
                                  json_string("Throughput at each receiver"), "receivers", axis)};
    double capacities[] = {NAN, NAN};
    double range[2];

    json_object_set_new(charts[0], "log_x", json_true());
    for (size_t i = 0; i < json_array_size(runs); i++) {
        add_streams(charting, charts, json_array_get(runs, i));
        for (size_t limit = 0; limit < COUNT_OF(limits); limit++)
            capacities[limit] =
                fmax(capacities[limit], member_number(json_array_get(runs, i), limits[limit][0]));
    }
    for (size_t i = 0; i < COUNT_OF(charts); i++) {
        if (!keep_if_curved(charts[i], range))
            continue;
        json_object_set_new(charts[i], "log_y", json_true());
        json_object_set_new(charts[i], "log_x", json_boolean(i < 2));
        for (size_t limit = 0; limit < COUNT_OF(limits); limit++) {
            json_t *points =
                chart_series(charts[i], limits[limit][1], limit ? GREY : BLACK, "dashed");

            chart_point(points, range[0], capacities[limit]);
            chart_point(points, range[1], capacities[limit]);
        }
    }
}

static bool splits_the_stacks(const json_t *run)
{
    return json_is_object(json_object_get(run, "breakdown")) &&
           strcmp(member_text(json_object_get(run, "stamps"), "t4"), "user") != 0;
}

/* Means, since medians do not add up. Runs with user stamps are drawn only if all have them. */
static void add_breakdown_chart(struct charting *charting, const json_t *runs)
{
    static const char *const labels[PARTS] = {"sender's stack, out", "network", "reflector",
                                              "sender's stack, in", "sender, other"};
    json_t *chart = chart_add(charting->charts, "Where the time goes", "breakdown",
                              json_string("The parts of a round trip"), "mean time (µs)", "");
    json_t *rows = json_array();
    json_t *bars[PARTS];
    bool any_split = false;
    const json_t *run;
    size_t index;

    json_array_foreach (runs, index, run)
        any_split |= splits_the_stacks(run);
    for (size_t part = 0; part < PARTS; part++)
        bars[part] = chart_series(
            chart,
            part == PART_NETWORK && !any_split ? "network and both hosts' stacks" : labels[part],
            GREY + part, "bars");
    json_array_foreach (runs, index, run) {
        const json_t *parts = json_object_get(run, "breakdown");
        double from = 0;

        if (!json_is_object(parts) || json_array_size(rows) == BAR_LIMIT ||
            splits_the_stacks(run) != any_split)
            continue;
        for (size_t part = 0; part < PARTS; part++) {
            double to =
                from + member_number(json_object_get(parts, part_names[part]), "mean_ns") / 1e3;

            chart_bar(bars[part], json_array_size(rows), from, to);
            from = isfinite(to) ? to : from;
        }
        json_array_append_new(rows, text_json("%s, %d B", member_text(run, "name"),
                                              (int)member_integer(run, "size")));
    }
    json_object_set_new(chart, "rows", rows);
}

static void add_clock_chart(struct charting *charting, const json_t *result)
{
    static const struct {
        const char *key;
        const char *label;
        size_t colour;
        const char *style;
    } curves[] = {
        {"naive_forward_ns", "naive forward", 1, "dots"},
        {"naive_reverse_ns", "naive reverse", 4, "dots"},
        {"upper_ns", "fitted envelopes", BLACK, "dashed"},
        {"lower_ns", "", BLACK, "dashed"},
        {"forward_ns", "corrected forward", 0, "thin"},
        {"reverse_ns", "corrected reverse", 5, "thin"},
        {"round_trip_ns", "round trip", 2, "line"},
    };
    const json_t *trace = json_object_get(result, "trace");
    json_t *chart = chart_add(
        charting->charts, "Clocks", "clocks",
        text_json("One-way delay, the least of each moment%s%s",
                  member_flag(result, "trace_is_shifted") ? "; naive less the first offset" : "",
                  member_flag(json_object_get(result, "conditions"), "far_clock_simulated")
                      ? " (simulated clock)"
                      : ""),
        "time (s)", "delay (µs)");

    for (size_t curve = 0; curve < COUNT_OF(curves); curve++) {
        json_t *points =
            chart_series(chart, curves[curve].label, curves[curve].colour, curves[curve].style);

        for (size_t i = 0; i < json_array_size(trace); i++)
            chart_point(points, member_number(json_array_get(trace, i), "at_ns") / 1e9,
                        member_number(json_array_get(trace, i), curves[curve].key) / 1e3);
    }
}

static void add_flow_chart(struct charting *charting, const json_t *run)
{
    const json_t *flows = json_object_get(run, "flows");
    json_t *chart =
        chart_add(charting->charts, "Passive timing", "flows",
                  text_json("%s: the flows with the highest median", member_text(run, "name")),
                  "tap to responder and back (µs)", "");
    json_t *bars = chart_series(chart, member_text(run, "name"),
                                charting_colour(charting, member_text(run, "name")), "bars");
    json_t *rows = json_array();

    for (size_t i = 0; i < MIN(json_array_size(flows), BAR_LIMIT); i++) {
        const json_t *flow = json_array_get(flows, i);
        int port = (int)member_integer(flow, "source_port");

        chart_bar(bars, i, 0, member_number(json_object_get(flow, "rtt"), "median_ns") / 1e3);
        json_array_append_new(rows,
                              text_json("%s%s%.0d > %s", member_text(flow, "source"),
                                        port ? ":" : "", port, member_text(flow, "destination")));
    }
    json_object_set_new(chart, "rows", rows);
}

json_t *charting_finish(struct charting *charting, const json_t *runs)
{
    const json_t *run;
    size_t index;

    charting->names = json_object();
    charting->charts = json_array();
    json_array_foreach (runs, index, run)
        if (json_object_get(run, "rtt"))
            charting_colour(charting, member_text(run, "name"));
    add_size_charts(charting, runs);
    add_throughput_charts(charting, runs);
    add_breakdown_chart(charting, runs);
    json_array_foreach (runs, index, run) {
        const json_t *clocks = json_object_get(run, "skew") ? json_object_get(run, "skew") : run;

        if (json_object_get(clocks, "trace"))
            add_clock_chart(charting, clocks);
    }
    json_array_foreach (runs, index, run)
        if (json_array_size(json_object_get(run, "flows")) > 0)
            add_flow_chart(charting, run);
    add_distribution_charts(charting);
    charts_prune(charting->charts);
    json_decref(charting->shapes);
    json_decref(charting->names);
    return charting->charts;
}
