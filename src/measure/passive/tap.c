#include "measure/passive/tap.h"

#include <fcntl.h>
#include <linux/sockios.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "capture/sources/file_source.h"
#include "capture/sources/live_source.h"
#include "core/process.h"
#include "host/privileges.h"
#include "path/nic.h"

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

static bool choose_stamps(struct tap *tap, const char *const *names, int64_t offsets_ns[TAP_LIMIT],
                          struct warnings *warnings, struct error *error)
{
    const struct capture_spec *spec = tap->spec;
    bool demanded = spec->stamps == STAMP_HARDWARE;

    if (spec->stamps == STAMP_USER)
        return REFUSE(error, "a capture has kernel or hardware stamps, and no user ones");
    if (spec->switch_stamps && spec->stamps != NOT_GIVEN)
        return REFUSE(error, "--stamps has no effect beside --switch-stamps");
    if (spec->stamps == STAMP_KERNEL || spec->switch_stamps)
        return true;
    if (switch_to_hardware(tap, names, demanded, offsets_ns, error))
        return true;
    restore_switches(tap);
    if (!demanded && interface_abilities(names[0]).hardware_receive != FAULT_UNSUPPORTED)
        warn_once(warnings, "the capture uses kernel stamps; there are %s", error->message);
    return !demanded;
}

bool tap_open_live(struct tap *tap, const char *const *interfaces, size_t count,
                   const struct capture_spec *spec, struct observer *observer, struct error *error)
{
    int64_t offsets_ns[TAP_LIMIT] = {0};
    struct capture_start start = {.interfaces = interfaces, .count = count};

    *tap = (struct tap){spec, .is_live = true, .count = count, .stamps = STAMP_KERNEL,
                        .one_clock = true};
    process_catch_signals();
    if (!tuning_apply(&spec->tuning, error) ||
        !choose_stamps(tap, interfaces, offsets_ns, &observer->warnings, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct live_settings settings = {interfaces[i], spec->filter,
                                               tap->stamps == STAMP_HARDWARE, offsets_ns[i]};

        tap->sources[i] = live_source_open(&settings, error);
        /* libpcap has written its own setting, which would end a one-step ptp4l. */
        if (settings.hardware)
            interface_request(interfaces[i], SIOCSHWTSTAMP, &tap->switches[i].set);
        if (!tap->sources[i])
            return false;
    }
    if (!spec->switch_stamps)
        start.stamps = stamp_source_names[tap->stamps];
    if (observer->capturing)
        observer->capturing(observer, &start);
    return true;
}

bool tap_open_files(struct tap *tap, const char *const *names, size_t count,
                    const struct capture_spec *spec, struct error *error)
{
    *tap = (struct tap){spec, .count = 1, .stamps = STAMP_KERNEL};
    tap->sources[0] = file_source_open(names, count, spec->filter, error);
    return tap->sources[0] != NULL;
}

/* Packets on their way from the live sources to the sink. */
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

/* Waits for up to a batch's time, and reads each source once. */
static enum source_state read_all(struct tap *tap, struct passing *passing,
                                  struct warnings *warnings, struct error *error)
{
    struct pollfd watched[TAP_LIMIT];

    for (size_t i = 0; i < tap->count; i++)
        watched[i] = (struct pollfd){tap->sources[i]->descriptor, POLLIN, 0};
    bool is_quiet = poll(watched, tap->count, (int)(LIVE_BATCH_NS / MILLISECOND)) == 0;

    for (passing->interface = 0; passing->interface < tap->count; passing->interface++) {
        struct source *source = tap->sources[passing->interface];
        enum source_state state =
            source->ops->read(source, (struct packet_sink){pass_on, passing}, warnings, error);

        if (state == SOURCE_FAILED)
            return state;
        is_quiet &= state != SOURCE_BUSY;
    }
    return is_quiet ? SOURCE_QUIET : SOURCE_BUSY;
}

/* Reads all that the kernel holds, however long that takes, so that no packet goes uncounted. */
static bool drain(struct tap *tap, struct passing *passing, struct warnings *warnings,
                  struct error *error)
{
    bool is_shut = true;

    for (size_t i = 0; i < tap->count; i++)
        is_shut &= tap->sources[i]->ops->shut(tap->sources[i]);
    int64_t handed_over_ns = monotonic_ns() + 2 * LIVE_BATCH_NS;

    while (!passing->stopped) {
        bool has_all = monotonic_ns() > handed_over_ns;
        enum source_state state = read_all(tap, passing, warnings, error);

        if (state == SOURCE_FAILED)
            return false;
        if (has_all && (state == SOURCE_QUIET || !is_shut))
            break;
    }
    return true;
}

static bool run_live(struct tap *tap, struct packet_sink sink, struct idle_hook idle,
                     struct warnings *warnings, struct error *error)
{
    struct passing passing = {.sink = sink};
    int64_t wall_offset_ns = clock_offset_ns(HOST_CLOCK_SYSTEM);
    int64_t end_ns =
        tap->spec->duration_ns > 0 ? monotonic_ns() + tap->spec->duration_ns : INT64_MAX;
    bool done = true;

    if (!tap->spec->keeps_root && !process_give_up_root())
        warn_once(warnings, "the capture could not give up root");
    while (done && !passing.stopped && !stop_requested) {
        int64_t now_ns = monotonic_ns();

        if (now_ns >= end_ns)
            break;
        /* Reading comes first: after a stall, replies that wait in the buffer are not overdue. */
        done = read_all(tap, &passing, warnings, error) != SOURCE_FAILED;
        passing.stopped |= idle.call && !idle.call(idle.context, now_ns + wall_offset_ns);
    }
    done = done && drain(tap, &passing, warnings, error);
    if (tap->stamps == STAMP_KERNEL && clock_offset_ns(HOST_CLOCK_SYSTEM) != wall_offset_ns)
        warn_once(warnings,
                  "the clock stepped during the capture; a time across the step is wrong");
    return done;
}

bool tap_run(struct tap *tap, struct packet_sink sink, struct idle_hook idle,
             struct warnings *warnings, struct error *error)
{
    struct source *files = tap->sources[0];

    if (tap->is_live)
        return run_live(tap, sink, idle, warnings, error);
    return files->ops->read(files, sink, warnings, error) != SOURCE_FAILED;
}

struct source_counts tap_counts(struct tap *tap)
{
    struct source_counts total = tap->sources[0]->ops->counts(tap->sources[0]);

    for (size_t i = 1; i < tap->count; i++)
        total.dropped += tap->sources[i]->ops->counts(tap->sources[i]).dropped;
    return total;
}

void tap_close(struct tap *tap)
{
    for (size_t i = 0; i < tap->count; i++)
        source_close(tap->sources[i]);
    restore_switches(tap);
}
