#include "cli/print_runs.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "cli/print_passive.h"
#include "cli/print_sweep.h"
#include "cli/print_throughput.h"
#include "core/base.h"
#include "core/sample.h"
#include "core/text.h"
#include "core/units.h"

static const json_t *conditions_of(const json_t *run)
{
    return json_object_get(run, "conditions");
}

static double median_of(const json_t *run, const char *figure)
{
    return member_number(json_object_get(run, figure), "median_ns");
}

static struct label count_of(const json_t *run, const char *key)
{
    return format_count(member_integer(run, key));
}

const char *table_unit(double ns, double *unit_ns)
{
    return time_unit_for(fmax(fabs(ns), 1000), unit_ns);
}

void table_distribution_heading(struct table *table, const char *first)
{
    char names[128];

    snprintf(names, sizeof(names), "%s|min|median|mean|stddev|p99|p99.9|p99.99|max", first);
    table_heading(table, names);
}

void table_distribution(struct table *table, const char *name, const json_t *distribution,
                        double unit_ns)
{
    static const char *const keys[] = {"min_ns", "median_ns", "mean_ns",   "stddev_ns",
                                       "p99_ns", "p99_9_ns",  "p99_99_ns", "max_ns"};

    if (!json_is_object(distribution))
        return;
    table_row(table, "%s", name);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        table_figure(table, distribution, keys[i], unit_ns);
}

static void print_counts(const json_t *run)
{
    static const char *const rare[] = {"late", "duplicates", "reordered", "invalid", "unstamped"};
    char more[400] = "";

    for (size_t i = 0; i < COUNT_OF(rare); i++) {
        size_t used = strlen(more);

        if (member_integer(run, rare[i]) > 0)
            snprintf(more + used, sizeof(more) - used, ", %s %s", rare[i],
                     count_of(run, rare[i]).text);
    }
    print_paragraph("Scheduled %s, sent %s, received %s, lost %s%s.",
                    count_of(run, "scheduled").text, count_of(run, "sent").text,
                    count_of(run, "received").text, count_of(run, "lost").text, more);
}

static void print_stamps(const json_t *run)
{
    enum stamp_source sources[STAMP_POINTS];
    const char *const *names = stamp_source_names;

    stamp_sources_from_json(json_object_get(run, "stamps"), sources);
    print_paragraph("Stamps: t1 %s, t2 %s, t3 %s, t4 %s; rtt is from user stamps.",
                    names[sources[T1]], names[sources[T2]], names[sources[T3]], names[sources[T4]]);
}

static void print_hop(const json_t *run)
{
    const json_t *hop = json_object_get(run, "hop");

    if (isfinite(median_of(run, "forward")))
        print_paragraph("Both ports are on one clock, so forward and reverse are true one-way "
                        "delays.");
    else if (member_flag(conditions_of(run), "loop") && isfinite(median_of(run, "network_rtt")))
        print_paragraph("The ports have separate clocks, whose offset cancels over both ways. One "
                        "way, as half of network_rtt: median %s.",
                        format_time(median_of(run, "network_rtt") / 2).text);
    else if (isfinite(member_number(hop, "stddev_low_ns")))
        print_paragraph("One hop, as half of rtt: median %s, mean %s, stddev %s to %s.",
                        format_time(member_number(hop, "median_ns")).text,
                        format_time(member_number(hop, "mean_ns")).text,
                        format_time(member_number(hop, "stddev_low_ns")).text,
                        format_time(member_number(hop, "stddev_high_ns")).text);
}

static void print_bypass_note(const json_t *run)
{
    const json_t *conditions = conditions_of(run);
    const char *driver = member_text(conditions, "driver");

    if (strcmp(member_text(run, "path"), "dpdk") != 0)
        return;
    if (member_flag(conditions, "crosses_kernel"))
        print_paragraph("%s still crosses the kernel; give a PCI address for full bypass.", driver);
    else if (strcmp(driver, "memif") == 0 || strcmp(driver, "ring") == 0)
        print_paragraph("%s is shared memory: no kernel and no NIC are in its figure.", driver);
}

static struct label pace_of(const json_t *run)
{
    const json_t *conditions = conditions_of(run);
    struct label pace = {"one at a time"};

    if (member_number(conditions, "rate") > 0)
        snprintf(pace.text, sizeof(pace.text), "%s%.14g a second",
                 strcmp(member_text(conditions, "pattern"), "poisson") == 0 ? "Poisson, " : "",
                 member_number(conditions, "rate"));
    return pace;
}

static void print_run(const json_t *run)
{
    const json_t *parts = json_object_get(run, "breakdown");
    struct table table = {0};
    double unit_ns;
    const char *unit = table_unit(median_of(run, "rtt"), &unit_ns);

    print_paragraph("Round trip to %s, %s, %s B, %s (%s)",
                    member_text(conditions_of(run), "target"), member_text(run, "label"),
                    count_of(run, "size").text, pace_of(run).text, unit);
    putchar('\n');
    table_distribution_heading(&table, "");
    table_distribution(&table, "rtt", json_object_get(run, "rtt"), unit_ns);
    table_distribution(&table, "  stack out", json_object_get(parts, "stack_out"), unit_ns);
    table_distribution(&table, "  network_rtt", json_object_get(parts, "network"), unit_ns);
    table_distribution(&table, "    forward", json_object_get(run, "forward"), unit_ns);
    table_distribution(&table, "    reverse", json_object_get(run, "reverse"), unit_ns);
    table_distribution(&table, "  reflector", json_object_get(parts, "reflector"), unit_ns);
    table_distribution(&table, "  stack in", json_object_get(parts, "stack_in"), unit_ns);
    table_distribution(&table, "  sender, other", json_object_get(parts, "sender_other"), unit_ns);
    table_distribution(&table, "rtt_from_schedule", json_object_get(run, "rtt_from_schedule"),
                       unit_ns);
    table_distribution(&table, "send error", json_object_get(run, "send_error"), unit_ns);
    table_distribution(&table, "jitter", json_object_get(run, "jitter"), unit_ns);
    table_print(&table);
    putchar('\n');
    print_counts(run);
    print_stamps(run);
    print_hop(run);
    print_host_cost("Sender", json_object_get(run, "host_cost"));
    print_bypass_note(run);
}

static void print_captured(const json_t *run)
{
    struct table table = {0};
    double unit_ns;
    const char *unit = table_unit(median_of(run, "rtt"), &unit_ns);

    print_paragraph("From the tap to the responder and back, %s on %s (%s)",
                    member_text(run, "label"), member_text(conditions_of(run), "source"), unit);
    putchar('\n');
    table_distribution_heading(&table, "");
    table_distribution(&table, "rtt", json_object_get(run, "rtt"), unit_ns);
    table_print(&table);
    putchar('\n');
    print_paragraph("Answered %s, unanswered %s.", count_of(run, "received").text,
                    count_of(run, "lost").text);
}

static void add_interval(struct table *table, const json_t *run, const char *low_key,
                         const char *high_key, double unit_ns)
{
    double low = member_number(run, low_key);
    double high = member_number(run, high_key);

    if (!isfinite(low) || !isfinite(high))
        table_cell(table, "-");
    else if (unit_ns == 0)
        table_cell(table, "%.2f-%.2f", low, high);
    else
        table_cell(table, "%s-%s", format_significant(low / unit_ns).text,
                   format_significant(high / unit_ns).text);
}

static void add_comparison_row(struct table *table, const json_t *run, double unit_ns)
{
    const json_t *rtt = json_object_get(run, "rtt");

    if (member_integer(run, "received") == 0) {
        table_remark(table, member_text(run, "label"),
                     *member_text(run, "error") ? member_text(run, "error") : "no reply");
        return;
    }
    table_row(table, "%s", member_text(run, "label"));
    table_figure(table, rtt, "min_ns", unit_ns);
    table_figure(table, rtt, "median_ns", unit_ns);
    add_interval(table, run, "median_low_ns", "median_high_ns", unit_ns);
    table_figure(table, rtt, "p99_ns", unit_ns);
    table_figure(table, rtt, "p99_9_ns", unit_ns);
    table_count(table, member_integer(run, "lost"));
    table_cell(table, "%.2f", member_number(run, "ratio"));
    add_interval(table, run, "ratio_low", "ratio_high", 0);
}

static void print_comparison(const json_t *runs, size_t first, size_t end)
{
    const json_t *baseline = NULL;
    struct table table = {0};
    double unit_ns;

    for (size_t i = first; i < end && !baseline; i++)
        if (member_integer(json_array_get(runs, i), "received") > 0)
            baseline = json_array_get(runs, i);
    const char *unit = table_unit(median_of(baseline, "rtt"), &unit_ns);
    int64_t rounds = (int64_t)json_array_size(json_object_get(baseline, "round_medians_ns"));
    const char *target = member_text(conditions_of(baseline), "target");
    const char *port = strrchr(target, ':');

    if (baseline) {
        print_paragraph("Round trip to %.*s, %s B, %s probes a path in %d round%s (%s)",
                        port ? (int)(port - target) : 0, target, count_of(baseline, "size").text,
                        count_of(baseline, "sent").text, (int)rounds, rounds == 1 ? "" : "s", unit);
        putchar('\n');
        table_heading(&table, "path|min|median|95% CI|p99|p99.9|lost|ratio|95% CI");
    }
    for (size_t i = first; i < end; i++)
        add_comparison_row(&table, json_array_get(runs, i), unit_ns);
    table_print(&table);
    if (!baseline)
        return;
    putchar('\n');
    print_paragraph("Probes go %s. Ratios are of the median, to %s.%s", pace_of(baseline).text,
                    member_text(baseline, "label"),
                    member_flag(conditions_of(baseline), "reflector_started")
                        ? ""
                        : " One reflector answered all the paths, so only the near end differs.");
    for (size_t i = first; i < end; i++)
        print_bypass_note(json_array_get(runs, i));
}

static bool is_compared(const json_t *run)
{
    return json_object_get(run, "ratio") != NULL;
}

static bool belongs_with(const json_t *run, const json_t *next)
{
    if (is_compared(run))
        return is_compared(next) && member_integer(conditions_of(next), "row") > 0;
    return json_equal(json_object_get(run, "file_number"), json_object_get(next, "file_number"))
               ? json_object_get(conditions_of(run), "group") ||
                     json_object_get(conditions_of(run), "imported")
               : next && !json_object_get(run, "file") &&
                     json_object_get(conditions_of(run), "group");
}

static void print_imported(const json_t *runs, size_t first, size_t end)
{
    const json_t *run = json_array_get(runs, first);
    struct table table = {0};
    double unit_ns;
    const char *unit = table_unit(fmin(median_of(run, "rtt"), 999e3), &unit_ns);

    print_paragraph("Full round trip, from %s, read as %s (%s)", member_text(run, "label"),
                    member_text(run, "path"), unit);
    putchar('\n');
    table_distribution_heading(&table, "bytes");
    for (size_t i = first; i < end; i++) {
        run = json_array_get(runs, i);
        table_distribution(&table, member_integer(run, "size") ? count_of(run, "size").text : "-",
                           json_object_get(run, "rtt"), unit_ns);
        if (json_is_integer(json_object_get(run, "lost")))
            table_line(&table, "  received %s, lost %s, duplicates %s",
                       count_of(run, "received").text, count_of(run, "lost").text,
                       count_of(run, "duplicates").text);
    }
    table_print(&table);
}

static void print_group(const json_t *runs, size_t first, size_t end)
{
    static const char *const keys[] = {"min_ns", "median_ns", "p99_ns", "p99_9_ns", "max_ns"};
    const json_t *run = json_array_get(runs, first);
    struct table table = {0};
    double unit_ns;
    const char *unit = table_unit(median_of(run, "rtt"), &unit_ns);

    print_paragraph("Round trip to each responder of %s, %s, %s B, %s probes, %s (%s)",
                    member_text(conditions_of(run), "group"), member_text(run, "label"),
                    count_of(run, "size").text, count_of(run, "sent").text, pace_of(run).text,
                    unit);
    putchar('\n');
    table_heading(&table, "responder|min|median|p99|p99.9|max|lost");
    for (size_t i = first; i < end; i++) {
        run = json_array_get(runs, i);
        table_row(&table, "%s", member_text(conditions_of(run), "target"));
        for (size_t key = 0; key < COUNT_OF(keys); key++)
            table_figure(&table, json_object_get(run, "rtt"), keys[key], unit_ns);
        table_count(&table, member_integer(run, "lost"));
    }
    table_print(&table);
}

void print_runs(const json_t *result)
{
    const json_t *runs = json_object_get(result, "runs");

    for (size_t first = 0, end = 1; first < json_array_size(runs); first = end++) {
        const json_t *run = json_array_get(runs, first);

        while (belongs_with(run, json_array_get(runs, end)))
            end++;
        if (first > 0)
            putchar('\n');
        if (*member_text(run, "file") && (first > 0 || end < json_array_size(runs)))
            print_paragraph("%s:", member_text(run, "file"));
        if (json_object_get(run, "receivers"))
            print_throughput(run);
        else if (member_flag(conditions_of(run), "sweep"))
            print_sweep(runs, first, end);
        else if (json_object_get(conditions_of(run), "group"))
            print_group(runs, first, end);
        else if (json_object_get(conditions_of(run), "imported"))
            print_imported(runs, first, end);
        else if (is_compared(run))
            print_comparison(runs, first, end);
        else if (strcmp(member_text(run, "path"), "transit") == 0)
            print_transit(run);
        else if (strcmp(member_text(run, "path"), "capture") == 0)
            print_captured(run);
        else
            print_run(run);
    }
}

static void print_histogram(const json_t *run)
{
    static const char bar[] = "##################################################";
    const json_t *histogram = json_object_get(run, "histogram");
    const json_t *counts = json_object_get(histogram, "counts");
    double from_ns = member_number(histogram, "from_ns");
    double width_ns =
        (member_number(histogram, "to_ns") - from_ns) / (double)json_array_size(counts);
    struct table table = {.left_aligned = 1 << 2};
    double most = 1;

    for (size_t i = 0; i < json_array_size(counts); i++)
        most = fmax(most, json_number_value(json_array_get(counts, i)));
    putchar('\n');
    print_paragraph("rtt of %s from 5 to 95%%, which leaves out %s samples",
                    member_text(run, "label"), count_of(histogram, "excluded").text);
    table_heading(&table, "from µs|samples");
    for (size_t i = 0; i < (width_ns > 0 ? json_array_size(counts) : 1); i++) {
        json_int_t count = json_integer_value(json_array_get(counts, i));

        table_row(&table, "%.3f", (from_ns + (double)i * width_ns) / 1e3);
        table_count(&table, count);
        table_cell(&table, "%.*s", (int)ceil((double)count / most * (double)strlen(bar)), bar);
    }
    table_print(&table);
}

void print_histograms(const json_t *result)
{
    const json_t *runs = json_object_get(result, "runs");

    for (size_t i = 0; i < json_array_size(runs); i++)
        if (json_is_object(json_object_get(json_array_get(runs, i), "histogram")))
            print_histogram(json_array_get(runs, i));
}
