#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/plan.h"
#include "cli/plan_file.h"
#include "cli/process.h"
#include "cli/remote.h"
#include "cli/test_hosts.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

#define RECORD "cells.json"

struct folder {
    char name[PATH_MAX / 2];
    json_t *finished; /* the words that each cell's file came from */
};

struct file_name {
    char text[PATH_MAX];
};

static struct file_name file_in(const struct folder *folder, const char *name, const char *ending)
{
    struct file_name file;

    snprintf(file.text, sizeof(file.text), "%s/%s%s", folder->name, name, ending);
    return file;
}

static bool move_to_test_hosts(json_t *hosts, struct error *error)
{
    struct test_hosts made;
    const char *name;
    json_t *host;
    int number = 2;

    if (!test_hosts_enter_bridge(error))
        return false;
    json_object_foreach (hosts, name, host) {
        if (!test_hosts_join_bridge(&made, number, error))
            return false;
        json_object_set_new(host, "keys",
                            json_pack("{s{so} s{ss}}", "address", "value",
                                      json_sprintf("192.0.2.%d", number++), "via", "value",
                                      made.via));
    }
    return true;
}

static json_t *read_plan(const struct options *options, struct error *error)
{
    const char *path = options->arguments.items[0];
    json_t *sections = plan_file_read(path, error);
    json_t *hosts = sections ? plan_hosts(path, sections, error) : NULL;
    json_t *cells = hosts && (!options->test_hosts || move_to_test_hosts(hosts, error))
                        ? plan_cells(path, sections, hosts, options, error)
                        : NULL;

    json_decref(hosts);
    json_decref(sections);
    return cells;
}

/* What decides a cell's result. The way to a host does not, and on test hosts it is new each time.
 */
static json_t *essence_of(const json_t *words)
{
    json_t *essence = json_array();

    for (size_t i = 0; i < json_array_size(words); i++) {
        const char *word = json_string_value(json_array_get(words, i));
        bool is_prefix = strncmp(word, "--via=", 6) == 0 || strncmp(word, "--from=", 7) == 0;

        json_array_append_new(essence,
                              json_stringn(word, is_prefix ? strcspn(word, "=") : strlen(word)));
    }
    return essence;
}

static bool is_finished(const struct folder *folder, const char *name, const json_t *words)
{
    json_t *essence = essence_of(words);
    bool same = json_equal(essence, json_object_get(folder->finished, name));

    json_decref(essence);
    return same && access(file_in(folder, name, ".run").text, F_OK) == 0;
}

static bool open_folder(struct folder *folder, const struct options *options, json_t *cells,
                        struct error *error)
{
    const char *plan = basename(options->arguments.items[0]);
    const char *name;
    json_t *words;

    if (options->output)
        snprintf(folder->name, sizeof(folder->name), "%s", options->output);
    else
        snprintf(folder->name, sizeof(folder->name), "%.*s-runs", (int)strcspn(plan, "."), plan);
    folder->finished =
        options->force ? NULL : json_load_file(file_in(folder, RECORD, "").text, 0, NULL);
    if (!folder->finished)
        folder->finished = json_object();
    json_object_foreach (cells, name, words)
        if (!options->force && !is_finished(folder, name, words) &&
            access(file_in(folder, name, ".run").text, F_OK) == 0)
            return REFUSE(error, "%s is from other settings", file_in(folder, name, ".run").text) ||
                   ADVISE(error,
                          "choose another folder with -o, or add --force to run it all again");
    return ((mkdir(folder->name, 0777) == 0 || errno == EEXIST) &&
            access(file_in(folder, ".", "").text, W_OK) == 0) ||
           REFUSE(error, "cannot write in %s: %s", folder->name, errno_text(errno));
}

/* The record comes first, so that a file is never there without it. */
static bool keep_result(struct folder *folder, const char *name, const json_t *words,
                        struct error *error)
{
    json_object_set_new(folder->finished, name, essence_of(words));
    return (json_dump_file(folder->finished, file_in(folder, RECORD, ".new").text, JSON_COMPACT) ==
                0 &&
            rename(file_in(folder, RECORD, ".new").text, file_in(folder, RECORD, "").text) == 0 &&
            rename(file_in(folder, name, ".partial").text, file_in(folder, name, ".run").text) ==
                0) ||
           FAIL(error, "cannot write in %s: %s", folder->name, errno_text(errno));
}

static bool execute(const json_t *words, struct error *error)
{
    char program[PATH_MAX];
    char **vector = words_vector(process_sibling("twohop", program), words);
    int output = memfd_create("cell", MFD_CLOEXEC);
    pid_t child = process_fork();

    if (child == 0) {
        dup2(output, STDOUT_FILENO);
        dup2(output, STDERR_FILENO);
        execv(program, vector);
        _exit(127);
    }
    bool done = child > 0 && process_await(child) == 0;
    char said[2048] = "";
    off_t size = lseek(output, 0, SEEK_END);

    if (!done &&
        pread(output, said, sizeof(said) - 1, MAX(size - (off_t)sizeof(said) + 1, 0)) >= 0) {
        const char *own = strstr(said, "twohop: ");

        error_set(error, STATUS_FAILED, "%.*s", own ? (int)strcspn(own + 8, "\n") : 64,
                  own ? own + 8 : "it ended abnormally");
    }
    close(output);
    free(vector);
    return done;
}

static json_t *run_cell(struct folder *folder, const char *name, json_t *words)
{
    json_t *line = json_copy(words);
    struct error error = {.message = "interrupted"};

    words_add(line, "output", "%s", file_in(folder, name, ".partial").text);
    json_array_append_new(line, json_string("--force"));
    bool done =
        execute(line, &error) && !stop_requested && keep_result(folder, name, words, &error);

    json_decref(line);
    if (done)
        return json_pack("{ss}", "status", "done");
    return json_pack("{ss so}", "status", stop_requested ? "left" : "failed", "error",
                     text_json("%s", error.message));
}

static void show_progress(size_t index, size_t total, const char *name, int64_t mean_ns,
                          size_t left)
{
    int64_t seconds = (mean_ns * (int64_t)left + SECOND - 1) / SECOND;

    fprintf(stderr, "[%zu/%zu] %s", index, total, name);
    if (mean_ns > 0)
        fprintf(stderr, ", about %d min %d s left", (int)(seconds / 60), (int)(seconds % 60));
    fputc('\n', stderr);
}

static void run_cells(struct folder *folder, json_t *cells, json_t *result)
{
    json_t *outcomes = json_array();
    int64_t start_ns = monotonic_ns();
    int64_t ran = 0;
    size_t left = 0;
    const char *name;
    json_t *words;

    json_object_foreach (cells, name, words)
        left += !is_finished(folder, name, words);
    json_object_foreach (cells, name, words) {
        bool earlier = is_finished(folder, name, words);
        json_t *outcome;

        if (earlier || stop_requested) {
            outcome = json_pack("{ss}", "status", earlier ? "earlier" : "left");
        } else {
            show_progress(json_array_size(outcomes) + 1, json_object_size(cells), name,
                          ran ? (monotonic_ns() - start_ns) / ran : 0, left--);
            outcome = run_cell(folder, name, words);
            ran++;
        }
        const char *status = member_text(outcome, "status");

        json_object_set_new(result, status, json_integer(member_integer(result, status) + 1));
        json_object_set_new(outcome, "name", json_string(name));
        json_array_append_new(outcomes, outcome);
    }
    json_object_set_new(result, "cells", outcomes);
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct folder folder = {0};
    json_t *cells = read_plan(options, error);
    bool done = cells && open_folder(&folder, options, cells, error);

    if (done) {
        process_catch_signals();
        json_object_update_new(result,
                               json_pack("{so si si si si}", "folder", text_json("%s", folder.name),
                                         "done", 0, "earlier", 0, "failed", 0, "left", 0));
        run_cells(&folder, cells, result);
        done =
            member_integer(result, "failed") + member_integer(result, "left") == 0 ||
            FAIL(error, "%s", stop_requested ? "the plan was interrupted" : "some cells failed") ||
            ADVISE(error, "the same command runs only the cells that have no result");
    }
    json_decref(folder.finished);
    json_decref(cells);
    return done;
}

static void print(const json_t *result)
{
    const json_t *cell;
    size_t index;

    json_array_foreach (json_object_get(result, "cells"), index, cell)
        if (strcmp(member_text(cell, "status"), "failed") == 0)
            print_paragraph("%s failed: %s", member_text(cell, "name"), member_text(cell, "error"));
    print_paragraph("Cells done %s, done earlier %s, failed %s, left %s. To see their figures:",
                    format_count(member_integer(result, "done")).text,
                    format_count(member_integer(result, "earlier")).text,
                    format_count(member_integer(result, "failed")).text,
                    format_count(member_integer(result, "left")).text);
    printf("  twohop stats %s/*.run\n", member_text(result, "folder"));
}

const struct command run_command = {
    .name = "run",
    .usage = "PLAN.ini",
    .fewest_arguments = 1,
    .most_arguments = 1,
    .summary = "run a plan's whole matrix of tests",
    .description =
        "Checks the whole plan, then runs each cell and saves it in a folder. It goes on "
        "past a cell that fails, and the same command resumes after an interruption. "
        "--count, --duration and --rounds replace the plan's counts, times and repeats.",
    .options = "test-hosts count duration rounds " OUTPUT_OPTIONS,
    .examples = "  twohop run plans/perftest.ini -o results\n"
                "  sudo twohop run plans/fan-out.ini --test-hosts --duration 200ms --rounds 1\n",
    .run = run,
    .print = print,
};
