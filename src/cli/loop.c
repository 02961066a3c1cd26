#include <string.h>

#include "cli/command.h"
#include "cli/measure.h"
#include "cli/print_runs.h"
#include "cli/tuning.h"
#include "core/text.h"
#include "probe/loop_path.h"

static void describe(struct path *path, json_t *conditions)
{
    enum stamp_source sources[STAMP_POINTS];

    stamp_sources_from_json(json_object_get(conditions, "stamps"), sources);
    json_object_set_new(conditions, "loop", json_true());
    json_object_set_new(conditions, "shared_clock",
                        json_boolean(loop_path_shares_clock(path, sources)));
}

static bool run_loop(struct measurement *measurement, struct error *error)
{
    const union address *target = measurement->targets.items;
    struct options near = measurement->options;
    struct options far = near;

    near.near.dpdk.partner = near.far.dpdk.device;
    far.near.dpdk.partner = near.near.dpdk.device;
    far.near.dpdk.device = near.far.dpdk.device;
    far.near.dpdk.ip = near.far.dpdk.ip;
    struct path *second =
        path_open_chosen(&measurement->choice, &far, target, PATH_REFLECTS, error);
    struct path *first =
        second ? path_open_chosen(&measurement->choice, &near, target, PATH_PROBES, error) : NULL;

    if (!first) {
        path_close(second);
        return false;
    }
    struct path *loop = loop_path_create(first, second, stamps_limit(&near));
    bool done = tuning_apply(&near, error) && measurement_run_on(measurement, loop, target, error);

    path_close(loop);
    return done;
}

static bool run(const struct options *given, json_t *result, struct error *error)
{
    struct options options = *given;
    struct end_options far = given->far;
    struct measurement measurement;
    char host[64];

    if (!options.near.dpdk.device || !far.dpdk.device)
        return REFUSE(error, "loop needs two ports: --dpdk-dev and --far-dpdk-dev");
    if (strcmp(options.near.dpdk.device, far.dpdk.device) == 0)
        return REFUSE(error, "--dpdk-dev and --far-dpdk-dev name the same port");
    if (!options.near.dpdk.ip)
        options.near.dpdk.ip = "192.0.2.1/24";
    if (!far.dpdk.ip)
        far.dpdk.ip = "192.0.2.2/24";
    snprintf(host, sizeof(host), "%.*s", (int)strcspn(far.dpdk.ip, "/"), far.dpdk.ip);
    options.far = options_defaults().far;
    if (!measurement_plan(&measurement, &options, "dpdk", host, error))
        return false;
    measurement.options.far = far;
    measurement.describe = describe;
    return measurement_report(&measurement, run_loop, result, error);
}

const struct command loop_command = {
    .name = "loop",
    .usage = "",
    .summary = "measure a cable or a switch between two DPDK ports",
    .description = "Sends each probe out of one port and into another in the same process, and "
                   "its reply back. Where the ports share a clock, each direction is a true "
                   "one-way delay; where they do not, the offset cancels over both directions. The "
                   "ports' addresses default to 192.0.2.1 and 192.0.2.2.",
    .options = PROBE_OPTIONS DPDK_OPTIONS "far-dpdk-dev far-dpdk-ip " OUTPUT_OPTIONS,
    .examples = "  twohop loop --dpdk-dev 0000:3b:00.0 --far-dpdk-dev 0000:3b:00.1 \\\n"
                "      --stamps hardware\n",
    .run = run,
    .print = print_runs,
};
