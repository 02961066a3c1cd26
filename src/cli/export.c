#include "analysis/report/csv.h"
#include "cli/command.h"
#include "cli/export_folder.h"
#include "cli/output_file.h"
#include "cli/results.h"

/* In the order of --format's choices. */
enum format {
    FORMAT_CSV,
    FORMAT_SUMMARY,
    FORMAT_SVG,
    FORMAT_PNG,
    FORMAT_GNUPLOT,
};

static bool export_samples(const struct options *options, json_t *result, struct error *error)
{
    const struct import_hints hints = import_hints_of(options);
    struct input input;
    struct run_file runs;
    FILE *file = NULL;

    if (options->arguments.count > 1)
        return REFUSE(error, "--format csv takes one file");
    if (!import_open(&input, options->arguments.items[0], &hints, error))
        return false;
    if (run_file_open(&runs, &input, result_warnings(result), error)) {
        if (runs.runs->size == 0 && (json_object_get(runs.runs->conditions, "summary") ||
                                     json_object_get(runs.runs->conditions, "throughput")))
            error_set(error, STATUS_USAGE, "%s holds figures and no samples; use --format summary",
                      input.name);
        else
            file = output_file_open(options->output, options, error);
    }
    if (file)
        json_object_set_new(result, "rows",
                            json_integer(csv_write_samples(file, &runs, result_warnings(result))));
    run_file_close(&runs);
    input_close(&input);
    return file && output_file_close(file, options->output, error);
}

static bool export_summary(const struct options *options, json_t *result, struct error *error)
{
    FILE *file = results_read(options, false, result, error)
                     ? output_file_open(options->output, options, error)
                     : NULL;

    if (file)
        json_object_set_new(result, "rows",
                            json_integer(csv_write_summary(file, json_object_get(result, "runs"))));
    json_object_del(result, "runs");
    return file && output_file_close(file, options->output, error);
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    if (options->json && output_is_stdout(options->output))
        return REFUSE(error, "--json needs -o, since the table goes to standard output");
    switch (options->format) {
    case FORMAT_CSV:
        return export_samples(options, result, error);
    case FORMAT_SUMMARY:
        return export_summary(options, result, error);
    case FORMAT_GNUPLOT:
        return export_opendds(options, result, error);
    default:
        return export_charts(options, options->format == FORMAT_PNG ? CHART_PNG : CHART_SVG, result,
                             error);
    }
}

const struct command export_command = {
    .name = "export",
    .usage = "FILE...",
    .fewest_arguments = 1,
    .most_arguments = SIZE_MAX,
    .summary = "write samples, figures or charts for other programs",
    .description =
        "Writes CSV with a row for each probe, or with summary for each run; the report's "
        "charts as svg or png files; or with gnuplot, OpenDDS-Bench's files and scripts "
        "that plot them. The last three go into a folder.",
    .options = "format bandwidth " IMPORT_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop export night.run --format csv -o night.csv\n"
                "  twohop export results/*.run --format png -o charts\n",
    .run = run,
};
