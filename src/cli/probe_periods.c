#include "cli/probe_periods.h"

#include <math.h>

#include "analysis/stats/distribution.h"
#include "analysis/clock/skew.h"
#include "core/base.h"
#include "core/text.h"

#define PING_ROW "%9s %9s %10s %6s %8s %9s %8s %8s\n"
#define SKEW_ROW "%9s %9s %10s %9s %9s %19s %9s\n"

/* Returns the period's members. */
static json_t *count_period(struct monitor *monitor, struct period *period)
{
    const struct {
        const char *key;
        int64_t count;
        const char *name;
        const char *help;
    } counts[] = {
        {"sent", period->sent, "twohop_probes_total", "Probes sent."},
        {"unsent", period->unsent, "twohop_unsent_probes_total", "Probes that could not be sent."},
        {"received", period->received, "twohop_replies_total", "Replies, late ones included."},
        {"unanswered", period->unanswered, "twohop_timeouts_total",
         "Probes without a reply within the timeout."},
        {"late", period->late, "twohop_late_replies_total", "Replies after the timeout."},
    };
    json_t *members = json_object();

    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        json_object_set_new(members, counts[i].key, json_integer(counts[i].count));
        metrics_count(monitor->metrics,
                      (struct metric){counts[i].name, counts[i].help, monitor->labels},
                      counts[i].count);
    }
    json_object_set_new(members, "rtt", tally_json(&period->rtt));
    json_object_set_new(members, "network_rtt",
                        period->network_rtt.count ? tally_json(&period->network_rtt) : json_null());
    if (!monitor->options->prometheus)
        return members;
    metrics_observe(
        monitor->metrics,
        (struct metric){"twohop_rtt_seconds", "The round trip in user space.", monitor->labels},
        &period->rtt);
    metrics_observe(monitor->metrics,
                    (struct metric){"twohop_network_rtt_seconds",
                                    "The round trip less the reflector's time, by the best stamps.",
                                    monitor->labels},
                    &period->network_rtt);
    return members;
}

void probe_periods_start(struct monitor *monitor)
{
    json_decref(count_period(monitor, &(struct period){0}));
    monitor_save(monitor);
}

/* A probe that could not be sent had no reply either. */
static struct label count_with_unsent(const json_t *line, const char *key)
{
    return format_count(member_integer(line, key) + member_integer(line, "unsent"));
}

static struct label seconds_of(const json_t *line)
{
    return format_significant(member_number(line, "at_ns") / 1e9);
}

static void print_ping_row(const json_t *line, bool with_heading)
{
    const json_t *rtt = json_object_get(line, "rtt");

    if (with_heading)
        printf(PING_ROW, "at (s)", "probes", "unanswered", "late", "min us", "median us", "p99 us",
               "max us");
    printf(PING_ROW, seconds_of(line).text, count_with_unsent(line, "sent").text,
           count_with_unsent(line, "unanswered").text,
           format_count(member_integer(line, "late")).text, row_microseconds(rtt, "min_ns").text,
           row_microseconds(rtt, "median_ns").text, row_microseconds(rtt, "p99_ns").text,
           row_microseconds(rtt, "max_ns").text);
}

void ping_period_report(void *monitor, struct period *period)
{
    monitor_report(monitor, period->end_ns, count_period(monitor, period), print_ping_row);
}

static const json_t *latest_segment(const json_t *line)
{
    const json_t *segments = json_object_get(json_object_get(line, "clock"), "segments");

    return json_array_get(segments, json_array_size(segments) - 1);
}

static struct label fixed(double value, int decimals)
{
    struct label text = {"-"};

    if (isfinite(value))
        snprintf(text.text, sizeof(text.text), "%.*f", decimals, value);
    return text;
}

static double half_width(const json_t *segment, const char *low, const char *high)
{
    return (member_number(segment, high) - member_number(segment, low)) / 2;
}

static void print_skew_row(const json_t *line, bool with_heading)
{
    const json_t *segment = latest_segment(line);

    if (with_heading && member_flag(line, "far_clock_simulated"))
        puts("The far clock is simulated.");
    if (with_heading)
        printf(SKEW_ROW, "at (s)", "probes", "unanswered", "drift ppm", "+- ppm", "offset us",
               "+- us");
    printf(SKEW_ROW, seconds_of(line).text, count_with_unsent(line, "sent").text,
           count_with_unsent(line, "unanswered").text,
           fixed(member_number(segment, "drift_ppm"), 3).text,
           fixed(half_width(segment, "drift_low_ppm", "drift_high_ppm"), 3).text,
           fixed(member_number(segment, "offset_ns") / 1e3, 3).text,
           fixed(half_width(segment, "offset_low_ns", "offset_high_ns") / 1e3, 3).text);
}

static void set_clock_gauges(struct monitor *monitor, const json_t *members)
{
    static const struct {
        const char *key;
        double scale;
        const char *name;
        const char *help;
    } gauges[] = {
        {"offset_ns", 1e-9, "twohop_clock_offset_seconds",
         "The far clock less the near one, if the least delays are equal both ways."},
        {"offset_low_ns", 1e-9, "twohop_clock_offset_low_seconds", "The least that it can be."},
        {"offset_high_ns", 1e-9, "twohop_clock_offset_high_seconds", "The most that it can be."},
        {"drift_ppm", 1e-6, "twohop_clock_drift_ratio", "The offset's change each second."},
    };

    for (size_t i = 0; i < COUNT_OF(gauges); i++)
        metrics_set(monitor->metrics,
                    (struct metric){gauges[i].name, gauges[i].help, monitor->labels},
                    member_number(latest_segment(members), gauges[i].key) * gauges[i].scale);
    metrics_set(monitor->metrics,
                (struct metric){"twohop_clock_simulated", "1 if the far clock is simulated.",
                                monitor->labels},
                member_flag(members, "far_clock_simulated"));
}

void skew_period_report(void *context, struct period *period)
{
    static const char *const keys[] = {"clock", "forward", "reverse"};
    struct monitor *monitor = context;
    json_t *members = count_period(monitor, period);
    json_t *fit = json_object();
    json_t *warnings = json_array();

    skew_analyse(&period->exchanges, monitor->options->synchronised, fit, warnings,
                 &(struct error){0});
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_object_set(members, keys[i],
                        json_object_get(fit, keys[i]) ? json_object_get(fit, keys[i])
                                                      : json_null());
    json_object_update_new(members, json_pack("{sb so}", "far_clock_simulated",
                                              period->far_clock_simulated, "warnings", warnings));
    json_decref(fit);
    set_clock_gauges(monitor, members);
    monitor_report(monitor, period->end_ns, members, print_skew_row);
}
