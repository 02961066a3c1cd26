#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/comparison.h"
#include "cli/output.h"
#include "cli/print_passive.h"
#include "cli/print_runs.h"
#include "cli/process.h"
#include "cli/test_hosts.h"
#include "core/base.h"
#include "core/text.h"

static const char *same_host[] = {"env"}; /* a --via prefix that goes nowhere */

enum {
    FILE_LIMIT = 8
};

struct demo {
    struct options options; /* what the parts have in common */
    char directory[PATH_MAX / 2];
    const char *host;
    bool has_hosts;
    char files[FILE_LIMIT][PATH_MAX];
};

struct part {
    const char *key; /* of its result; the comparison's "runs" stand at the top level */
    const char *file;
    const char *introduction;
    bool (*run)(const struct demo *demo, json_t *result, struct error *error);
    void (*print)(const json_t *result);
};

static bool compare_paths(const struct demo *demo, json_t *result, struct error *error)
{
    char memif[96];
    const struct {
        const char *path;
        const char *device;
        bool needs_hosts;
    } rows[] = {
        {"udp", NULL, false},
        {"udp:spin", NULL, false},
        {"uring", NULL, false},
        {"uring:spin", NULL, false},
        {"dpdk", "net_af_packet0", true},
        {"dpdk", "net_af_xdp0", true},
        {"dpdk", memif, false},
    };
    struct measurement measurements[COUNT_OF(rows)];
    size_t count = 0;

    snprintf(memif, sizeof(memif), "net_memif0,socket=/twohop-demo-%d", getpid());
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct options options = demo->options;

        if (rows[i].needs_hosts && !demo->has_hosts)
            continue;
        options.stamps = STAMP_USER;
        options.rounds = 6;
        options.count = 5000;
        options.duration_ns = SECOND / 2; /* for spinning ends that have to share a CPU */
        options.near.dpdk.device = rows[i].device;
        if (rows[i].device) {
            options.near.dpdk.ip = "192.0.2.11/24";
            options.far.dpdk.ip = "192.0.2.12/24";
        }
        if (rows[i].device == memif)
            options.vias.items = same_host;
        if (!measurement_plan(&measurements[count++], &options, rows[i].path, demo->host, error))
            return false;
    }
    return comparison_run(measurements, count, result, error);
}

static bool split_round_trip(const struct demo *demo, json_t *result, struct error *error)
{
    struct options options = demo->options;
    const char *host = demo->host;

    options.stamps = STAMP_KERNEL;
    options.arguments = (struct text_list){&host, 1, 1};
    return ping_command.run(&options, result, error);
}

static bool show_drift(const struct demo *demo, json_t *result, struct error *error)
{
    struct options options = demo->options;
    const char *host = demo->host;

    options.stamps = STAMP_USER;
    options.fake_clock = "drift=50ppm";
    options.rate = 500;
    options.duration_ns = 4 * SECOND;
    options.arguments = (struct text_list){&host, 1, 1};
    return skew_command.run(&options, result, error);
}

static void print_drift(const json_t *result)
{
    skew_command.print(result);
}

static void keep_probing(const struct demo *demo)
{
    struct options options = demo->options;
    json_t *ignored = json_pack("{s[]}", "warnings");
    const char *host = demo->host;

    options.output = NULL;
    options.rate = 1000;
    options.count = 1000;
    options.warmup = 0;
    options.stamps = STAMP_USER;
    options.arguments = (struct text_list){&host, 1, 1};
    sleep_until(monotonic_ns() + SECOND / 2);
    ping_command.run(&options, ignored, &(struct error){0});
    _exit(0);
}

static bool watch_mirror_port(const struct demo *demo, json_t *result, struct error *error)
{
    struct options options = demo->options;

    if (!demo->has_hosts || !test_hosts_add_mirror(error)) {
        warn_once(result_warnings(result), "the demo cannot make a mirror port: %s",
                  demo->has_hosts ? error->message : "that needs root");
        return true;
    }
    pid_t prober = process_fork();

    if (prober == 0)
        keep_probing(demo);
    options.vias.count = 0;
    options.keep_root = true;
    options.interface = MIRROR_INTERFACE;
    options.near.cpu = NOT_GIVEN;
    options.duration_ns = 2 * SECOND;
    bool done = capture_command.run(&options, result, error);

    if (prober > 0)
        process_await(prober);
    return done;
}

static const struct part parts[] = {
    {NULL, "compare.run", "The same probes over each path.", compare_paths, print_runs},
    {"breakdown", "breakdown.run", "Where the time of blocking udp goes, from kernel stamps.",
     split_round_trip, print_runs},
    {"skew", "skew.run",
     "Why round trips are timed on one clock. The far host is given a simulated clock that gains "
     "50 ppm, as a cheap crystal may.",
     show_drift, print_drift},
    {"capture", "capture.run",
     "A thousand probes, timed passively on a mirror port of the near host's link.",
     watch_mirror_port, print_capture},
};

static void choose_cpus(struct options *options, json_t *warnings)
{
    cpu_set_t allowed;

    if (sched_getaffinity(0, sizeof(allowed), &allowed) != 0 || CPU_COUNT(&allowed) < 2) {
        warn_once(warnings, "with one CPU, ends that spin take turns: their figures show the "
                            "scheduler and not the path");
        options->warmup = 2;
        return;
    }
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &allowed)) {
            options->near.cpu = options->far.cpu;
            options->far.cpu = (int64_t)cpu;
        }
    }
}

static const char *file_of(struct demo *demo, size_t index)
{
    snprintf(demo->files[index], PATH_MAX, "%s/%s", demo->directory,
             index < COUNT_OF(parts) ? parts[index].file : "report.html");
    return demo->files[index];
}

/* Without -o, the results go into a new folder among the temporary files. */
static bool prepare_directory(struct demo *demo, struct error *error)
{
    const char *temporary = getenv("TMPDIR");
    const char *given = demo->options.output;

    snprintf(demo->directory, sizeof(demo->directory), given ? "%s" : "%s/twohop-demo-XXXXXX",
             given       ? given
             : temporary ? temporary
                         : "/tmp");
    if (given ? mkdir(given, 0777) != 0 && errno != EEXIST
              : !mkdtemp(demo->directory) || chmod(demo->directory, 0755) != 0)
        return REFUSE(error, "cannot create %s: %s", demo->directory, errno_text(errno));
    for (size_t i = 0; i <= COUNT_OF(parts) && !demo->options.force; i++)
        if (access(file_of(demo, i), F_OK) == 0)
            return REFUSE(error, "%s already exists", demo->files[i]) ||
                   ADVISE(error, "choose another folder, or add --force to overwrite it");
    return true;
}

static bool write_report(struct demo *demo, json_t *result, struct error *error)
{
    struct options options = demo->options;
    json_t *own = json_pack("{s[]}", "warnings");

    options.arguments = (struct text_list){0};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (!parts[i].key || json_object_get(result, parts[i].key))
            text_list_append(&options.arguments, file_of(demo, i));
    options.output = file_of(demo, COUNT_OF(parts));
    bool done = report_command.run(&options, own, error);

    if (done)
        json_object_set(result, "report", json_object_get(own, "file"));
    free(options.arguments.items);
    json_decref(own);
    return done;
}

static bool run_part(struct demo *demo, const struct part *part, json_t *result,
                     struct error *error)
{
    json_t *own =
        part->key ? json_pack("{sO}", "warnings", result_warnings(result)) : json_incref(result);

    demo->options.output = file_of(demo, (size_t)(part - parts));
    bool done = part->run(demo, own, error);

    if (part->key && json_object_del(own, "warnings") == 0 && json_object_size(own) > 0)
        json_object_set(result, part->key, own);
    json_decref(own);
    return done;
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct demo demo = {.options = *options};
    struct test_hosts hosts;
    const char *far_host = hosts.via;
    struct error obstacle;

    paths_hand_over_to_dpdk(options);
    demo.options.words = NULL;
    if (!prepare_directory(&demo, error))
        return false;
    demo.has_hosts = test_hosts_enter(&hosts, &obstacle);
    if (!demo.has_hosts)
        warn_once(result_warnings(result),
                  "cannot make test hosts (%s), so the demo uses loopback and memif; as root it "
                  "also runs af_packet and af_xdp",
                  obstacle.message);
    demo.host = demo.has_hosts ? FAR_ADDRESS : "127.0.0.1";
    demo.options.vias = (struct text_list){demo.has_hosts ? &far_host : same_host, 1, 1};
    choose_cpus(&demo.options, result_warnings(result));
    for (size_t i = 0; i < COUNT_OF(parts) && !stop_requested; i++)
        if (!run_part(&demo, &parts[i], result, error))
            return false;
    return stop_requested || write_report(&demo, result, error);
}

static void print(const json_t *result)
{
    print_paragraph("Both ends run on this machine, over virtual devices: these figures show the "
                    "software, and no NIC or cable.");
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const json_t *own = parts[i].key ? json_object_get(result, parts[i].key) : result;

        if (!own)
            continue;
        putchar('\n');
        print_paragraph("%zu. %s", i + 1, parts[i].introduction);
        putchar('\n');
        parts[i].print(own);
    }
    if (json_object_get(result, "report"))
        printf("\nThe report, with its charts, is in\n%s\n", member_text(result, "report"));
}

const struct command demo_command = {
    .name = "demo",
    .usage = "",
    .summary = "build two test hosts on this machine, and measure between them",
    .description = "Makes two network namespaces, measures every path between them, and writes "
                   "a report. Without root it uses loopback and memif instead.",
    .options = OUTPUT_OPTIONS,
    .examples = "  sudo twohop demo\n"
                "  twohop demo -o results\n",
    .run = run,
    .print = print,
};
