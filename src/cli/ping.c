#include "cli/command.h"
#include "cli/group_ping.h"
#include "cli/print_runs.h"
#include "path/groups.h"

static bool check(const struct options *options, struct error *error)
{
    return measurement_check(options, options->path, &(struct path_choice){0}, error);
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct measurement measurement;

    if (!measurement_plan(&measurement, options, options->path, options->arguments.items[0], error))
        return false;
    return is_group(measurement.targets.items)
               ? group_ping(&measurement, result, error)
               : measurement_report(&measurement, measurement_run, result, error);
}

const struct command ping_command = {
    .name = "ping",
    .usage = "HOST[:PORT]",
    .fewest_arguments = 1,
    .most_arguments = 1,
    .summary = "measure the round trip to a reflector",
    .description = "Measures the full round trip to any STAMP or TWAMP-Light reflector, and splits "
                   "it into the sender's stack, the network and the reflector. Ctrl-C prints and "
                   "saves what has been measured. A multicast or broadcast address gives a result "
                   "for each responder.",
    .options =
        "path wait clock short-reply key-file interface histogram " MONITOR_OPTIONS PROBE_OPTIONS
            DPDK_OPTIONS FAR_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop ping 192.0.2.2\n"
                "  twohop ping hostb --via 'ssh hostb' --wait spin --cpu 2 --far-cpu 2\n"
                "  twohop ping [2001:db8::2]:8620 --rate 1000 --duration 10s -o night.run\n"
                "  twohop ping hostb --rate 10 --report-every 1m --prometheus hostb.prom\n"
                "  twohop ping 192.0.2.2 --path dpdk --dpdk-dev 0000:3b:00.0 \\\n"
                "      --dpdk-ip 192.0.2.1/24\n",
    .check = check,
    .run = run,
    .print = print_runs,
};
