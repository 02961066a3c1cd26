#include "cli/command.h"
#include "cli/measure.h"
#include "cli/print_runs.h"

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct measurement measurement;

    return measurement_plan(&measurement, options, options->path, options->arguments.items[0],
                            error) &&
           measurement_report(&measurement, measurement_run, result, error);
}

const struct command ping_command = {
    .name = "ping",
    .usage = "HOST[:PORT]",
    .fewest_arguments = 1,
    .most_arguments = 1,
    .summary = "measure the round trip to a reflector",
    .description = "Measures the full round trip to any STAMP or TWAMP-Light reflector, and splits "
                   "it into the sender's stack, the network and the reflector. Ctrl-C prints and "
                   "saves what has been measured.",
    .options = "path wait clock " PROBE_OPTIONS DPDK_OPTIONS FAR_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop ping 192.0.2.2\n"
                "  twohop ping hostb --via 'ssh hostb' --wait spin --cpu 2 --far-cpu 2\n"
                "  twohop ping [2001:db8::2]:8620 --rate 1000 --duration 10s -o night.run\n"
                "  twohop ping 192.0.2.2 --path dpdk --dpdk-dev 0000:3b:00.0 \\\n"
                "      --dpdk-ip 192.0.2.1/24\n",
    .run = run,
    .print = print_runs,
};
