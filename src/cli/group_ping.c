#include "cli/group_ping.h"

#include "analysis/import/saved_runs.h"
#include "cli/command.h"
#include "cli/tuning.h"
#include "cli/via.h"
#include "core/text.h"
#include "probe/group_sender.h"
#include "probe/host_counters.h"

static void put_in_file(void *writer, const struct sample *sample)
{
    run_writer_put(writer, sample);
}

static bool probe(struct measurement *measurement, struct path *path, const union address *target,
                  struct run_writer *writer, json_t *warnings, struct error *error)
{
    const struct sender_settings settings = measurement_sender_settings(measurement, target);
    const struct host_cost before = host_counters_now();
    struct group_sender *sender = group_sender_run(path, &settings, warnings, error);
    const struct host_cost cost = host_counters_since(&before);

    if (!sender)
        return false;
    for (size_t responder = 0; responder < group_sender_responders(sender); responder++) {
        json_t *conditions = measurement_describe(measurement, path);
        uint32_t columns = group_sender_describe(sender, responder, conditions);

        json_object_set_new(conditions, "complete", json_true());
        json_object_set_new(conditions, "host_cost", host_cost_json(&cost));
        run_writer_begin(writer, conditions, columns);
        group_sender_replay(sender, responder, (struct sample_sink){put_in_file, writer});
        json_decref(conditions);
    }
    group_sender_destroy(sender);
    return run_writer_flush(writer, error);
}

bool group_ping(struct measurement *measurement, json_t *result, struct error *error)
{
    struct options *options = &measurement->options;
    union address target = measurement->targets.items[0];
    struct reflectors reflectors = {0};
    struct path *path = NULL;

    if (options->short_reply || (options->stamps > STAMP_USER && options->stamps != STAMPS_BEST))
        return REFUSE(error, "a ping to a group has user stamps and whole replies only");
    if (options->key_file || options->report_every_ns || options->prometheus)
        return REFUSE(error,
                      "--key-file, --report-every and --prometheus need one host, not a group");
    options->stamps = STAMP_USER;
    struct run_writer *writer = run_writer_create(options->output, options->force, error);

    if (writer && reflectors_start(&reflectors, options, &measurement->choice, &target, error))
        path = path_open_chosen(&measurement->choice, options, &target, PATH_PROBES, error);
    bool done = path && tuning_apply(options, error) &&
                probe(measurement, path, &target, writer, result_warnings(result), error);

    path_close(path);
    reflectors_stop(&reflectors);
    json_t *runs =
        done ? descriptor_summarise(run_writer_descriptor(writer), result_warnings(result), error)
             : NULL;

    if (runs)
        json_object_set_new(result, "runs", runs);
    run_writer_destroy(writer);
    return runs != NULL;
}
