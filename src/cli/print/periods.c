#include "cli/print/periods.h"

#include <stdio.h>

#include "core/units.h"

#define PING_ROW "%9s %9s %10s %6s %8s %9s %8s %8s\n"
#define SKEW_ROW "%9s %9s %10s %9s %9s %19s %9s\n"
#define CAPTURE_ROW "%8s  %-13s  %9s  %10s  %9s  %9s  %9s\n"

static struct label seconds(int64_t ns)
{
    return format_significant((double)ns / 1e9);
}

static struct label microseconds(const struct distribution *distribution, enum statistic statistic)
{
    return format_figure(distribution_get(distribution, statistic) / 1000);
}

static struct label probes_of(const struct period_counts *counts)
{
    return format_count(counts->sent + counts->unsent);
}

/* A probe that could not be sent had no reply either. */
static struct label unanswered_of(const struct period_counts *counts)
{
    return format_count(counts->unanswered + counts->unsent);
}

static void print_ping_row(const struct probe_period *period, bool with_heading)
{
    const struct period_counts *counts = &period->counts;
    const struct distribution *rtt = &period->rtt;

    if (with_heading)
        printf(PING_ROW, "at (s)", "probes", "unanswered", "late", "min us", "median us", "p99 us",
               "max us");
    printf(PING_ROW, seconds(period->at_ns).text, probes_of(counts).text,
           unanswered_of(counts).text, format_count(counts->late).text,
           microseconds(rtt, STAT_MIN).text, microseconds(rtt, STAT_MEDIAN).text,
           microseconds(rtt, STAT_P99).text, microseconds(rtt, STAT_MAX).text);
}

static void print_skew_row(const struct probe_period *period, bool with_heading)
{
    const struct segment_result segment = period_latest_segment(period);
    double drift_bound = (segment.drift_high_ppm - segment.drift_low_ppm) / 2;
    double offset_bound_ns =
        (ns_or_nan(segment.offset_high_ns) - ns_or_nan(segment.offset_low_ns)) / 2;

    if (with_heading && period->far_clock_simulated)
        puts("The far clock is simulated.");
    if (with_heading)
        printf(SKEW_ROW, "at (s)", "probes", "unanswered", "drift ppm", "+- ppm", "offset us",
               "+- us");
    printf(SKEW_ROW, seconds(period->at_ns).text, probes_of(&period->counts).text,
           unanswered_of(&period->counts).text, format_decimals(segment.drift_ppm, 3).text,
           format_decimals(drift_bound, 3).text,
           format_decimals(ns_or_nan(segment.offset_ns) / 1e3, 3).text,
           format_decimals(offset_bound_ns / 1e3, 3).text);
}

void print_probe_period(const struct probe_period *period, bool with_heading)
{
    if (period->compares_clocks)
        print_skew_row(period, with_heading);
    else
        print_ping_row(period, with_heading);
}

void print_capture_period(const struct capture_period *period, bool with_heading)
{
    if (with_heading)
        printf(CAPTURE_ROW, "at (s)", "protocol", "count", "unanswered", "median us", "max us",
               "dropped");
    for (int i = 0; i < PROTOCOLS; i++) {
        const struct protocol_result *protocol = &period->protocols[i];

        if (protocol_was_seen(protocol))
            printf(CAPTURE_ROW, seconds(period->at_ns).text, protocol_names[i],
                   format_count(protocol->rtt.count).text, format_count(protocol->unanswered).text,
                   microseconds(&protocol->rtt, STAT_MEDIAN).text,
                   microseconds(&protocol->rtt, STAT_MAX).text, format_count(period->dropped).text);
    }
}
