/* The libFuzzer targets. FUZZ_TARGET names the one to run; without it they are listed. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "analysis/flows.h"
#include "analysis/saved_runs.h"
#include "analysis/skew.h"
#include "capture/file_source.h"
#include "capture/matcher.h"
#include "capture/sightings.h"
#include "core/clock.h"
#include "wire/stamp_packet.h"
#include "wire/stamp_tlv.h"

/* Input is cut into records, each in memory of its own so that a read past its end is caught. */
struct record {
    uint8_t control;
    uint8_t *bytes;
    size_t size;
    int64_t time_ns;
};

struct target {
    const char *name;
    void (*run)(const struct target *target, struct input input);
    uint16_t transport;
    uint16_t port;
};

static json_t *warnings;

static bool next_record(struct input *input, struct record *record)
{
    free(record->bytes);
    if (input->size < 3)
        return false;
    record->control = input->bytes[0];
    record->time_ns = sum_of(record->time_ns,
                             (int8_t)input->bytes[1] * (int64_t)(1ULL << input->bytes[1] % 8 * 8));
    record->size = MIN(input->bytes[2], input->size - 3);
    record->bytes = memcpy(malloc(record->size), input->bytes + 3, record->size);
    input->bytes += 3 + record->size;
    input->size -= 3 + record->size;
    return true;
}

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
    int file = memfd_create("capture", 0);
    char path[32];

    snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
    if (write(file, input.bytes, input.size) < 0)
        abort();
    file_source_read((const char *[]){path}, 1, (struct packet_sink){decode_packet, decoder},
                     &(struct source_counts){0}, warnings, &(struct error){0});
    close(file);
    decoder_finish(decoder, warnings);
}

static void fuzz_reflection(const struct target *target, struct input input)
{
    uint8_t *packet = allocate(1, MAX(input.size, STAMP_BASE_SIZE));
    struct stamp_reply reply;
    struct tlvs tlvs;

    memcpy(packet, input.bytes, input.size);
    if (stamp_reply_parse(input.bytes, input.size, &reply))
        stamp_time_decode(reply.timestamp, reply.ptp_format, 0);
    if (input.size >= TWAMP_REQUEST_SIZE && !stamp_looks_like_reply(input.bytes, input.size)) {
        size_t size = stamp_reply_in_place(packet, input.size, 1, 1);

        tlvs_accept(packet, size, &tlvs);
        tlvs_find(packet, size, &tlvs);
        if (tlvs.greeting)
            greeting_load(tlvs.greeting);
    }
    free(packet);
}

static void fuzz_saved(const struct target *target, struct input input)
{
    json_t *result = json_object();
    struct exchanges exchanges;
    struct error error;

    json_decref(input_summarise(&input, warnings, &error));
    if (exchanges_read(&exchanges, &input, warnings, &error))
        skew_analyse(&exchanges, input.size & 1, result, warnings, &error);
    exchanges_free(&exchanges);
    json_decref(result);
}

static const struct target targets[] = {
    {"capture_file", .run = fuzz_capture_file},
    {"decoder", .run = fuzz_decoder},
    {"custom", fuzz_matcher, IPPROTO_UDP, 9000},
    {"dns", fuzz_matcher, IPPROTO_UDP, 53},
    {"dns_tcp", fuzz_matcher, IPPROTO_TCP, 53},
    {"icmp", fuzz_matcher, IPPROTO_ICMP, 0},
    {"ntp", fuzz_matcher, IPPROTO_UDP, 123},
    {"ptp", fuzz_matcher, IPPROTO_UDP, 319},
    {"rtps", fuzz_matcher, IPPROTO_UDP, 7411},
    {"stamp", fuzz_matcher, IPPROTO_UDP, STAMP_PORT},
    {"tcp", fuzz_matcher, IPPROTO_TCP, 80},
    {"reflection", .run = fuzz_reflection},
    {"saved", .run = fuzz_saved},
};

static const struct target *chosen;

int LLVMFuzzerInitialize(int *count, char ***words)
{
    const char *name = getenv("FUZZ_TARGET");

    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        if (!name)
            puts(targets[i].name);
        else if (strcmp(name, targets[i].name) == 0)
            chosen = &targets[i];
    }
    if (!chosen)
        exit(name != NULL);
    warnings = json_array();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    chosen->run(chosen, (struct input){"input", bytes, size, false});
    json_array_clear(warnings);
    return 0;
}
