#include <stdlib.h>

#include "analysis/results/size_fit.h"
#include "cli/command.h"
#include "cli/comparison.h"
#include "cli/print_runs.h"
#include "cli/sizes.h"
#include "core/base.h"
#include "core/text.h"

static bool run(const struct options *given, json_t *result, struct error *error)
{
    struct options options = *given;
    struct measurement paths[PATH_LIMIT];
    struct sizes sizes;
    size_t count;

    if (!options.paths)
        options.paths = options.path ? options.path : "udp";
    if (options.rounds == NOT_GIVEN)
        options.rounds = 1;
    if (!sizes_parse(options.sizes ? options.sizes : "perftest", &sizes, error) ||
        !comparison_plan(paths, &count, &options, error))
        return false;
    struct measurement *cells = allocate(count * sizes.count, sizeof(*cells));
    json_t *conditions = json_pack("{sb sb}", "sweep", true, "sizes_raised", sizes.raised);

    for (size_t i = 0; i < count * sizes.count; i++) {
        cells[i] = paths[i / sizes.count];
        cells[i].options.size = sizes.items[i % sizes.count];
        cells[i].conditions = conditions;
    }
    bool done = comparison_run(cells, count * sizes.count, result, error);
    json_t *runs = json_object_get(result, "runs");

    if (runs)
        json_object_set_new(result, "fits", size_fits(runs, 0, json_array_size(runs)));
    if (sizes.raised)
        warn_once(result_warnings(result), "sizes under STAMP's 44 bytes were raised to 44");
    json_decref(conditions);
    free(cells);
    return done;
}

const struct command sweep_command = {
    .name = "sweep",
    .usage = "HOST[:PORT]",
    .fewest_arguments = 1,
    .most_arguments = 1,
    .summary = "measure latency against size",
    .description = "Measures the round trip at each size, on one path or several, and fits a fixed "
                   "cost and a cost for each byte to the medians.",
    .options =
        "sizes path paths wait rounds short-reply count duration rate poisson warmup timeout "
        "stamps " TUNING_OPTIONS DPDK_OPTIONS FAR_OPTIONS OUTPUT_OPTIONS,
    .examples = "  twohop sweep 192.0.2.2 --sizes perftest -o floor.run\n"
                "  twohop sweep hostb --via 'ssh hostb' --paths udp,tcp --sizes 64..8192\n",
    .run = run,
    .print = print_runs,
};
