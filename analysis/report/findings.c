#include "analysis/report/findings.h"

#include <math.h>
#include <string.h>

#include "analysis/results/size_fit.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

static double figure(const json_t *run, const char *name, const char *key)
{
    return member_number(json_object_get(run, name), key);
}

static struct label at_size(const json_t *run)
{
    struct label text = {""};

    if (member_integer(run, "size") > 0)
        snprintf(text.text, sizeof(text.text), " at %.30s B",
                 format_count(member_integer(run, "size")).text);
    return text;
}

void findings_add_baseline(json_t *findings, const json_t *baseline)
{
    const json_t *rows = json_object_get(baseline, "rows");
    const json_t *item;
    size_t index;

    json_array_foreach (rows, index, item)
        if (index == 0 || !json_equal(json_object_get(item, "name"),
                                      json_object_get(json_array_get(rows, index - 1), "name")))
            warn_once(findings, "%s adds %s (%.1f%%) to the median round trip of %s%s.",
                      member_text(item, "name"), format_time(member_number(item, "added_ns")).text,
                      member_number(item, "added_percent"), member_text(item, "baseline_name"),
                      at_size(item).text);
    json_array_foreach (json_object_get(baseline, "fits"), index, item)
        if (isfinite(member_number(item, "per_byte_ns")))
            warn_once(findings, "Over all sizes, %s adds a fixed %s, and %s ns for each byte.",
                      member_text(item, "label"), format_time(member_number(item, "fixed_ns")).text,
                      format_significant(member_number(item, "per_byte_ns")).text);
}

/* Among the active runs of the first size, and of the first file if that holds a comparison. */
static void add_extremes(json_t *findings, const json_t *runs)
{
    const json_t *quickest = NULL;
    const json_t *slowest = NULL;
    const json_t *run;
    size_t index;

    json_array_foreach (runs, index, run) {
        double median_ns = figure(run, "rtt", "median_ns");

        if (!isfinite(median_ns) || json_object_get(run, "flows") ||
            (quickest &&
             (member_integer(run, "size") != member_integer(quickest, "size") ||
              (json_object_get(quickest, "ratio") &&
               !json_equal(json_object_get(run, "file"), json_object_get(quickest, "file"))))))
            continue;
        quickest = median_ns >= figure(quickest, "rtt", "median_ns") ? quickest : run;
        slowest = median_ns <= figure(slowest, "rtt", "median_ns") ? slowest : run;
    }
    if (quickest != slowest)
        warn_once(findings,
                  "%s%s has the lowest median round trip%s, %s. %s has the highest, %s, which is "
                  "%.2f times that.",
                  json_object_get(quickest, "ratio") ? "Of the paths compared, " : "",
                  member_text(quickest, "name"), at_size(quickest).text,
                  format_time(figure(quickest, "rtt", "median_ns")).text,
                  member_text(slowest, "name"),
                  format_time(figure(slowest, "rtt", "median_ns")).text,
                  figure(slowest, "rtt", "median_ns") / figure(quickest, "rtt", "median_ns"));
    else if (quickest)
        warn_once(findings, "The median round trip of %s%s is %s.", member_text(quickest, "name"),
                  at_size(quickest).text, format_time(figure(quickest, "rtt", "median_ns")).text);
    if (isfinite(figure(quickest, "rtt", "p99_ns")))
        warn_once(findings, "One round trip in a hundred of %s takes %s or more.",
                  member_text(quickest, "name"),
                  format_time(figure(quickest, "rtt", "p99_ns")).text);
}

static void add_of_run(json_t *findings, const json_t *run)
{
    const char *name = member_text(run, "name");
    const json_t *clocks = json_object_get(run, "skew") ? json_object_get(run, "skew") : run;
    const json_t *segment =
        json_array_get(json_object_get(json_object_get(clocks, "clock"), "segments"), 0);
    const json_t *receiver = json_array_get(json_object_get(run, "receivers"), 0);
    const json_t *flow = json_array_get(json_object_get(run, "flows"), 0);

    if (member_number(run, "received") == 0)
        warn_once(findings, "%s%s has no round trips%s%s.", name, at_size(run).text,
                  *member_text(run, "error") ? ": " : "", member_text(run, "error"));
    else if (member_integer(run, "lost") > 0)
        warn_once(findings, "%s%s had no reply to %s of %s.", name, at_size(run).text,
                  format_count(member_integer(run, "lost")).text,
                  format_count(member_integer(run, "sent")).text);
    if (isfinite(figure(json_object_get(run, "breakdown"), "stack_in", "median_ns")))
        warn_once(
            findings,
            "Of the %s round trip of %s, the network itself takes %s; the rest is in the hosts.",
            format_time(figure(run, "rtt", "median_ns")).text, name,
            format_time(figure(run, "network_rtt", "median_ns")).text);
    if (isfinite(member_number(segment, "drift_ppm")) && !member_flag(clocks, "synchronised"))
        warn_once(findings,
                  "The far clock%s drifts by %.2f ppm, which moves a naive one-way delay by %s "
                  "each second.",
                  member_flag(json_object_get(run, "conditions"), "far_clock_simulated")
                      ? ", which is simulated,"
                      : "",
                  member_number(segment, "drift_ppm"),
                  format_time(fabs(member_number(segment, "drift_ppm")) * 1e3).text);
    if (isfinite(member_number(receiver, "mbps")))
        warn_once(findings, "A stream over %s%s delivered %s Mbit/s to %s, and lost %s%%.",
                  member_text(run, "path"), at_size(run).text,
                  format_significant(member_number(receiver, "mbps")).text,
                  member_text(receiver, "address"),
                  format_significant(member_number(receiver, "lost_percent")).text);
    if (isfinite(figure(flow, "rtt", "median_ns")))
        warn_once(findings,
                  "At the tap, the slowest %s flow is from %s to %s, with a median of %s.", name,
                  member_text(flow, "source"), member_text(flow, "destination"),
                  format_time(figure(flow, "rtt", "median_ns")).text);
}

json_t *findings_of(const json_t *runs, const json_t *baseline)
{
    enum {
        FINDING_LIMIT = 12
    };
    json_t *findings = json_array();
    json_t *fits = size_fits(runs, 0, json_array_size(runs));
    const json_t *item;
    size_t index;

    findings_add_baseline(findings, baseline);
    add_extremes(findings, runs);
    json_array_foreach (fits, index, item)
        if (isfinite(member_number(item, "per_byte_ns")) &&
            json_array_size(findings) < FINDING_LIMIT)
            warn_once(findings, "The round trip of %s is a fixed %s, and %s ns for each byte.",
                      member_text(item, "label"), format_time(member_number(item, "fixed_ns")).text,
                      format_significant(member_number(item, "per_byte_ns")).text);
    json_array_foreach (runs, index, item)
        if (json_array_size(findings) < FINDING_LIMIT)
            add_of_run(findings, item);
    json_decref(fits);
    return findings;
}
