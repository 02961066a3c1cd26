#include "analysis/report/report.h"

#include "analysis/report/findings.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/output_file.h"
#include "cli/results.h"
#include "core/text.h"

static bool run(const struct options *options, json_t *result, struct error *error)
{
    if (!options->output)
        return REFUSE(error, "report needs -o FILE.html");
    if (!output_file_is_free(options->output, options, error) ||
        !results_read(options, true, result, error))
        return false;
    FILE *page = output_file_open(options->output, options, error);

    if (!page)
        return false;
    json_object_set_new(
        result, "findings",
        findings_of(json_object_get(result, "runs"), json_object_get(result, "baseline")));
    report_write(page, result);
    if (!output_file_close(page, options->output, error))
        return false;
    json_object_set_new(result, "file", text_json("%s", options->output));
    return results_check_limit(options, result, error);
}

static void print(const json_t *result)
{
    const json_t *findings = json_object_get(result, "findings");

    for (size_t i = 0; i < json_array_size(findings); i++)
        print_paragraph("%s", json_string_value(json_array_get(findings, i)));
    if (json_object_get(result, "file"))
        print_paragraph("The report is in %s.", member_text(result, "file"));
}

const struct command report_command = {
    .name = "report",
    .usage = "FILE... -o OUT.html",
    .fewest_arguments = 1,
    .most_arguments = SIZE_MAX,
    .summary = "write findings, tables and charts as one page",
    .description = "Writes one self-contained page from run files, or from any result that twohop "
                   "stats reads. gnuplot draws the charts; without it the page has the rest.",
    .options = "bandwidth " BASELINE_OPTIONS IMPORT_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop report results/*.run -o report.html\n"
                "  twohop report perftest.csv --baseline floor.run -o middleware.html\n",
    .run = run,
    .print = print,
};
