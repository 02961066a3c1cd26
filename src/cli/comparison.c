#include "cli/comparison.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "analysis/import/saved_runs.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/process.h"
#include "cli/tuning.h"
#include "core/base.h"
#include "core/text.h"

/* How a row's latest turn went, in memory shared with the process that took it. */
struct outcome {
    bool failed;
    bool began;
    struct error error;
};

bool comparison_plan(struct measurement measurements[PATH_LIMIT], size_t *count,
                     const struct options *given, struct error *error)
{
    struct options options = *given;
    bool uses_dpdk = false;

    /* Kernel stamps slow the socket paths and not DPDK, which would tilt the comparison. */
    if (options.stamps == NOT_GIVEN)
        options.stamps = STAMP_USER;
    *count = 0;
    for (struct list_cursor at = {.rest = options.paths}; list_next(&at); ++*count) {
        if (*count == PATH_LIMIT)
            return REFUSE(error, "--paths takes at most %d paths", PATH_LIMIT);
        if (!measurement_plan(&measurements[*count], &options, at.item, options.arguments.items[0],
                              error))
            return false;
        uses_dpdk |= path_is_dpdk(&measurements[*count].choice);
    }
    return uses_dpdk || !options.near.dpdk.device ||
           REFUSE(error, "--dpdk-dev has no effect without dpdk in --paths");
}

static void record_failure(const struct measurement *measurement, const struct error *error)
{
    json_t *conditions = json_pack(
        "{ss so sI so sb}", "path", measurement->choice.kind->name, "label",
        measurement_label(measurement, NULL), "size", (json_int_t)measurement->options.size,
        "error", text_json("%s%s%s", error->message, error->remedy[0] ? "; " : "", error->remedy),
        "complete", true);

    json_object_update(conditions, measurement->conditions);
    run_writer_begin(measurement->destination.writer, conditions, 0);
    json_decref(conditions);
}

/* Each turn has a process of its own: DPDK starts once in a process, and takes over its device. */
static void take_turn(struct measurement *measurement, struct outcome *outcome)
{
    pid_t child = process_fork();

    if (child == 0) {
        outcome->failed = !measurement_run(measurement, &outcome->error);
        outcome->began = measurement->began;
        _exit(0);
    }
    int status = child < 0 ? 0 : process_await(child);

    if (child < 0 || status != 0) {
        outcome->failed = true;
        outcome->began = false;
        error_set(&outcome->error, STATUS_FAILED, "the measuring process %s: %s",
                  child < 0 ? "did not start" : "ended abnormally",
                  child < 0             ? errno_text(errno)
                  : WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                        : "a library gave up");
    }
    if (outcome->failed && !outcome->began && !stop_requested)
        record_failure(measurement, &outcome->error);
}

static bool run_rounds(struct measurement *measurements, struct outcome *outcomes, size_t count,
                       struct run_writer *writer, struct error *error)
{
    int64_t rounds = measurements[0].options.rounds;

    for (int64_t round = 0; round < rounds; round++) {
        for (size_t turn = 0; turn < count && !stop_requested; turn++) {
            /* Each round starts one row later, so no path always follows the same other. */
            size_t row = (turn + (size_t)round) % count;
            struct measurement measurement = measurements[row];

            if (outcomes[row].failed)
                continue;
            progress_show("round %d of %d", (int)round + 1, (int)rounds);
            measurement.destination.writer = writer;
            measurement.conditions =
                json_pack("{sI sI}", "round", (json_int_t)round, "row", (json_int_t)row);
            json_object_update(measurement.conditions, measurements[row].conditions);
            take_turn(&measurement, &outcomes[row]);
            json_decref(measurement.conditions);
            if (!run_writer_flush(writer, error))
                return false;
        }
    }
    return true;
}

static bool any_ran(const json_t *runs)
{
    for (size_t i = 0; i < json_array_size(runs); i++)
        if (member_integer(json_array_get(runs, i), "received") > 0)
            return true;
    return false;
}

static bool summarise(struct run_writer *writer, const struct outcome *first, json_t *result,
                      struct error *error)
{
    json_t *runs =
        descriptor_summarise(run_writer_descriptor(writer), result_warnings(result), error);

    if (runs)
        json_object_set_new(result, "runs", runs);
    if (any_ran(runs)) {
        if (stop_requested)
            warn_once(result_warnings(result), "the comparison was interrupted");
        return true;
    }
    if (stop_requested)
        return FAIL(error, "interrupted before the first measured probe");
    if (first->failed)
        *error = first->error;
    return false;
}

bool comparison_run(struct measurement *measurements, size_t count, json_t *result,
                    struct error *error)
{
    const struct options *options = &measurements[0].options;

    if (!tuning_check(options, error))
        return false;
    struct outcome *outcomes = mmap(NULL, count * sizeof(*outcomes), PROT_READ | PROT_WRITE,
                                    MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (outcomes == MAP_FAILED)
        return FAIL(error, "cannot map memory: %s", errno_text(errno));
    struct run_writer *writer = run_writer_create(options->output, options->force, error);
    bool done = writer && run_rounds(measurements, outcomes, count, writer, error);

    if (writer && run_writer_has_run(writer))
        done = summarise(writer, outcomes, result, done ? error : &(struct error){0}) && done;
    else if (done)
        done = FAIL(error, "interrupted before the first measured probe");
    run_writer_destroy(writer);
    munmap(outcomes, count * sizeof(*outcomes));
    return done;
}
