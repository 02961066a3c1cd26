#include "cli/command.h"
#include "cli/comparison.h"
#include "cli/print_runs.h"

enum {
    DEFAULT_ROUNDS = 10
};

static bool run(const struct options *given, json_t *result, struct error *error)
{
    struct measurement measurements[PATH_LIMIT];
    struct options options = *given;
    size_t count;

    if (!options.paths)
        options.paths = options.near.dpdk.device ? "udp,udp:spin,uring,dpdk" : "udp,udp:spin,uring";
    if (options.rounds == NOT_GIVEN)
        options.rounds = DEFAULT_ROUNDS;
    return comparison_plan(measurements, &count, &options, error) &&
           comparison_run(measurements, count, result, error);
}

const struct command compare_command = {
    .name = "compare",
    .usage = "HOST[:PORT]",
    .fewest_arguments = 1,
    .most_arguments = 1,
    .summary = "measure the same probes over several paths",
    .description = "Measures the round trip over each path in turn, for several rounds, and gives "
                   "each median and each ratio a 95% interval. With --via, the far end uses the "
                   "same path as the near one; without it, one running reflector answers them all.",
    .options = "paths wait rounds key-file " PROBE_OPTIONS DPDK_OPTIONS FAR_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop compare 192.0.2.2 --paths udp,udp:spin,uring\n"
                "  twohop compare 192.0.2.2 --via 'ssh hostb' --cpu 2 --far-cpu 2 \\\n"
                "      --paths udp,udp:spin,uring,dpdk --dpdk-dev net_af_packet0\n",
    .run = run,
    .print = print_runs,
};
