#include "cli/print_clock.h"

#include <math.h>

#include "cli/output.h"
#include "cli/print_runs.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

enum {
    ROW_LIMIT = 12
};

static const json_t *clock_list(const json_t *result, const char *key)
{
    return json_object_get(json_object_get(result, "clock"), key);
}

static double figure(const json_t *result, const char *name, const char *key)
{
    return member_number(json_object_get(result, name), key);
}

/* The mean of the directions that have a delay. */
static double typical_delay_ns(const json_t *result)
{
    double forward_ns = fabs(figure(result, "forward", "median_ns"));
    double reverse_ns = fabs(figure(result, "reverse", "median_ns"));

    return (fmin(forward_ns, reverse_ns) + fmax(forward_ns, reverse_ns)) / 2;
}

/* Every digit down to the nanosecond, which a double would lose for clocks decades apart. */
static void add_offset(struct table *table, const json_t *segment)
{
    int64_t ns = member_integer(segment, "offset_ns");
    uint64_t size_ns = ns < 0 ? -(uint64_t)ns : (uint64_t)ns;
    int digits = size_ns >= 1000000000 ? 9 : size_ns >= 1000000 ? 6 : 3;
    uint64_t unit_ns = (uint64_t)pow(10, digits);

    if (!json_is_integer(json_object_get(segment, "offset_ns"))) {
        table_cell(table, "-");
        table_cell(table, "-");
        return;
    }
    table_cell(table, "%s%s.%0*d %s", ns < 0 ? "-" : "",
               format_count((int64_t)(size_ns / unit_ns)).text, digits, (int)(size_ns % unit_ns),
               digits == 9   ? "s"
               : digits == 6 ? "ms"
                             : "µs");
    if (json_is_integer(json_object_get(segment, "offset_low_ns")))
        table_cell(
            table, "±%s",
            format_time((double)MAX(difference(ns, member_integer(segment, "offset_low_ns")),
                                    difference(member_integer(segment, "offset_high_ns"), ns)))
                .text);
    else
        table_cell(table, "-");
}

static void add_segment(struct table *table, const json_t *segment)
{
    double drift = member_number(segment, "drift_ppm");
    double bound = fmax(drift - member_number(segment, "drift_low_ppm"),
                        member_number(segment, "drift_high_ppm") - drift);

    table_row(table, "%s-%s", format_count(member_integer(segment, "first")).text,
              format_count(member_integer(segment, "last")).text);
    table_cell(table, isfinite(drift) ? "%.3f" : "-", drift);
    table_cell(table, isfinite(bound) ? "±%s" : "-", format_significant(bound).text);
    add_offset(table, segment);
}

void print_clock(const json_t *result)
{
    const json_t *segments = clock_list(result, "segments");
    const json_t *steps = clock_list(result, "steps");
    struct table table = {0};

    table_heading(&table, "samples|drift (ppm)|bound|offset at first|bound");
    for (size_t i = 0; i < MIN(json_array_size(segments), ROW_LIMIT); i++)
        add_segment(&table, json_array_get(segments, i));
    table_print(&table);
    for (size_t i = 0; i < MIN(json_array_size(steps), ROW_LIMIT); i++)
        print_paragraph("A clock stepped at sample %s: the offset changed by %s.",
                        format_count(member_integer(json_array_get(steps, i), "at")).text,
                        format_time(member_number(json_array_get(steps, i), "size_ns")).text);
    if (json_array_size(segments) > ROW_LIMIT)
        print_paragraph("--json lists all %zu segments and %zu steps.", json_array_size(segments),
                        json_array_size(steps));
}

static void add_time(struct table *table, double ns)
{
    table_cell(table, "%s", isfinite(ns) ? format_time(ns).text : "-");
}

static void print_timeline(const json_t *timeline)
{
    static const char *const keys[] = {"naive_forward_ns", "naive_reverse_ns", "forward_ns",
                                       "reverse_ns"};
    struct table table = {0};
    const json_t *row;
    size_t index;

    table_heading(&table, "median at|naive forward|naive reverse|forward|reverse|their sum");
    json_array_foreach (timeline, index, row) {
        table_row(&table, "%s", format_time(member_number(row, "at_ns")).text);
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            add_time(&table, member_number(row, keys[i]));
        add_time(&table, member_number(row, "forward_ns") + member_number(row, "reverse_ns"));
    }
    table_print(&table);
    putchar('\n');
}

void print_one_way_delays(const json_t *result)
{
    static const char *const names[] = {"forward", "reverse", "network_rtt", "rtt"};
    const json_t *timeline = json_object_get(result, "timeline");
    struct table table = {0};
    double unit_ns;
    char heading[16];

    if (json_array_size(timeline) > 0 && !member_flag(result, "synchronised"))
        print_timeline(timeline);
    snprintf(heading, sizeof(heading), "(%s)", table_unit(typical_delay_ns(result), &unit_ns));
    table_distribution_heading(&table, heading);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (figure(result, names[i], "count") > 0)
            table_distribution(&table, names[i], json_object_get(result, names[i]), unit_ns);
    table_print(&table);
}

static const json_t *longest_segment(const json_t *segments)
{
    const json_t *longest = NULL;
    const json_t *segment;
    size_t index;

    json_array_foreach (segments, index, segment)
        if (!longest || member_integer(segment, "last") - member_integer(segment, "first") >
                            member_integer(longest, "last") - member_integer(longest, "first"))
            longest = segment;
    return longest;
}

static void print_drift_in_words(const json_t *result, bool both_ways)
{
    const json_t *segments = clock_list(result, "segments");
    const json_t *segment = longest_segment(segments);
    double drift = member_number(segment, "drift_ppm");
    double delay_ns = typical_delay_ns(result);

    if (!isfinite(drift))
        print_paragraph("There is too little data to tell the drift.");
    else if (fabs(drift) < 0.0005)
        print_paragraph("The clocks keep the same rate, to three decimals of a ppm.");
    else if (!both_ways)
        print_paragraph("The far clock %s %s a second.", drift > 0 ? "gains" : "loses",
                        format_time(fabs(drift) * 1000).text);
    else
        print_paragraph(
            "The far clock %s %s a second, so its drift exceeds the one-way delay of %s "
            "after %s s. A round trip is timed on one clock, and is free of it.",
            drift > 0 ? "gains" : "loses", format_time(fabs(drift) * 1000).text,
            format_time(delay_ns).text, format_significant(delay_ns / fabs(drift) / 1000).text);
    if (member_number(segment, "drift_low_ppm") < 0 && member_number(segment, "drift_high_ppm") > 0)
        print_paragraph("The drift's bound includes zero; a longer run narrows it.");
    if (json_array_size(segments) > json_array_size(clock_list(result, "steps")) + 1)
        print_paragraph("The rate wandered, or both routes changed, so the fit is in segments.");
}

void print_clock_conclusion(const json_t *result)
{
    bool both_ways = figure(result, "naive_forward", "count") > 0 &&
                     figure(result, "naive_reverse", "count") > 0;
    double lowest_ns =
        fmin(figure(result, "naive_forward", "min_ns"), figure(result, "naive_reverse", "min_ns"));

    if (member_flag(result, "synchronised")) {
        print_paragraph("The clocks are taken as synchronised: forward and reverse are plain "
                        "differences, and any offset is in them.");
        return;
    }
    print_drift_in_words(result, both_ways);
    if (lowest_ns < 0)
        print_paragraph("A naive delay of %s is impossible, which proves that the clocks differ.",
                        format_time(lowest_ns).text);
    if (both_ways)
        print_paragraph("The offset, forward and reverse assume equal minimum delays both ways. No "
                        "number of probes can check that; the bounds hold whatever the asymmetry.");
    else
        print_paragraph("With packets in one direction only, the offset cannot be known: the delay "
                        "shown is its variation above the quickest packets.");
}
