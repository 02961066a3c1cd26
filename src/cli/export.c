#include <string.h>

#include "analysis/csv.h"
#include "cli/command.h"
#include "cli/output_file.h"
#include "core/text.h"

static bool write_file(const struct options *options, const struct run_file *runs, json_t *result,
                       struct error *error)
{
    FILE *file = output_file_open(options->output, options, error);

    if (!file)
        return false;
    int64_t rows = csv_write_samples(file, runs, result_warnings(result));

    json_object_set_new(result, "rows", json_integer(rows));
    return output_file_close(file, options->output, error);
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct input input;
    struct run_file runs;

    if (options->format && strcmp(options->format, "csv") != 0)
        return REFUSE(error, "unknown format '%s'", options->format) ||
               ADVISE(error, "the only format is csv");
    if (options->json && output_is_stdout(options->output))
        return REFUSE(error, "--json needs -o FILE, since the table goes to standard output");
    if (!input_open(&input, options->arguments.items[0], error))
        return false;
    bool done = run_file_open(&runs, &input, result_warnings(result), error) &&
                write_file(options, &runs, result, error);

    run_file_close(&runs);
    input_close(&input);
    return done;
}

const struct command export_command = {
    .name = "export",
    .usage = "FILE",
    .fewest_arguments = 1,
    .most_arguments = 1,
    .summary = "write a saved run's samples as CSV",
    .description = "Writes a row for each probe of a run file, with its figures and its stamps in "
                   "nanoseconds. What is not known is left empty.",
    .options = "format " OUTPUT_OPTIONS,
    .examples = "  twohop export night.run --format csv -o night.csv\n",
    .run = run,
};
