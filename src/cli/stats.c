#include "cli/command.h"
#include "cli/print_runs.h"
#include "cli/results.h"

static bool run(const struct options *options, json_t *result, struct error *error)
{
    return results_read(options, false, result, error) &&
           results_check_limit(options, result, error);
}

static void print(const json_t *result)
{
    print_runs(result);
    if (json_object_get(result, "baseline")) {
        putchar('\n');
        print_baseline(json_object_get(result, "baseline"));
    }
}

const struct command stats_command = {
    .name = "stats",
    .usage = "FILE...",
    .fewest_arguments = 1,
    .most_arguments = SIZE_MAX,
    .summary = "summarise saved runs and other tools' results",
    .description = "Prints the figures of run files, as the commands that saved them did. It also "
                   "reads RTI Perftest, ddsperf, sockperf --full-log, irtt JSON, ping, "
                   "OpenDDS-Bench, and tables with a column such as rtt_ns. - is standard input.",
    .options = "histogram json " BASELINE_OPTIONS IMPORT_OPTIONS,
    .examples = "  twohop stats night.run --histogram\n"
                "  twohop stats perftest.csv --baseline floor.run\n"
                "  twohop stats after.run --baseline before.run --fail-above 10%\n",
    .run = run,
    .print = print,
};
