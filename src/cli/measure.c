#include "cli/measure.h"

#include <string.h>

#include "cli/command.h"
#include "cli/key_file.h"
#include "cli/probe_periods.h"
#include "cli/process.h"
#include "cli/tuning.h"
#include "cli/via.h"
#include "core/base.h"
#include "core/random.h"
#include "core/text.h"
#include "path/groups.h"
#include "probe/host.h"
#include "probe/host_counters.h"

enum {
    DEFAULT_COUNT = 10000,
    DEFAULT_WARMUP = 100,
    EXACT_SUMMARY_LIMIT = 10 * 1000 * 1000,
};

bool measurement_check(const struct options *options, const char *path, struct path_choice *choice,
                       struct error *error)
{
    if (!path_choose(path, options->wait, choice, error) ||
        !path_check_ends(choice, options, error))
        return false;
    if (options->fake_clock && options->vias.count == 0)
        return REFUSE(error, "--fake-clock is for the far end, and needs --via to start it");
    if (options->key_file && (options->short_reply || (options_given(options, "size") &&
                                                       options->size < STAMP_AUTHENTICATED_SIZE)))
        return REFUSE(error, "--key-file needs whole replies, and a --size of %d or more",
                      STAMP_AUTHENTICATED_SIZE);
    if (options->key_file && !key_file_read(options->key_file, &(struct stamp_key){0}, error))
        return false;
    if (options->poisson && options->rate == 0)
        return REFUSE(error, "--poisson needs --rate");
    return !options->output || strcmp(options->output, "-") != 0 ||
           REFUSE(error, "-o takes a file's name: a run file cannot go to standard output");
}

bool measurement_plan(struct measurement *measurement, const struct options *options,
                      const char *path, const char *host, struct error *error)
{
    *measurement = (struct measurement){.options = *options};
    if (options->count == NOT_GIVEN && options->duration_ns == NOT_GIVEN &&
        !monitor_is_wanted(options))
        measurement->options.count = DEFAULT_COUNT;
    if (options->key_file && !options_given(options, "size"))
        measurement->options.size += STAMP_SEAL_SIZE + HMAC_TLV_SIZE;
    if (!measurement_check(options, path, &measurement->choice, error))
        return false;
    if (path_is_dpdk(&measurement->choice))
        paths_hand_over_to_dpdk(options);
    if (!address_resolve(host, options->vias.count ? 0 : STAMP_PORT, &measurement->targets, error))
        return false;
    process_catch_signals();
    return true;
}

json_t *measurement_label(const struct measurement *measurement, const char *driver)
{
    const struct path_choice *choice = &measurement->choice;
    const char *device = measurement->options.near.dpdk.device;
    const char *wait = choice->wait == choice->kind->default_wait ? "" : choice->wait_text;
    size_t length = driver ? strlen(driver) : 0;

    if (!driver && device && strncmp(device, "net_", 4) == 0) {
        driver = device + 4;
        length = strcspn(driver, "0123456789,");
    }
    if (!path_is_dpdk(choice))
        length = 0;
    return text_json("%s%s%s%s%.*s", choice->kind->name, *wait ? ":" : "", wait, length ? " " : "",
                     (int)length, length ? driver : "");
}

static json_t *cpu_json(int64_t cpu)
{
    return cpu == NOT_GIVEN ? json_null() : json_integer(cpu);
}

json_t *measurement_describe(const struct measurement *measurement, const struct path *path)
{
    const struct options *options = &measurement->options;
    time_t now = time(NULL);
    char started[32];
    struct tm parts;

    strftime(started, sizeof(started), "%FT%TZ", gmtime_r(&now, &parts));
    json_t *conditions = json_pack(
        "{ss so ss ss ss so so so sb sb so so sb so}", "path", measurement->choice.kind->name,
        "label", measurement_label(measurement, path->driver), "wait",
        measurement->choice.wait_text, "version", TWOHOP_VERSION, "started", started, "source",
        text_json("%s", address_text(&path->local).text), "interface",
        text_json("%s", path->interface), "driver", text_json("%s", path->driver), "crosses_kernel",
        path->crosses_kernel, "fragmented",
        path->unfragmented_size > 0 && (size_t)options->size > path->unfragmented_size, "cpu",
        cpu_json(options->near.cpu), "far_cpu", cpu_json(options->far.cpu), "reflector_started",
        options->vias.count > 0, "host", host_describe());

    json_object_update_new(conditions,
                           json_pack("{sb sb sb}", "authenticated", path->authenticated, "realtime",
                                     options->realtime, "stay_awake", options->stay_awake));
    if (measurement->conditions)
        json_object_update(conditions, measurement->conditions);
    return conditions;
}

static void warn_of_conditions(const struct measurement *measurement, const json_t *conditions,
                               struct path *path, json_t *warnings)
{
    enum wait_mode wait = measurement->choice.wait;

    if (wait == WAIT_BUSY && !path->ops->polls_device(path))
        warn_once(warnings,
                  "the kernel knows of no queue of %s to poll, so busy only spins or blocks",
                  path->interface);
    if (measurement->options.realtime && (wait == WAIT_SPIN || wait == WAIT_BUSY))
        warn_once(warnings,
                  "a real-time thread that spins is paused for 50 ms each second, unless the "
                  "sysctl kernel.sched_rt_runtime_us is -1; such pauses are in the tail");
    if (member_flag(conditions, "fragmented") && !member_flag(conditions, "sweep"))
        warn_once(warnings, "each probe is fragmented: one frame holds %zu bytes",
                  path->unfragmented_size);
    if (path->nic.rate_tolerance_ppm > 0 && strcmp(member_text(conditions, "clock"), "nic") == 0)
        warn_once(warnings,
                  "the NIC's clock counts ticks; their rate was calibrated against the host's "
                  "clock, to within %.1f ppm",
                  path->nic.rate_tolerance_ppm);
}

static bool record(struct measurement *measurement, struct sender *sender, json_t *conditions,
                   uint32_t columns, struct error *error)
{
    struct destination *to = &measurement->destination;
    bool for_clocks = measurement->exchanges;

    if (to->writer) {
        run_writer_begin(to->writer, conditions, columns);
        if (!run_writer_flush(to->writer, error))
            return false;
    }
    if (to->summary) {
        summary_begin_round(to->summary, conditions);
        summary_reserve(to->summary);
    }
    if (to->monitor)
        to->periods =
            periods_create(conditions, to->monitor->period_ns, for_clocks,
                           (struct period_sink){
                               for_clocks ? skew_period_report : ping_period_report, to->monitor});
    measurement->began = true;
    struct recorder *recorder =
        recorder_create(*to, member_text(conditions, "label"), measurement->options.rate > 0);

    process_lock_memory(false);
    const struct host_cost before = host_counters_now();
    bool done = sender_run(sender, recorder_sink(recorder), recorder_idle_hook(recorder), error);
    const struct host_cost cost = host_counters_since(&before);
    json_t *warnings = json_object_get(conditions, "warnings");
    json_t *ending = sender_counts(sender, warnings);

    recorder_destroy(recorder);
    if (to->periods)
        periods_finish(to->periods);
    if (stop_requested && (measurement->options.count > 0 || measurement->options.duration_ns > 0))
        warn_once(warnings, "the run was interrupted; the figures cover what was measured");
    json_object_set(ending, "warnings", warnings);
    json_object_set_new(ending, "host_cost", host_cost_json(&cost));
    json_object_set_new(ending, "complete", json_true());
    if (!done)
        json_object_set_new(ending, "error", text_json("%s", error->message));
    if (to->summary)
        summary_end_round(to->summary, ending);
    if (to->writer)
        run_writer_amend(to->writer, ending);
    json_decref(ending);
    return (!to->writer || run_writer_flush(to->writer, error)) && done;
}

struct sender_settings measurement_sender_settings(const struct measurement *measurement,
                                                   const union address *target)
{
    const struct options *options = &measurement->options;

    return (struct sender_settings){
        .short_reply = options->short_reply,
        .target = *target,
        .size = (size_t)options->size,
        .count = MAX(options->count, 0),
        .duration_ns = MAX(options->duration_ns, 0),
        .rate = options->rate,
        .poisson = options->poisson,
        .seed = random_seed(),
        .warmup = options->warmup == NOT_GIVEN ? DEFAULT_WARMUP : options->warmup,
        .warms_rings = options->warmup == NOT_GIVEN,
        .timeout_ns = options->timeout_ns == NOT_GIVEN ? SECOND : options->timeout_ns,
        .stamps = stamps_limit(options),
        .stamps_demanded = options->stamps == stamps_limit(options),
        .clock = (enum host_clock)options->clock,
    };
}

bool measurement_run_on(struct measurement *measurement, struct path *path,
                        const union address *target, struct error *error)
{
    const struct sender_settings settings = measurement_sender_settings(measurement, target);
    struct sender *sender = sender_create(path, &settings, error);

    if (!sender)
        return false;
    json_t *conditions = measurement_describe(measurement, path);
    json_t *warnings = json_array();

    json_object_set_new(conditions, "warnings", warnings);
    json_object_set_new(conditions, "memory_locked", json_boolean(process_lock_memory(false)));
    bool done = sender_prepare(sender, warnings, error);

    if (done) {
        uint32_t columns = sender_describe(sender, conditions);

        if (measurement->describe)
            measurement->describe(path, conditions);
        warn_of_conditions(measurement, conditions, path, warnings);
        done = record(measurement, sender, conditions, columns, error);
    }
    json_decref(conditions);
    sender_destroy(sender);
    return done;
}

static bool run_towards(struct measurement *measurement, union address target, struct error *error)
{
    const struct options *options = &measurement->options;
    struct reflectors reflectors = {0};
    struct path *path = NULL;

    if (is_group(&target))
        return REFUSE(error, "%s is a group, and only ping and throughput can address one",
                      address_host_text(&target).text);
    if (reflectors_start(&reflectors, options, &measurement->choice, &target, error))
        path = path_open_chosen(&measurement->choice, options, &target, PATH_PROBES, error);
    /* After the path is open, so that the threads of io_uring and DPDK do not share the CPU. */
    bool done = path && tuning_apply(options, error) &&
                measurement_run_on(measurement, path, &target, error);

    path_close(path);
    tuning_release();
    reflectors_stop(&reflectors);
    return done;
}

bool measurement_run(struct measurement *measurement, struct error *error)
{
    const struct address_list *targets = &measurement->targets;

    if (!tuning_check(&measurement->options, error))
        return false;
    for (size_t i = 0; i < targets->count; i++) {
        bool last = i + 1 == targets->count;

        if (path_is_dpdk(&measurement->choice)) {
            if (targets->items[i].any.sa_family == AF_INET || last)
                return run_towards(measurement, targets->items[i], error);
        } else if (run_towards(measurement, targets->items[i], error)) {
            return true;
        } else if (measurement->began || stop_requested) {
            break;
        }
    }
    return false;
}

static void keep_exchange(void *context, const int64_t ns[STAMP_POINTS], int64_t sequence)
{
    exchanges_add(context, ns, sequence);
}

static bool run_monitored(struct measurement *measurement,
                          bool (*run)(struct measurement *, struct error *), struct error *error)
{
    const struct options *options = &measurement->options;
    struct monitor monitor;

    monitor_open(&monitor, options,
                 json_pack("{ss so so so}", "command", measurement->exchanges ? "skew" : "ping",
                           "target", text_json("%s", options->arguments.items[0]), "path",
                           measurement_label(measurement, NULL), "size",
                           text_json("%d", (int)options->size)));
    probe_periods_start(&monitor);
    measurement->destination.monitor = &monitor;
    bool done = !monitor.failed && run(measurement, error);

    measurement->destination.monitor = NULL;
    return monitor_close(&monitor, error) && done;
}

bool measurement_report(struct measurement *measurement,
                        bool (*run)(struct measurement *, struct error *), json_t *result,
                        struct error *error)
{
    const struct options *options = &measurement->options;
    struct destination *to = &measurement->destination;

    if (options->output) {
        to->writer = run_writer_create(options->output, options->force, error);
        if (!to->writer)
            return false;
    }
    to->summary = summary_create(options->count < 0 || options->count > EXACT_SUMMARY_LIMIT);
    if (measurement->exchanges)
        summary_pass_exchanges(to->summary,
                               (struct exchange_sink){keep_exchange, measurement->exchanges});
    bool done = monitor_is_wanted(options) ? run_monitored(measurement, run, error)
                                           : run(measurement, error);

    if (measurement->began)
        json_object_set_new(result, "runs",
                            json_pack("[o]", summary_json(to->summary, result_warnings(result))));
    summary_destroy(to->summary);
    run_writer_destroy(to->writer);
    return done;
}
