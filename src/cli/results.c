#include "cli/results.h"

#include <stdlib.h>

#include "analysis/results/baseline.h"
#include "analysis/report/charts.h"
#include "analysis/report/findings.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/table.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

struct reading {
    bool compares;
    struct charting *charting;
};

struct import_hints import_hints_of(const struct options *options)
{
    return (struct import_hints){
        options->column, options->unit ? time_unit_ns(unit_names[options->unit]) : 0,
        (enum measure)options->measure, (enum decimal_mark)options->decimal};
}

static void visit(void *context, json_t *run, const struct run_samples *samples)
{
    const struct reading *reading = context;

    if (reading->compares)
        baseline_visit(NULL, run, samples);
    if (reading->charting)
        charting_visit(reading->charting, run, samples);
}

/* The baseline is read with the other files, so that its names do not clash with theirs. */
static json_t *read_all(const struct options *options, struct reading *reading, json_t *warnings,
                        struct error *error)
{
    const struct import_hints hints = import_hints_of(options);
    struct text_list paths = {0};

    for (size_t i = 0; i < options->arguments.count; i++)
        text_list_append(&paths, options->arguments.items[i]);
    if (options->baseline)
        text_list_append(&paths, options->baseline);
    json_t *runs = library_read(
        paths.items, paths.count, &hints,
        reading->compares || reading->charting ? &(struct library_visitor){visit, reading} : NULL,
        warnings, error);

    free(paths.items);
    return runs;
}

bool results_read(const struct options *options, bool charts, json_t *result, struct error *error)
{
    struct charting charting = {.bandwidth_ns = (double)options->bandwidth_ns};
    struct reading reading = {options->baseline, charts ? &charting : NULL};

    if (options->fail_above >= 0 && !options->baseline)
        return REFUSE(error, "--fail-above needs --baseline");
    json_t *all = read_all(options, &reading, result_warnings(result), error);
    json_t *parts = json_pack("[[] []]");
    bool done = all != NULL;

    for (size_t i = 0; i < json_array_size(all); i++)
        json_array_append(
            json_array_get(parts, (size_t)member_integer(json_array_get(all, i), "file_number") ==
                                      options->arguments.count),
            json_array_get(all, i));
    if (done && options->baseline)
        done =
            json_object_set_new(result, "baseline",
                                baseline_compare(json_array_get(parts, 0), json_array_get(parts, 1),
                                                 result_warnings(result), error)) == 0;
    if (done)
        json_object_set(result, "runs", json_array_get(parts, 0));
    if (charting.left_out)
        warn_once(result_warnings(result),
                  "samples are drawn for the first size of each run only, and for %d runs at most",
                  DRAWN_SERIES);
    if (charts)
        json_object_set_new(result, "charts", charting_finish(&charting, all));
    json_decref(parts);
    json_decref(all);
    return done;
}

bool results_check_limit(const struct options *options, const json_t *result, struct error *error)
{
    const json_t *rows = json_object_get(json_object_get(result, "baseline"), "rows");
    const json_t *row;
    size_t index;

    if (options->fail_above < 0)
        return true;
    json_array_foreach (rows, index, row)
        if (!(member_number(row, "added_percent") <= options->fail_above))
            return FAIL(error, "%s at %d B is %.1f%% above the baseline, and the limit is %g%%",
                        member_text(row, "name"), (int)member_integer(row, "size"),
                        member_number(row, "added_percent"), options->fail_above);
    return json_array_size(rows) == json_array_size(json_object_get(result, "runs")) ||
           FAIL(error, "not every run could be set against the baseline");
}

void print_baseline(const json_t *baseline)
{
    static const char *const keys[] = {"median_ns", "baseline_ns", "added_ns", "added_low_ns",
                                       "added_high_ns"};
    const json_t *rows = json_object_get(baseline, "rows");
    json_t *findings = json_array();
    struct table table = {0};

    print_paragraph("Median round trip above the baseline, %s (µs)", member_text(baseline, "file"));
    putchar('\n');
    table_heading(&table, "run|bytes|median|baseline|added|95% from|to|added %");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);

        table_row(&table, "%s", member_text(row, "name"));
        table_cell(&table, "%s",
                   member_integer(row, "size") ? format_count(member_integer(row, "size")).text
                                               : "-");
        for (size_t key = 0; key < COUNT_OF(keys); key++)
            table_figure(&table, row, keys[key], 1000);
        table_figure(&table, row, "added_percent", 1);
    }
    table_print(&table);
    putchar('\n');
    findings_add_baseline(findings, baseline);
    for (size_t i = 0; i < json_array_size(findings); i++)
        print_paragraph("%s", json_string_value(json_array_get(findings, i)));
    json_decref(findings);
}
