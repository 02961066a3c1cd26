#include "analysis/clock/skew.h"

#include "cli/command.h"
#include "cli/measure.h"
#include "cli/output.h"
#include "cli/print_clock.h"
#include "core/text.h"
#include "core/units.h"

#define DEFAULT_DURATION_NS (15 * SECOND)
#define DEFAULT_RATE 100

static bool run_live(const struct options *given, json_t *result, struct error *error)
{
    struct options options = *given;
    struct measurement measurement;

    if (options.rate == 0)
        options.rate = DEFAULT_RATE;
    if (options.count == NOT_GIVEN && options.duration_ns == NOT_GIVEN && !monitor_is_wanted(given))
        options.duration_ns = DEFAULT_DURATION_NS;
    if (!measurement_plan(&measurement, &options, options.path, options.arguments.items[0], error))
        return false;
    struct exchanges exchanges = {.limit = EXCHANGES_LIVE_LIMIT};
    json_t *own = json_pack("{sO}", "warnings", result_warnings(result));

    measurement.exchanges = &exchanges;
    measurement.conditions = json_pack("{sb}", "skew", true);
    bool done = measurement_report(&measurement, measurement_run, own, error);

    exchanges.run = json_incref(json_array_get(json_object_get(own, "runs"), 0));
    exchanges.samples = member_integer(exchanges.run, "scheduled");
    if (!json_is_object(json_object_get(exchanges.run, "network_rtt")))
        exchanges.count = 0;
    if (exchanges.run)
        done &= skew_analyse(&exchanges, options.synchronised, result, result_warnings(result),
                             done ? error : &(struct error){0});
    exchanges_free(&exchanges);
    json_decref(measurement.conditions);
    json_decref(own);
    return done;
}

static bool run_saved(const struct options *options, json_t *result, struct error *error)
{
    struct exchanges exchanges;
    struct input input;

    if (!input_open(&input, options->files.items[0], error))
        return false;
    bool done = exchanges_read(&exchanges, &input, result_warnings(result), error);

    input_close(&input);
    done = done &&
           skew_analyse(&exchanges, options->synchronised, result, result_warnings(result), error);
    exchanges_free(&exchanges);
    return done;
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    if (options->arguments.count + options->files.count != 1)
        return REFUSE(error, "skew needs either a HOST or one -r FILE") ||
               ADVISE(error, "see twohop skew --help");
    if (options->arguments.count > 0)
        return run_live(options, result, error);
    return options_allow_only(options, "read synchronised json", "with -r", error) &&
           run_saved(options, result, error);
}

static void print(const json_t *result)
{
    const json_t *conditions = json_object_get(result, "conditions");
    const json_t *stamps = json_object_get(result, "stamps");
    const char *far = member_text(conditions, "far_clock");
    struct label used = format_count(member_integer(result, "exchanges"));
    struct label all = format_count(member_integer(result, "samples"));

    if (conditions)
        print_paragraph("The %s%s%sclock of %s against the sender's %s clock, from %s of %s probes "
                        "(stamps: %s, %s, %s, %s)",
                        member_flag(conditions, "far_clock_simulated") ? "simulated " : "", far,
                        *far ? " " : "", member_text(conditions, "target"),
                        member_text(conditions, "clock"), used.text, all.text,
                        member_text(stamps, "t1"), member_text(stamps, "t2"),
                        member_text(stamps, "t3"), member_text(stamps, "t4"));
    else
        print_paragraph("The far clock against the near one, from %s of %s rows", used.text,
                        all.text);
    putchar('\n');
    print_clock(result);
    putchar('\n');
    print_one_way_delays(result);
    putchar('\n');
    print_clock_conclusion(result);
}

const struct command skew_command = {
    .name = "skew",
    .usage = "[HOST[:PORT]]",
    .most_arguments = 1,
    .summary = "measure the offset and drift between two clocks, and one-way delay",
    .description = "Finds the offset, the drift and the steps between this host's clock and a "
                   "reflector's, with bounds that hold whatever the path's asymmetry, and corrects "
                   "the one-way delays. It sends 100 probes a second for 15 s unless told "
                   "otherwise. -r reads a run file, a table with columns t1 to t4, or ntpd's "
                   "rawstats instead.",
    .options =
        "read synchronised path wait clock fake-clock key-file " MONITOR_OPTIONS PROBE_OPTIONS
            DPDK_OPTIONS FAR_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop skew 192.0.2.2 --duration 10m -o clocks.run\n"
                "  twohop skew hostb --via 'ssh hostb' --clock raw\n"
                "  twohop skew -r exchanges.csv\n",
    .run = run,
    .print = print,
};
