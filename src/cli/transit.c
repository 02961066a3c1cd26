#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "analysis/clock/one_way.h"
#include "capture/sources/file_source.h"
#include "capture/sources/packet_filter.h"
#include "capture/match/sightings.h"
#include "cli/command.h"
#include "cli/output_file.h"
#include "cli/passive.h"
#include "cli/print_passive.h"
#include "cli/tap.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

enum {
    ANY_INTERFACE = -1
};

struct point {
    char name[PATH_MAX];
    int64_t interface; /* within a pcapng file */
    bool live;
    struct decoder *decoder;
    struct sightings sightings;
};

struct transit {
    const struct options *options;
    struct point points[2];
    bool one_file;
    bool one_clock;
    enum stamp_source stamps;
    size_t reading; /* the point whose file is being read */
    struct packet_filter *filter;
    struct source_counts source;
};

/* A file that exists is taken as that, whatever its name looks like. */
static void name_point(struct point *point, const char *text)
{
    char *colon;

    snprintf(point->name, sizeof(point->name), "%s", text);
    point->interface = ANY_INTERFACE;
    if (strcmp(text, "-") == 0 || access(text, F_OK) == 0)
        return;
    point->live = interface_flags(text) >= 0;
    colon = strrchr(point->name, ':');
    if (!point->live && colon && parse_count(colon + 1, &point->interface))
        *colon = '\0';
}

static bool name_points(struct transit *transit, struct error *error)
{
    const struct text_list *arguments = &transit->options->arguments;
    struct point *points = transit->points;

    for (size_t i = 0; i < 2; i++)
        name_point(&points[i], arguments->items[MIN(i, arguments->count - 1)]);
    if (arguments->count == 1 && !points->live && points->interface == ANY_INTERFACE) {
        points[0].interface = 0;
        points[1].interface = 1;
    }
    transit->one_file = strcmp(points[0].name, points[1].name) == 0;
    if (points[0].live != points[1].live)
        return REFUSE(error, "'%s' is an interface, and '%s' is not", points[points[1].live].name,
                      points[points[0].live].name);
    if (transit->one_file && (points[0].interface == points[1].interface ||
                              MIN(points[0].interface, points[1].interface) == ANY_INTERFACE))
        return REFUSE(error, "transit needs two different points") ||
               ADVISE(error, "give two files, two interfaces, or FILE:0 FILE:1 of one pcapng");
    return points->live ||
           options_allow_only(transit->options,
                              "synchronised filter switch-stamps count " OUTPUT_OPTIONS, "on files",
                              error);
}

static bool take_packet(void *context, const struct packet *packet)
{
    struct transit *transit = context;
    size_t index = transit->reading;
    struct datagram datagram;

    if (transit->points->live)
        index = packet->interface;
    else if (transit->one_file)
        index = packet->interface == transit->points[1].interface;
    struct point *point = &transit->points[index];

    if ((point->interface != ANY_INTERFACE && point->interface != packet->interface) ||
        (transit->filter && !packet_filter_passes(transit->filter, packet)))
        return true;
    if (decoder_take(point->decoder, packet, &datagram))
        sightings_add(&point->sightings, &datagram);
    return point->sightings.count < SIGHTING_LIMIT &&
           point->decoder->counts.packets != transit->options->count;
}

static bool read_files(struct transit *transit, json_t *warnings, struct error *error)
{
    const struct options *options = transit->options;

    if (options->filter) {
        transit->filter = packet_filter_create(options->filter, error);
        if (!transit->filter)
            return false;
    }
    transit->one_clock = transit->one_file;
    for (; transit->reading < 2; transit->reading++) {
        const struct point *point = &transit->points[transit->reading];
        const char *name = point->name;

        if (transit->reading == 0 || !transit->one_file) {
            transit->source.interfaces = 0;
            if (!file_source_read(&name, 1, (struct packet_sink){take_packet, transit},
                                  &transit->source, warnings, error))
                return false;
        }
        if (point->interface >= transit->source.interfaces ||
            (options->arguments.count == 1 && transit->source.interfaces != 2))
            return REFUSE(error, "%s has %u interface%s", name, transit->source.interfaces,
                          transit->source.interfaces == 1 ? "" : "s") ||
                   ADVISE(error, "give two files, or two interfaces as FILE:0 FILE:1");
    }
    return true;
}

static bool read_interfaces(struct transit *transit, json_t *warnings, struct error *error)
{
    const char *const names[] = {transit->points[0].name, transit->points[1].name};
    struct tap tap;
    bool done = tap_open(&tap, names, 2, transit->options, warnings, error) &&
                tap_run(&tap, transit->options, (struct packet_sink){take_packet, transit},
                        (struct idle_hook){0}, warnings, error);

    if (done)
        transit->source = (struct source_counts){tap_drops(&tap), .knows_drops = true};
    transit->stamps = tap.stamps;
    transit->one_clock = tap.one_clock;
    tap_close(&tap);
    return done;
}

static bool count_packets(struct transit *transit, json_t *result, struct error *error)
{
    struct decode_counts total = {0};

    for (struct point *point = transit->points; point < transit->points + 2; point++) {
        struct decode_counts counts = decoder_finish(point->decoder, result_warnings(result));

        total.packets += counts.packets;
        total.datagrams += counts.datagrams;
        total.truncated += counts.truncated;
        total.unstamped += counts.unstamped;
        total.duplicates += counts.duplicates;
        total.undecoded += counts.undecoded;
        if (point->sightings.count == SIGHTING_LIMIT)
            warn_once(result_warnings(result), "only the first %s packets of %s were used",
                      format_count(SIGHTING_LIMIT).text, point->name);
    }
    return passive_count_packets(total, &transit->source, result, error);
}

static bool goes_back_in_time(const struct passages *passages)
{
    for (const struct passage *at = passages->items; at < passages->items + passages->count; at++)
        if (at->forward ? at->second_ns < at->first_ns : at->first_ns < at->second_ns)
            return true;
    return false;
}

/* Returns true if the delays are to be taken as they are. */
static bool settle_directions(const struct transit *transit, struct passages *passages,
                              json_t *warnings)
{
    bool trusted = transit->options->synchronised || transit->one_clock;
    size_t guessed = passages_orient(passages, trusted);

    if (!transit->options->synchronised && trusted && goes_back_in_time(passages)) {
        warn_once(warnings, "packets arrive before they leave, so the two interfaces are taken to "
                            "have two clocks");
        guessed = passages_orient(passages, trusted = false);
    }
    if (guessed > 0)
        warn_once(warnings,
                  "the direction of %s packets is inferred from how their delay varies, or "
                  "taken as from the first point to the second",
                  format_count((int64_t)guessed).text);
    return trusted;
}

static void save(struct run_writer *writer, const struct transit *transit,
                 const struct passages *passages, bool trusted, const json_t *result)
{
    enum stamp_source source = transit->stamps;
    struct sample sample;

    passive_begin_run(writer, "transit",
                      json_pack("{s[ss] sb sO}", "series", "forward", "reverse", "synchronised",
                                trusted, "stamp_source", json_object_get(result, "stamps")),
                      source, (1U << STAMP_POINTS) - 1);
    for (size_t i = 0; i < passages->count; i++) {
        const struct passage *passage = &passages->items[i];

        sample_clear(&sample, (int64_t)i);
        sample.flags = SAMPLE_ANSWERED;
        sample.series = !passage->forward;
        sample.at[passage->forward ? T1 : T4].ns[source] = passage->first_ns;
        sample.at[passage->forward ? T2 : T3].ns[source] = passage->second_ns;
        run_writer_put(writer, &sample);
    }
}

static bool analyse(struct transit *transit, struct run_writer *writer, json_t *result,
                    struct error *error)
{
    static const char *const saved[] = {"first",      "second",      "matched",
                                        "only_first", "only_second", "ambiguous",
                                        "packets",    "dropped",     NULL};
    struct point *points = transit->points;
    struct passages passages = sightings_match(&points[0].sightings, &points[1].sightings);
    bool trusted = settle_directions(transit, &passages, result_warnings(result));
    struct crossings crossings = {0};

    json_object_update_new(result, json_pack("{sI sI sI sI}", "matched", (json_int_t)passages.count,
                                             "only_first", (json_int_t)passages.only_first,
                                             "only_second", (json_int_t)passages.only_second,
                                             "ambiguous", (json_int_t)passages.ambiguous));
    if (passages.ambiguous > 0)
        warn_once(result_warnings(result), "%s packets look the same as others, and are not timed",
                  format_count(passages.ambiguous).text);
    for (size_t i = 0; i < passages.count; i++)
        crossings_add(&crossings, passages.items[i].first_ns, passages.items[i].second_ns,
                      passages.items[i].forward, (uint32_t)i);
    bool done = passages.count > 0 || FAIL(error, "no packet was seen at both points") ||
                ADVISE(error, "the captures must overlap in time, with no proxy between them");

    if (done && writer) {
        save(writer, transit, &passages, trusted, result);
        done = passive_end_run(writer, result, saved, error);
    }
    done = done && one_way_analyse(&crossings, trusted, result, result_warnings(result), error);
    crossings_free(&crossings);
    free(passages.items);
    return done;
}

static bool measure(struct transit *transit, struct run_writer *writer, json_t *result,
                    struct error *error)
{
    const struct options *options = transit->options;
    const struct text_list *names = &options->arguments;
    struct point *points = transit->points;
    bool two = names->count == 2;

    for (size_t i = 0; i < 2; i++)
        points[i].decoder = decoder_create((enum switch_format)options->switch_stamps);
    transit->stamps = STAMP_KERNEL;
    bool done = points->live ? read_interfaces(transit, result_warnings(result), error)
                             : read_files(transit, result_warnings(result), error);

    if (done)
        json_object_update_new(
            result,
            json_pack("{so so ss}", "first", text_json("%s%s", names->items[0], two ? "" : ":0"),
                      "second", text_json("%s%s", names->items[two], two ? "" : ":1"), "stamps",
                      passive_stamp_name(options, points->live, transit->stamps)));
    if (options->switch_stamps)
        transit->stamps = STAMP_HARDWARE;
    done &= count_packets(transit, result, done ? error : &(struct error){0});
    done = done && analyse(transit, writer, result, error);
    for (size_t i = 0; i < 2; i++)
        sightings_free(&points[i].sightings);
    packet_filter_destroy(transit->filter);
    return done;
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct transit transit = {.options = options};
    struct run_writer *writer = NULL;

    if (!name_points(&transit, error))
        return false;
    if (options->output) {
        if (output_file_is_free(options->output, options, error))
            writer = run_writer_create(options->output, options->force, error);
        if (!writer)
            return false;
    }
    bool done = measure(&transit, writer, result, error);

    run_writer_destroy(writer);
    return done;
}

const struct command transit_command = {
    .name = "transit",
    .usage = "A [B]",
    .fewest_arguments = 1,
    .most_arguments = 2,
    .summary = "measure one-way delay between two capture points",
    .description = "Finds the same packets at two points, through routers and NAT, and gives their "
                   "delay in each direction; forward is from A to B. A point is a capture file, "
                   "FILE:N for interface N of a pcapng, or a live interface. One pcapng with two "
                   "interfaces can stand alone. Two files are taken to have two clocks, whose "
                   "offset and drift are estimated, unless they are --synchronised.",
    .options = "synchronised " PASSIVE_OPTIONS,
    .examples = "  twohop transit hosta.pcap hostb.pcap\n"
                "  twohop transit both.pcapng:0 both.pcapng:2\n"
                "  twohop transit eth1 eth2 --duration 10s\n",
    .run = run,
    .print = print_transit,
};
