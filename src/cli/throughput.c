#include <math.h>
#include <string.h>

#include "cli/command.h"
#include "cli/output_file.h"
#include "cli/print_throughput.h"
#include "cli/process.h"
#include "cli/ramp.h"
#include "cli/sizes.h"
#include "core/base.h"
#include "core/run_file/run_writer.h"
#include "core/text.h"
#include "path/interface.h"
#include "probe/host.h"

#define DEFAULT_DURATION_NS (5 * SECOND)
#define STEP_DURATION_NS SECOND

enum {
    BULK_SIZE = 32768,
    BATCH_LATENCY_EVERY = 997, /* a prime, so that it falls on every place in a batch */
};

static bool check_topology(const struct options *options, const struct path_choice *choice,
                           struct error *error)
{
    size_t hosts = options->arguments.count;
    bool others = options->both_ways || options->froms.count > 0;

    if (hosts > 1 && options->vias.count > 0 && options->vias.count != hosts)
        return REFUSE(error, "give one --via for each host, in the same order");
    if (options->both_ways && (hosts > 1 || options->vias.count != 1))
        return REFUSE(error, "--both-ways needs one host, and --via to start its stream");
    if (options->froms.count > VIA_LIMIT || (options->froms.count > 0 && hosts > 1))
        return REFUSE(error, "--from takes up to %d senders, to one host", VIA_LIMIT);
    if (others && (options->ramp || options->batch))
        return REFUSE(error, "--ramp and --batch take one sender");
    return !path_is_dpdk(choice) || (hosts == 1 && !others) ||
           REFUSE(error, "the dpdk path streams one way, to one host");
}

static bool check(const struct options *options, struct error *error)
{
    struct path_choice choice;
    struct sizes sizes = {{options->size}, .count = 1};

    if (!path_choose(options->path, options->wait, &choice, error) ||
        !check_topology(options, &choice, error) || !path_check_ends(&choice, options, error) ||
        (options->sizes && !sizes_parse(options->sizes, &sizes, error)))
        return false;
    if (options->until_received && (options->count != NOT_GIVEN || options->batch || options->ramp))
        return REFUSE(error, "--until-received cannot go with --count, --batch or --ramp");
    if (options->ramp && (options->count != NOT_GIVEN || options->batch))
        return REFUSE(error, "--ramp cannot go with --count or --batch; --duration sets each step");
    return !options->batch || options->batch >= 2 * sizes.items[0] ||
           REFUSE(error, "--batch must hold at least two messages");
}

static struct stream_settings settings_for(const struct options *options, int64_t size)
{
    struct stream_settings settings = {
        .size = (size_t)size,
        .per_datagram = 1,
        .count = MAX(options->count, 0),
        .duration_ns = MAX(options->duration_ns, 0),
        .rate = options->rate,
        .until_received = options->until_received,
        .latency_every = options->latency_every || !options->batch ? options->latency_every
                                                                   : BATCH_LATENCY_EVERY,
        .segmentation = stream_should_segment(options, options->rate),
    };

    if (!settings.count && !settings.duration_ns && !settings.until_received)
        settings.duration_ns = options->ramp ? STEP_DURATION_NS : DEFAULT_DURATION_NS;
    return settings;
}

static bool add_run(struct stream_test *test, const struct stream_settings *settings, json_t *runs,
                    json_t *warnings, struct error *error)
{
    json_t *run;
    bool done = stream_test_run(test, settings, &run, warnings, error);

    if (run)
        json_array_append_new(runs, run);
    return done;
}

static const json_t *first_receiver(const json_t *run)
{
    return json_array_get(json_object_get(run, "receivers"), 0);
}

/* The same messages go one to a datagram and then batched, so that the two can be compared. */
static bool add_batched(struct stream_test *test, struct stream_settings settings, json_t *runs,
                        json_t *warnings, struct error *error)
{
    const json_t *plain = first_receiver(json_array_get(runs, json_array_size(runs) - 1));

    settings.per_datagram = test->options.batch / (int64_t)settings.size;
    if (settings.per_datagram < 2 || stop_requested)
        return true;
    if (!add_run(test, &settings, runs, warnings, error))
        return false;
    json_t *run = json_array_get(runs, json_array_size(runs) - 1);
    const json_t *batched = first_receiver(run);

    json_object_set_new(run, "batch_gain",
                        number_json(member_number(batched, "messages_per_s") /
                                    member_number(plain, "messages_per_s")));
    json_object_set_new(
        run, "batch_latency_cost_ns",
        number_json(member_number(json_object_get(batched, "latency"), "median_ns") -
                    member_number(json_object_get(plain, "latency"), "median_ns")));
    return true;
}

static bool run_size(struct stream_test *test, int64_t size, json_t *runs, json_t *warnings,
                     struct error *error)
{
    struct stream_settings settings = settings_for(&test->options, size);

    if (test->options.ramp)
        return ramp_run(test, settings, runs, warnings, error);
    return add_run(test, &settings, runs, warnings, error) &&
           add_batched(test, settings, runs, warnings, error);
}

static double tcp_capacity_mbps(const struct options *given, json_t *warnings)
{
    const struct stream_settings bulk = {BULK_SIZE, 1, .duration_ns = 2 * STEP_DURATION_NS};
    struct options options = *given;
    struct path_choice tcp;
    struct error error;
    json_t *run = NULL;

    options.arguments.count = 1;
    options.vias.count = MIN(options.vias.count, 1);
    path_choose("tcp", NULL, &tcp, &error);
    struct stream_test *test = stream_test_open(&options, &tcp, &error);

    if (!test || !stream_test_run(test, &bulk, &run, warnings, &error))
        warn_once(warnings,
                  "there is no TCP transfer to compare with: %s; use --via, or start twohop "
                  "reflect --path tcp on the same port too",
                  error.message);
    double mbps = member_number(first_receiver(run), "mbps");

    json_decref(run);
    stream_test_close(test);
    return mbps;
}

/* The result also has the members of its main run: the last, or the last that a ramp found highest.
 */
static void describe(const struct stream_test *test, json_t *runs, json_t *result)
{
    const struct path *path = test->links->path;
    json_t *main_run = json_array_get(runs, json_array_size(runs) - 1);
    int speed = interface_speed_mbps(path->interface);

    for (size_t i = 0; i < json_array_size(runs); i++)
        if (member_flag(json_array_get(runs, i), "highest"))
            main_run = json_array_get(runs, i);
    json_object_update(result, main_run);
    json_object_update_new(
        result, json_pack("{sO so so sb so so}", "runs", runs, "interface",
                          text_json("%s", path->interface), "driver", text_json("%s", path->driver),
                          "crosses_kernel", path->crosses_kernel, "rated_mbps",
                          number_json(speed > 0 ? (double)speed : NAN), "host", host_describe()));
    json_object_set_new(result, "to_group", json_boolean(path->to_group));
    if (test->options.ramp)
        json_object_set_new(result, "loss_limit_percent", number_json(test->options.loss_limit));
}

static bool measure(const struct options *options, const struct path_choice *choice, json_t *result,
                    struct error *error)
{
    struct sizes sizes = {{options->size}, .count = 1};
    json_t *warnings = result_warnings(result);

    if (options->sizes && !sizes_parse(options->sizes, &sizes, error))
        return false;
    struct stream_test *test = stream_test_open(options, choice, error);
    json_t *runs = json_array();
    bool done = test != NULL;

    for (size_t i = 0; i < sizes.count && done && !stop_requested; i++)
        done = run_size(test, sizes.items[i], runs, warnings, error);
    bool to_group = test && test->links->path->to_group;

    if (test && json_array_size(runs) > 0)
        describe(test, runs, result);
    stream_test_close(test);
    json_decref(runs);
    if (done && options->ramp && !stop_requested)
        json_object_set_new(result, "tcp_mbps",
                            number_json(to_group ? NAN : tcp_capacity_mbps(options, warnings)));
    if (sizes.raised)
        warn_once(warnings, "sizes under 44 bytes were raised to 44");
    if (stop_requested)
        warn_once(warnings, "the run was interrupted; the figures cover what was measured");
    return done;
}

static bool save(struct run_writer *writer, json_t *result, struct error *error)
{
    json_t *conditions = json_pack("{ss ss sb sO}", "label", "throughput", "version",
                                   TWOHOP_VERSION, "complete", true, "throughput", result);

    run_writer_begin(writer, conditions, 0);
    json_decref(conditions);
    return run_writer_flush(writer, error);
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct run_writer *writer = NULL;
    struct path_choice choice;

    if (!check(options, error) || !path_choose(options->path, options->wait, &choice, error))
        return false;
    if (path_is_dpdk(&choice))
        paths_hand_over_to_dpdk(options);
    process_catch_signals();
    if (options->until_eof && !process_stop_at_eof(error))
        return false;
    if (options->output) {
        if (output_file_is_free(options->output, options, error))
            writer = run_writer_create(options->output, options->force, error);
        if (!writer)
            return false;
    }
    bool done = measure(options, &choice, result, error);

    if (writer && json_object_get(result, "runs"))
        done &= save(writer, result, done ? error : &(struct error){0});
    run_writer_destroy(writer);
    return done;
}

const struct command throughput_command = {
    .name = "throughput",
    .usage = "HOST[:PORT]...",
    .fewest_arguments = 1,
    .most_arguments = LINK_LIMIT,
    .summary = "measure rate and loss, to one receiver or many",
    .description = "Streams messages to twohop reflectors, which count and time them on their own "
                   "clocks. Each HOST gets the whole stream; it can be a multicast or broadcast "
                   "address. It sends as fast as it can for 5 s unless told otherwise.",
    .options =
        "path wait size sizes count duration rate until-received ramp loss-limit batch "
        "latency-every both-ways from no-offload interface cpu until-eof " DPDK_OPTIONS FAR_OPTIONS
            OUTPUT_OPTIONS,
    .examples = "  twohop throughput 192.0.2.2 --sizes perftest --duration 2s\n"
                "  twohop throughput hostb --via 'ssh hostb' --size 4096 --ramp\n"
                "  twohop throughput 239.1.1.1 --rate 20k --latency-every 100\n"
                "  twohop throughput hostb --from 'ssh hostc' --from 'ssh hostd'\n",
    .check = check,
    .run = run,
    .print = print_throughput,
};
