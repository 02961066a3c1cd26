#include <stdlib.h>
#include <string.h>

#include "analysis/stats/flows.h"
#include "capture/sources/file_source.h"
#include "capture/sources/packet_filter.h"
#include "capture/sources/pcap_writer.h"
#include "capture/match/timer.h"
#include "cli/capture_periods.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/output_file.h"
#include "cli/passive.h"
#include "cli/print_passive.h"
#include "cli/tap.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"
#include "probe/host_counters.h"

#define DEFAULT_TIMEOUT_NS (30 * SECOND)
#define FLUSH_PERIOD_NS (250 * MILLISECOND)

enum {
    TEXT_FLOWS = 10
};

struct capture {
    const struct options *options;
    const json_t *result;
    struct tap tap;
    struct packet_filter *filter;
    struct decoder *decoder;
    struct timer *timer;
    struct flows *flows;
    bool monitored;
    struct capture_periods periods;
    struct source_counts source;

    struct run_writer *writer;
    enum stamp_source stamps;
    int64_t samples;
    FILE *copy;
    int64_t flush_due_ns;
    int64_t packets_at_flush;
};

static bool parse_match(const char *text, struct custom_protocol *custom, struct error *error)
{
    static const char *const names[] = {"port=", "offset=", "length="};
    int64_t values[] = {0, 0, 0};
    bool valid = true;

    for (struct list_cursor at = {.rest = text}; list_next(&at);) {
        size_t i = 0;

        while (i < COUNT_OF(names) && strncmp(at.item, names[i], strlen(names[i])) != 0)
            i++;
        valid &= i < COUNT_OF(names) && parse_count(at.item + strlen(names[i]), &values[i]) &&
                 values[i] <= UINT16_MAX;
    }
    *custom = (struct custom_protocol){(uint16_t)values[0], (size_t)values[1], (size_t)values[2]};
    return !text || (valid && custom->port > 0 && custom->length > 0) ||
           REFUSE(error, "--match cannot use '%s'", text) ||
           ADVISE(error, "write port=9000,offset=4,length=8, with the offset into the payload");
}

/* Not before there is something to save, so that a failed start leaves an old file alone. */
static void begin_run(struct capture *capture)
{
    json_t *names = json_array();

    for (int protocol = 0; protocol < PROTOCOLS; protocol++)
        json_array_append_new(names, json_string(protocol_names[protocol]));
    passive_begin_run(capture->writer, "capture",
                      json_pack("{so sO sO}", "series", names, "source",
                                json_object_get(capture->result, "source"), "stamp_source",
                                json_object_get(capture->result, "stamps")),
                      capture->stamps, 1U << T1 | 1U << T4);
}

static void take_sample(void *context, const struct passive_sample *found)
{
    struct capture *capture = context;
    struct sample sample;

    flows_add(capture->flows, found);
    if (capture->monitored)
        capture_periods_add(&capture->periods, found);
    if (!capture->writer)
        return;
    if (capture->samples == 0)
        begin_run(capture);
    sample_clear(&sample, capture->samples++);
    sample.series = found->protocol;
    sample.flags = found->reply_ns != STAMP_ABSENT ? SAMPLE_ANSWERED : 0;
    sample.at[T1].ns[capture->stamps] = found->request_ns;
    sample.at[T4].ns[capture->stamps] = found->reply_ns;
    run_writer_put(capture->writer, &sample);
}

static void report_period(struct capture *capture, int64_t now_ns)
{
    capture_period_report(&capture->periods, now_ns, capture->decoder->counts.packets,
                          tap_drops(&capture->tap));
}

static bool take_packet(void *context, const struct packet *packet)
{
    struct capture *capture = context;
    struct datagram datagram;

    if (capture->filter && !packet_filter_passes(capture->filter, packet))
        return true;
    if (capture->copy)
        pcap_write_packet(capture->copy, packet);
    if (capture->monitored && capture->tap.count == 0 && packet->time_ns != STAMP_ABSENT &&
        capture_period_is_over(&capture->periods, packet->time_ns))
        report_period(capture, packet->time_ns);
    if (decoder_take(capture->decoder, packet, &datagram))
        timer_take(capture->timer, &datagram);
    return capture->decoder->counts.packets != capture->options->count &&
           !capture->periods.monitor.failed;
}

static bool use_pause(void *context, int64_t now_ns)
{
    struct capture *capture = context;
    struct error reported_later;

    if (capture->monitored && capture_period_is_over(&capture->periods, now_ns))
        report_period(capture, now_ns);
    if (now_ns < capture->flush_due_ns)
        return true;
    capture->flush_due_ns = now_ns + FLUSH_PERIOD_NS;
    /* On a link that has fallen silent, no packet comes to move the time on. */
    if (capture->stamps == STAMP_KERNEL &&
        capture->packets_at_flush == capture->decoder->counts.packets)
        timer_expire(capture->timer, now_ns - FLUSH_PERIOD_NS);
    capture->packets_at_flush = capture->decoder->counts.packets;
    progress_show("%s packets, %s dropped", format_count(capture->decoder->counts.packets).text,
                  format_count(tap_drops(&capture->tap)).text);
    return (!capture->copy || fflush(capture->copy) == 0) && !capture->periods.monitor.failed &&
           (!capture->writer || run_writer_flush(capture->writer, &reported_later));
}

static bool open_all(struct capture *capture, json_t *result, struct error *error)
{
    const struct options *options = capture->options;

    if (options->output) {
        capture->writer = run_writer_create(options->output, options->force, error);
        if (!capture->writer)
            return false;
    }
    if (options->interface)
        return (!options->write || output_file_is_free(options->write, options, error)) &&
               tap_open(&capture->tap, &options->interface, 1, options, result_warnings(result),
                        error) &&
               (!options->write ||
                (capture->copy = output_file_open(options->write, options, error)));
    return !options->filter || (capture->filter = packet_filter_create(options->filter, error));
}

static bool gather(struct capture *capture, json_t *result, struct error *error)
{
    const struct options *options = capture->options;
    const struct packet_sink sink = {take_packet, capture};

    if (!options->interface)
        return file_source_read(options->files.items, options->files.count, sink, &capture->source,
                                result_warnings(result), error);
    if (capture->copy)
        pcap_write_header(capture->copy, live_source_link_type(capture->tap.sources[0]));
    bool done = tap_run(&capture->tap, options, sink, (struct idle_hook){use_pause, capture},
                        result_warnings(result), error);

    capture->source = (struct source_counts){tap_drops(&capture->tap), .knows_drops = true};
    return done;
}

static void count_pairing(struct timer_counts counts, json_t *result)
{
    json_t *warnings = result_warnings(result);

    json_object_update_new(
        result,
        json_pack("{sI sI sI sI sI}", "repeated", (json_int_t)counts.repeated, "ambiguous",
                  (json_int_t)counts.ambiguous, "reordered", (json_int_t)counts.reordered,
                  "reversed", (json_int_t)counts.reversed, "evicted", (json_int_t)counts.evicted));
    if (counts.reversed > 0)
        warn_once(warnings, "%s replies are stamped before their requests, and are not timed",
                  format_count(counts.reversed).text);
    if (counts.self_answered > 0)
        warn_once(warnings,
                  "%s dns times are from a multicast query to the same host's announcement, and "
                  "are no round trips; --filter 'not port 5353' leaves them out",
                  format_count(counts.self_answered).text);
    if (counts.evicted > 0)
        warn_once(warnings,
                  "%s requests or connections were evicted to make room, and the slowest "
                  "replies may be missing; narrow the capture with --filter",
                  format_count(counts.evicted).text);
}

static bool measure(struct capture *capture, const struct timer_settings *settings, json_t *result,
                    struct error *error)
{
    static const char *const saved[] = {"packets",    "dropped", "truncated",
                                        "flow_count", "flows",   NULL};
    const struct options *options = capture->options;
    json_t *warnings = result_warnings(result);
    size_t listed = options->json || options->output ? FLOW_LIST_LIMIT : TEXT_FLOWS;
    struct error later;

    capture->decoder = decoder_create((enum switch_format)options->switch_stamps);
    capture->timer = timer_create_passive(settings);
    capture->flows = flows_create();
    const struct host_cost before = host_counters_now();
    bool done = gather(capture, result, error);
    const struct host_cost cost = host_counters_since(&before);
    struct timer_counts pairing = timer_finish(capture->timer);

    if (capture->periods.started)
        report_period(capture, capture->periods.end_ns);
    done &= passive_count_packets(decoder_finish(capture->decoder, warnings), &capture->source,
                                  result, done ? error : &later);
    if (options->interface)
        json_object_set_new(result, "host_cost", host_cost_json(&cost));
    count_pairing(pairing, result);
    json_object_set_new(result, "protocols", flows_protocols_json(capture->flows, warnings));
    flows_describe_worst(capture->flows, listed, result, warnings);
    flows_destroy(capture->flows);
    if (capture->writer && done && capture->samples == 0)
        begin_run(capture);
    if (capture->writer && run_writer_has_run(capture->writer))
        done &= passive_end_run(capture->writer, result, saved, done ? error : &later);
    return done;
}

static bool check_source(struct options *options, struct error *error)
{
    /* A shell expands -r cap* to one option and some arguments. */
    for (size_t i = 0; i < options->arguments.count && options->files.count > 0; i++)
        text_list_append(&options->files, options->arguments.items[i]);
    if (!options->interface == !options->files.count ||
        (options->interface && options->arguments.count > 0))
        return REFUSE(error, "capture needs either -i INTERFACE or -r FILE") ||
               ADVISE(error, "see twohop capture --help");
    if (options->interface)
        return true;
    return options_allow_only(
               options,
               "read filter match switch-stamps timeout count report-every " OUTPUT_OPTIONS,
               "with -r", error) &&
           (!options->output || output_file_is_free(options->output, options, error));
}

static bool run(const struct options *given, json_t *result, struct error *error)
{
    struct options options = *given;
    struct capture *capture = allocate(1, sizeof(*capture));
    struct timer_settings settings = {
        .timeout_ns = options.timeout_ns == NOT_GIVEN ? DEFAULT_TIMEOUT_NS : options.timeout_ns,
        .sink = {take_sample, capture}};

    options.files = (struct text_list){0};
    for (size_t i = 0; i < given->files.count; i++)
        text_list_append(&options.files, given->files.items[i]);
    capture->options = &options;
    capture->monitored = monitor_is_wanted(given);
    monitor_open(&capture->periods.monitor, &options,
                 json_pack("{so}", "interface",
                           text_json("%s", options.interface ? options.interface : "")));
    bool done = check_source(&options, error) &&
                parse_match(options.match, &settings.custom, error) &&
                open_all(capture, result, error);

    if (done) {
        bool live = options.files.count == 0;

        capture->stamps = options.switch_stamps ? STAMP_HARDWARE
                          : live                ? capture->tap.stamps
                                                : STAMP_KERNEL;
        json_object_set_new(result, "source",
                            text_json("%s", live ? options.interface : options.files.items[0]));
        json_object_set_new(result, "stamps",
                            json_string(passive_stamp_name(&options, live, capture->stamps)));
        capture->result = result;
        done = measure(capture, &settings, result, error);
    }
    if (capture->copy)
        done &= output_file_close(capture->copy, options.write, done ? error : &(struct error){0});
    done &= monitor_close(&capture->periods.monitor, error);
    tap_close(&capture->tap);
    packet_filter_destroy(capture->filter);
    run_writer_destroy(capture->writer);
    free(options.files.items);
    free(capture);
    return done;
}

const struct command capture_command = {
    .name = "capture",
    .usage = "[FILE...]",
    .most_arguments = SIZE_MAX,
    .summary = "time round trips passively, on a mirror port or in capture files",
    .description = "Pairs requests with replies in other people's traffic, and sends nothing: "
                   "STAMP, ICMP echo, TCP, DNS, NTP, PTP, RTPS, and one private protocol. Each "
                   "figure is from the tap to the responder and back. It reads pcap and pcapng, "
                   "plain, gzip or zstd; several files are one rotated capture.",
    .options = "interface read write match timeout " MONITOR_OPTIONS PASSIVE_OPTIONS,
    .examples = "  twohop capture -i eth2 --duration 1m -w mirror.pcap\n"
                "  twohop capture -r mirror.pcap* --filter 'host 192.0.2.2'\n"
                "  twohop capture -r feed.pcapng.gz --match port=9000,offset=4,length=8\n",
    .run = run,
    .print = print_capture,
};
