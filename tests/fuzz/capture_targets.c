/* Fuzzes the capture files, the decoder and each matcher. */
#include <stdlib.h>

#include "analysis/stats/flows.h"
#include "capture/decode/decoder.h"
#include "capture/match/matcher.h"
#include "capture/match/sightings.h"
#include "capture/match/timer.h"
#include "capture/sources/file_source.h"
#include "fuzz.h"
#include "wire/stamp_packet.h"

static void check_sample(void *context, const struct passive_sample *sample)
{
    if (sample->reply_ns != STAMP_ABSENT &&
        (sample->reply_ns < sample->request_ns || sample->reply_ns - sample->request_ns > SECOND))
        abort();
    flows_add(context, sample);
}

static void fuzz_matcher(const struct target *target, struct input input)
{
    struct flows *flows = flows_create();
    struct timer *timer =
        timer_create_passive(&(struct timer_settings){SECOND, {9000, 2, 4}, {check_sample, flows}});
    size_t header_size = target->transport == IPPROTO_TCP ? 14 : 0;

    for (struct record record = {0}; next_record(&input, &record);) {
        struct flow flow = {{{1}, {record.control & 2 ? 224 : 2}},
                            {5, target->port},
                            4,
                            .transport = target->transport};
        size_t size = record.size - header_size;

        if (record.size >= header_size && record.time_ns != STAMP_ABSENT)
            timer_take(timer, &(struct datagram){record.time_ns,
                                                 record.control & 1 ? flow_reversed(&flow) : flow,
                                                 .header = record.bytes,
                                                 .payload = {record.bytes + header_size, size,
                                                             size + (record.control >> 4)}});
    }
    timer_finish(timer);
    flows_destroy(flows);
}

static void fuzz_decoder(const struct target *target, struct input input)
{
    static const uint32_t links[] = {LINK_ETHERNET, LINK_RAW, LINK_COOKED,     LINK_COOKED_2,
                                     LINK_NULL,     LINK_PPP, LINK_CISCO_HDLC, 999};
    struct decoder *decoder = decoder_create(input.size % 5);
    struct sightings points[2] = {0};
    struct datagram datagram;

    for (struct record record = {0}; next_record(&input, &record);) {
        const struct packet packet = {record.time_ns,
                                      record.bytes,
                                      (uint32_t)record.size,
                                      (uint32_t)record.size + (record.control >> 4),
                                      links[record.control % 8],
                                      0};

        if (decoder_take(decoder, &packet, &datagram))
            sightings_add(&points[record.control >> 3 & 1], &datagram);
    }
    struct passages passages = sightings_match(&points[0], &points[1]);

    passages_orient(&passages, false);
    free(passages.items);
    sightings_free(&points[0]);
    sightings_free(&points[1]);
    decoder_finish(decoder, warnings);
}

static bool decode_packet(void *context, const struct packet *packet)
{
    decoder_take(context, packet, &(struct datagram){0});
    return true;
}

static void fuzz_capture_file(const struct target *target, struct input input)
{
    struct decoder *decoder = decoder_create(SWITCH_NONE);

    const char *name = as_file(input);
    struct source *source = file_source_open(&name, 1, NULL, &(struct error){0});

    source->ops->read(source, (struct packet_sink){decode_packet, decoder}, warnings,
                      &(struct error){0});
    source_close(source);
    decoder_finish(decoder, warnings);
}

const struct target capture_targets[] = {
    {"capture_file", .run = fuzz_capture_file},  {"decoder", .run = fuzz_decoder},
    {"custom", fuzz_matcher, IPPROTO_UDP, 9000}, {"dns", fuzz_matcher, IPPROTO_UDP, 53},
    {"dns_tcp", fuzz_matcher, IPPROTO_TCP, 53},  {"icmp", fuzz_matcher, IPPROTO_ICMP, 0},
    {"ntp", fuzz_matcher, IPPROTO_UDP, 123},     {"ptp", fuzz_matcher, IPPROTO_UDP, 319},
    {"rtps", fuzz_matcher, IPPROTO_UDP, 7411},   {"stamp", fuzz_matcher, IPPROTO_UDP, STAMP_PORT},
    {"tcp", fuzz_matcher, IPPROTO_TCP, 80},      {0},
};
