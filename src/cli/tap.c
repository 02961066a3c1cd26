#include "cli/tap.h"

#include <fcntl.h>
#include <linux/sockios.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "cli/process.h"
#include "cli/tuning.h"
#include "core/base.h"
#include "core/text.h"

/* Hardware stamps miss the host's own packets, so they are the best only on a mirror port. */
static const char *obstacle_to_hardware(const char *name, bool demanded)
{
    enum stamp_fault fault = interface_abilities(name).hardware_receive;
    char address[64];

    if (fault != FAULT_NONE)
        return stamp_fault_text(fault)->cause;
    if (!demanded && interface_ipv4_text(name, address, sizeof(address)))
        return "it has an address, and they would miss the packets that this host sends";
    return NULL;
}

static bool switch_to_hardware(struct tap *tap, const char *const *names, bool demanded,
                               int64_t offsets_ns[TAP_LIMIT], struct error *error)
{
    int clocks[TAP_LIMIT] = {0};

    for (size_t i = 0; i < tap->count; i++) {
        const char *obstacle = obstacle_to_hardware(names[i], demanded);

        if (obstacle)
            return FAIL(error, "no hardware stamps on %s: %s", names[i], obstacle) ||
                   ADVISE(error, "twohop doctor shows which interfaces stamp in hardware");
        clocks[i] = interface_abilities(names[i]).clock_index;
        int clock = nic_clock_open(clocks[i]);
        int64_t nic_ns = nic_clock_now_ns(clock);

        if (clock >= 0)
            close(clock);
        if (nic_ns == STAMP_ABSENT || stamping_switch_on(&tap->switches[i], names[i], true) != 0)
            return FAIL(error, "no hardware stamps on %s: %s", names[i],
                        stamp_fault_text(FAULT_NOT_PERMITTED)->cause) ||
                   ADVISE(error, "%s", stamp_fault_text(FAULT_NOT_PERMITTED)->remedy);
        offsets_ns[i] = nic_ns - clock_read_ns(CLOCK_REALTIME);
    }
    tap->stamps = STAMP_HARDWARE;
    tap->one_clock = tap->count == 1 || clocks[0] == clocks[1];
    return true;
}

static void restore_switches(struct tap *tap)
{
    for (size_t i = 0; i < tap->count; i++)
        stamping_switch_restore(&tap->switches[i]);
}

static bool choose_stamps(struct tap *tap, const char *const *names, const struct options *options,
                          int64_t offsets_ns[TAP_LIMIT], json_t *warnings, struct error *error)
{
    bool demanded = options->stamps == STAMP_HARDWARE;

    if (options->stamps == STAMP_USER)
        return REFUSE(error, "a capture has kernel or hardware stamps, and no user ones");
    if (options->stamps == STAMP_KERNEL || options->switch_stamps)
        return true;
    if (switch_to_hardware(tap, names, demanded, offsets_ns, error))
        return true;
    restore_switches(tap);
    if (!demanded && interface_abilities(names[0]).hardware_receive != FAULT_UNSUPPORTED)
        warn_once(warnings, "the capture uses kernel stamps; there are %s", error->message);
    return !demanded;
}

bool tap_open(struct tap *tap, const char *const *interfaces, size_t count,
              const struct options *options, json_t *warnings, struct error *error)
{
    int64_t offsets_ns[TAP_LIMIT] = {0};

    *tap = (struct tap){.count = count, .stamps = STAMP_KERNEL, .one_clock = true};
    process_catch_signals();
    if (!tuning_apply(options, error) ||
        !choose_stamps(tap, interfaces, options, offsets_ns, warnings, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct live_settings settings = {interfaces[i], options->filter,
                                               tap->stamps == STAMP_HARDWARE, offsets_ns[i]};

        tap->sources[i] = live_source_open(&settings, error);
        /* libpcap has written its own setting, which would end a one-step ptp4l. */
        if (settings.hardware)
            interface_request(interfaces[i], SIOCSHWTSTAMP, &tap->switches[i].set);
        if (!tap->sources[i])
            return false;
    }
    /* A script can wait for this line. */
    fprintf(stderr, "Capturing on %s%s%s, with %s stamps\n", interfaces[0],
            count > 1 ? " and " : "", count > 1 ? interfaces[1] : "",
            options->switch_stamps ? "the switch's" : stamp_source_names[tap->stamps]);
    return true;
}

struct passing {
    struct packet_sink sink;
    uint32_t interface;
    bool stopped;
};

static bool pass_on(void *context, const struct packet *packet)
{
    struct passing *passing = context;
    struct packet numbered = *packet;

    numbered.interface = passing->interface;
    passing->stopped = passing->stopped || !passing->sink.put(passing->sink.context, &numbered);
    return !passing->stopped;
}

/* Sets *is_empty if nothing came within a batch's time. */
static bool read_all(struct tap *tap, struct passing *passing, bool *is_empty, struct error *error)
{
    struct pollfd watched[TAP_LIMIT];

    for (size_t i = 0; i < tap->count; i++)
        watched[i] = (struct pollfd){live_source_descriptor(tap->sources[i]), POLLIN, 0};
    *is_empty = poll(watched, tap->count, (int)(LIVE_BATCH_NS / MILLISECOND)) == 0;
    for (passing->interface = 0; passing->interface < tap->count; passing->interface++) {
        int count = live_source_read(tap->sources[passing->interface],
                                     (struct packet_sink){pass_on, passing}, error);

        if (count < 0)
            return false;
        *is_empty &= count == 0;
    }
    return true;
}

/* Reads all that the kernel holds, however long that takes, so that no packet goes uncounted. */
static bool drain(struct tap *tap, struct passing *passing, struct error *error)
{
    bool is_shut = true;

    for (size_t i = 0; i < tap->count; i++)
        is_shut &= live_source_shut(tap->sources[i]);
    int64_t handed_over_ns = monotonic_ns() + 2 * LIVE_BATCH_NS;

    for (bool is_over = false; !is_over && !passing->stopped;) {
        bool has_all = monotonic_ns() > handed_over_ns;
        bool is_empty;

        if (!read_all(tap, passing, &is_empty, error))
            return false;
        is_over = has_all && (is_empty || !is_shut);
    }
    return true;
}

bool tap_run(struct tap *tap, const struct options *options, struct packet_sink sink,
             struct idle_hook idle, json_t *warnings, struct error *error)
{
    struct passing passing = {.sink = sink};
    int64_t wall_offset_ns = clock_offset_ns(HOST_CLOCK_SYSTEM);
    int64_t end_ns = options->duration_ns > 0 ? monotonic_ns() + options->duration_ns : INT64_MAX;
    bool done = true;

    if (!options->keep_root && !process_give_up_root())
        warn_once(warnings, "the capture could not give up root");
    while (done && !passing.stopped && !stop_requested) {
        int64_t now_ns = monotonic_ns();
        bool is_empty;

        if (now_ns >= end_ns)
            break;
        /* Reading comes first: after a stall, replies that wait in the buffer are not overdue. */
        done = read_all(tap, &passing, &is_empty, error);
        passing.stopped |= idle.call && !idle.call(idle.context, now_ns + wall_offset_ns);
    }
    done = done && drain(tap, &passing, error);
    if (tap->stamps == STAMP_KERNEL && clock_offset_ns(HOST_CLOCK_SYSTEM) != wall_offset_ns)
        warn_once(warnings,
                  "the clock stepped during the capture; a time across the step is wrong");
    return done;
}

int64_t tap_drops(struct tap *tap)
{
    int64_t drops = 0;

    for (size_t i = 0; i < tap->count; i++)
        drops += live_source_drops(tap->sources[i]);
    return drops;
}

void tap_close(struct tap *tap)
{
    for (size_t i = 0; i < tap->count; i++)
        live_source_close(tap->sources[i]);
    restore_switches(tap);
}
