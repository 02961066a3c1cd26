#include "cli/export_folder.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "analysis/report/opendds_export.h"
#include "cli/command.h"
#include "cli/output_file.h"
#include "cli/results.h"
#include "core/text.h"

/* After a failure, nothing more is written. */
struct folder {
    const struct options *options;
    json_t *files;
    struct error *error;
    bool failed;
    char path[PATH_MAX];
    json_t *transports; /* the stem and the RUN of each data file, under its transport */
};

static struct folder open_folder(const struct options *options, json_t *result, struct error *error)
{
    struct folder folder = {options, json_array(), .error = error};

    json_object_set_new(result, "files", folder.files);
    if (output_is_stdout(options->output))
        folder.failed = !REFUSE(error, "this format needs -o FOLDER");
    return folder;
}

static FILE *begin_file(struct folder *folder, const char *stem, const char *ending)
{
    const char *name = folder->options->output;

    if (!folder->failed && mkdir(name, 0777) != 0 && errno != EEXIST)
        folder->failed = !REFUSE(folder->error, "cannot create %s: %s", name, errno_text(errno));
    if (folder->failed)
        return NULL;
    snprintf(folder->path, sizeof(folder->path), "%s/%s%s", name, stem, ending);
    FILE *file = output_file_open(folder->path, folder->options, folder->error);

    folder->failed = !file;
    return file;
}

static void end_file(struct folder *folder, FILE *file)
{
    folder->failed |= !output_file_close(file, folder->path, folder->error);
    json_array_append_new(folder->files, text_json("%s", folder->path));
}

bool export_charts(const struct options *options, enum chart_format format, json_t *result,
                   struct error *error)
{
    struct folder folder = open_folder(options, result, error);
    json_t *read = json_pack("{sO}", "warnings", result_warnings(result));
    const json_t *chart;
    size_t index;
    size_t size;

    folder.failed = folder.failed || !results_read(options, true, read, error);
    json_array_foreach (json_object_get(read, "charts"), index, chart) {
        char *picture = folder.failed ? NULL : chart_draw(chart, format, &size, error);
        FILE *file = picture ? begin_file(&folder, member_text(chart, "name"),
                                          format == CHART_PNG ? ".png" : ".svg")
                             : NULL;

        folder.failed |= !file;
        if (file) {
            fwrite(picture, 1, size, file);
            end_file(&folder, file);
        }
        free(picture);
    }
    json_decref(read);
    return !folder.failed &&
           (json_array_size(folder.files) > 0 || FAIL(error, "there is nothing to draw"));
}

static void write_run(void *context, json_t *run, const struct run_samples *samples)
{
    struct folder *folder = context;
    char transport[96];
    char stem[160];
    FILE *file;

    if (member_integer(run, "received") < 2)
        return;
    /* The name goes into file names and scripts. */
    snprintf(transport, sizeof(transport), "%s", member_text(run, "name"));
    for (char *at = transport; *at; at++)
        *at = isalnum((unsigned char)*at) ? *at : '_';
    snprintf(stem, sizeof(stem), "latency-%s-%d", transport, (int)member_integer(run, "size"));
    if (!json_object_get(folder->transports, transport))
        json_object_set_new(folder->transports, transport, json_object());
    json_object_set(json_object_get(folder->transports, transport), stem, run);
    if ((file = begin_file(folder, stem, ".gpd"))) {
        opendds_write_data(file, samples, run);
        end_file(folder, file);
    }
    if ((file = begin_file(folder, stem, ".stats"))) {
        opendds_write_stats(file, run);
        end_file(folder, file);
    }
}

static void write_overviews(struct folder *folder)
{
    json_t *names = json_array();
    const char *transport;
    const char *stem;
    json_t *runs;
    json_t *run;
    FILE *file;

    if ((file = begin_file(folder, "latency", ".csv"))) {
        json_object_foreach (folder->transports, transport, runs) {
            fprintf(file,
                    "%s#\n# transport, size; mean, deviation, median, MAD, max and min of latency; "
                    "the same of jitter\n#\n%s\n",
                    json_array_size(names) ? "\n\n" : "", transport);
            json_array_append_new(names, json_string(transport));
            json_object_foreach (runs, stem, run)
                opendds_write_row(file, transport, run);
        }
        end_file(folder, file);
    }
    if ((file = begin_file(folder, "plot-runs", ".gp"))) {
        json_object_foreach (folder->transports, transport, runs)
            json_object_foreach (runs, stem, run)
                opendds_write_run_script(file, stem);
        end_file(folder, file);
    }
    if ((file = begin_file(folder, "plot-sizes", ".gp"))) {
        opendds_write_size_script(file, names);
        end_file(folder, file);
    }
    json_decref(names);
}

bool export_opendds(const struct options *options, json_t *result, struct error *error)
{
    struct folder folder = open_folder(options, result, error);
    const struct import_hints hints = import_hints_of(options);

    if (folder.failed)
        return false;
    folder.transports = json_object();
    json_t *runs =
        library_read(options->arguments.items, options->arguments.count, &hints,
                     &(struct library_visitor){write_run, &folder}, result_warnings(result), error);
    bool done = runs && (json_object_size(folder.transports) > 0 ||
                         FAIL(error, "no run has samples to export"));

    if (done)
        write_overviews(&folder);
    json_decref(runs);
    json_decref(folder.transports);
    return done && !folder.failed;
}
