#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/host_checks.h"
#include "cli/measure.h"
#include "cli/output.h"
#include "cli/process.h"
#include "cli/table.h"
#include "core/base.h"
#include "core/text.h"
#include "path/interface.h"
#include "probe/host.h"
#include "probe/loop_path.h"

/* Sends a few probes over loopback, and returns the source that passed the self-test, or NULL. */
static json_t *try_socket_path(const char *name, struct error *error)
{
    struct measurement measurement = {.options = options_defaults()};
    union address any_port = {.v4 = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}};
    struct options *options = &measurement.options;
    struct path_choice answering;

    options->count = 1;
    options->warmup = 0;
    if (!path_choose(name, NULL, &measurement.choice, error) ||
        !path_choose(strcmp(name, "uring") == 0 ? "udp" : name, NULL, &answering, error))
        return NULL;
    /* Bound to loopback, neither end touches a NIC's stamping switch. */
    struct path *far = path_open_chosen(&answering, options, &any_port, PATH_REFLECTS, error);
    struct path *near =
        far ? path_open_chosen(&measurement.choice, options, &far->local, PATH_PROBES, error)
            : NULL;

    if (!near) {
        path_close(far);
        return NULL;
    }
    struct path *loop = loop_path_create(near, far, STAMP_KERNEL);
    json_t *result = json_pack("{s[]}", "warnings");
    json_t *source = NULL;

    measurement.destination.summary = summary_create(false);
    if (measurement_run_on(&measurement, loop, &far->local, error)) {
        json_t *run = summary_json(measurement.destination.summary, result_warnings(result));

        source = json_incref(json_object_get(json_object_get(run, "stamps"), "t4"));
        json_decref(run);
    }
    summary_destroy(measurement.destination.summary);
    json_decref(result);
    path_close(loop);
    return source;
}

static bool try_dpdk(struct error *error)
{
    char program[PATH_MAX];

    if (access(process_sibling("twohop-dpdk", program), X_OK) != 0)
        return FAIL(error, "there is no twohop-dpdk beside this twohop") ||
               ADVISE(error, "install libdpdk-dev and build again");
    setenv("TWOHOP_DPDK", program, 1);
    /* Two ports in shared memory: this starts DPDK, and touches no device. */
    return process_shell(
        error,
        "\"$TWOHOP_DPDK\" loop --count 1 --warmup 0 --stamps user "
        "--dpdk-dev net_memif0,socket=/twohop-doctor-%d "
        "--far-dpdk-dev net_memif1,role=server,socket=/twohop-doctor-%d >/dev/null",
        getpid(), getpid());
}

static json_t *try_paths(void)
{
    json_t *paths = json_array();

    for (const struct path_kind *kind = path_kinds; kind->name; kind++) {
        struct error error = {0};
        json_t *stamps = NULL;

        if (!path_is_dpdk(&(struct path_choice){.kind = kind}))
            stamps = try_socket_path(kind->name, &error);
        else if (try_dpdk(&error))
            stamps = json_string("user");
        json_array_append_new(paths,
                              json_pack("{ss sb so? so? so?}", "name", kind->name, "works",
                                        stamps != NULL, "stamps", stamps, "reason",
                                        stamps ? NULL : text_json("%s", error.message), "fix",
                                        stamps ? NULL : text_json("%s", error.remedy)));
    }
    return paths;
}

static json_t *describe_interface(const char *name)
{
    struct interface_abilities can = interface_abilities(name);

    return json_pack("{so so sb ss ss so?}", "name", text_json("%s", name), "driver",
                     text_json("%s", can.driver), "kernel_transmit", can.kernel_transmit,
                     "hardware_transmit", stamp_fault_text(can.hardware_transmit)->name,
                     "hardware_receive", stamp_fault_text(can.hardware_receive)->name, "clock",
                     can.clock_index < 0 ? NULL : text_json("/dev/ptp%d", can.clock_index));
}

static json_t *describe_interfaces(const char *only)
{
    json_t *interfaces = json_array();
    struct if_nameindex *all = if_nameindex();

    for (const struct if_nameindex *at = all; at && at->if_name; at++)
        if (only ? strcmp(only, at->if_name) == 0 : interface_flags(at->if_name) & IFF_UP)
            json_array_append_new(interfaces, describe_interface(at->if_name));
    if (all)
        if_freenameindex(all);
    return interfaces;
}

static double clock_read_cost_ns(void)
{
    enum {
        READS = 1000
    };
    int64_t best_ns = INT64_MAX;

    for (int batch = 0; batch < 20; batch++) {
        int64_t start_ns = monotonic_ns();
        int64_t end_ns = start_ns;

        for (int read = 0; read < READS; read++)
            end_ns = monotonic_ns();
        best_ns = MIN(best_ns, end_ns - start_ns);
    }
    return (double)best_ns / (double)READS;
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    const char *only = options->arguments.count > 0 ? options->arguments.items[0] : NULL;

    if (only && interface_flags(only) < 0)
        return REFUSE(error, "there is no interface '%s'", only) ||
               ADVISE(error, "twohop doctor, without a name, lists those that are up");
    json_t *host = host_describe();
    json_t *interfaces = describe_interfaces(only);
    json_t *clock = json_pack("{sO so}", "source", json_object_get(host, "clock_source"), "read_ns",
                              number_json(clock_read_cost_ns()));

    json_object_update_new(result, json_pack("{so so so so so}", "host", host, "paths", try_paths(),
                                             "interfaces", interfaces, "clock", clock, "checks",
                                             host_checks(host, clock, interfaces)));
    return true;
}

static const char *offer_text(const json_t *interface, const char *key)
{
    const char *fault = member_text(interface, key);

    if (strcmp(fault, stamp_fault_text(FAULT_PTP_ONLY)->name) == 0)
        return "PTP frames only";
    return strcmp(fault, stamp_fault_text(FAULT_NONE)->name) == 0 ? "offered" : "no";
}

static void print_abilities(const json_t *result)
{
    struct table table = {.left_aligned = ~0U};
    const json_t *item;
    size_t index;

    table_heading(&table, "path|tried on this host");
    json_array_foreach (json_object_get(result, "paths"), index, item) {
        json_t *text =
            member_flag(item, "works")
                ? text_json("works, with %s stamps", member_text(item, "stamps"))
                : text_json("%s%s%s", member_text(item, "reason"),
                            *member_text(item, "fix") ? "; " : "", member_text(item, "fix"));

        table_remark(&table, member_text(item, "name"), json_string_value(text));
        json_decref(text);
    }
    table_print(&table);
    putchar('\n');
    table_heading(&table, "interface|driver|kernel stamps|hardware out|hardware in");
    json_array_foreach (json_object_get(result, "interfaces"), index, item) {
        table_row(&table, "%s", member_text(item, "name"));
        table_cell(&table, "%s", member_text(item, "driver"));
        table_cell(&table, "%s", member_flag(item, "kernel_transmit") ? "in and out" : "in only");
        table_cell(&table, "%s", offer_text(item, "hardware_transmit"));
        table_cell(&table, "%s", offer_text(item, "hardware_receive"));
    }
    table_print(&table);
    putchar('\n');
    print_paragraph("These are the drivers' claims; each run tests the stamps that it uses.");
}

static void print(const json_t *result)
{
    const json_t *check;
    size_t index;

    print_abilities(result);
    putchar('\n');
    json_array_foreach (json_object_get(result, "checks"), index, check) {
        char lead[48];

        snprintf(lead, sizeof(lead), "%-4s  %-14s  ", member_flag(check, "ok") ? "ok" : "WARN",
                 member_text(check, "name"));
        print_wrapped(stdout, lead, member_text(check, "finding"));
        if (*member_text(check, "fix"))
            print_wrapped(stdout, "                      fix: ", member_text(check, "fix"));
    }
}

const struct command doctor_command = {
    .name = "doctor",
    .usage = "[INTERFACE]",
    .most_arguments = 1,
    .summary = "show what this host can measure, and what would spoil it",
    .description = "Tries each path, lists the stamps that each interface offers, and names the "
                   "settings that add latency or noise, each with its fix. It changes nothing.",
    .options = "json",
    .examples = "  twohop doctor\n"
                "  twohop doctor eth1 --json\n",
    .run = run,
    .print = print,
};
