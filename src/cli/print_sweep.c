#include "cli/print_sweep.h"

#include <math.h>
#include <string.h>

#include "analysis/results/size_fit.h"
#include "cli/output.h"
#include "cli/print_runs.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

static void add_row(struct table *table, const json_t *run, double unit_ns)
{
    static const char *const keys[] = {"mean_ns", "stddev_ns", "min_ns",
                                       "max_ns",  "median_ns", "p90_ns",
                                       "p99_ns",  "p99_99_ns", "p99_9999_ns"};
    struct label size = format_count(member_integer(run, "size"));

    if (member_integer(run, "received") == 0) {
        table_remark(table, size.text,
                     *member_text(run, "error") ? member_text(run, "error") : "no reply");
        return;
    }
    table_row(table, "%s", size.text);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        table_figure(table, json_object_get(run, "rtt"), keys[i], unit_ns);
    table_cell(table, isfinite(member_number(run, "jitter_share")) ? "%.1f%%" : "-",
               100 * member_number(run, "jitter_share"));
    if (member_integer(run, "lost") > 0)
        table_line(table, "  lost %s of %s", format_count(member_integer(run, "lost")).text,
                   format_count(member_integer(run, "sent")).text);
}

static void print_path(const json_t *runs, size_t first, size_t end)
{
    const json_t *run = json_array_get(runs, first);
    const json_t *conditions = json_object_get(run, "conditions");
    json_t *fits = size_fits(runs, first, end);
    const json_t *fit = json_array_get(fits, 0);
    struct table table = {0};
    double unit_ns;
    const char *unit =
        table_unit(member_number(json_object_get(run, "rtt"), "median_ns"), &unit_ns);

    print_paragraph("Round trip by size, %s%s (%s)", member_text(run, "label"),
                    member_flag(conditions, "short_reply") ? ", with short replies" : "", unit);
    putchar('\n');
    table_heading(&table, "bytes|mean|stddev|min|max|50%|90%|99%|99.99%|99.9999%|jitter");
    for (size_t i = first; i < end; i++)
        add_row(&table, json_array_get(runs, i), unit_ns);
    table_print(&table);
    putchar('\n');
    if (isfinite(member_number(fit, "per_byte_ns")))
        print_paragraph("The medians fit %s, and %s ns for each byte (R² %.3f).",
                        format_time(member_number(fit, "fixed_ns")).text,
                        format_significant(member_number(fit, "per_byte_ns")).text,
                        member_number(fit, "r_squared"));
    print_paragraph("Jitter is its MAD, as a share of the median.%s",
                    member_flag(conditions, "sizes_raised")
                        ? " Sizes under STAMP's 44 bytes were raised to 44."
                        : "");
    json_decref(fits);
}

void print_sweep(const json_t *runs, size_t first, size_t end)
{
    for (size_t at = first; at < end; at = size_series_end(runs, at, end)) {
        if (at > first)
            putchar('\n');
        print_path(runs, at, size_series_end(runs, at, end));
    }
}
