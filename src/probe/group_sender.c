#include "probe/group_sender.h"

#include <stdlib.h>
#include <string.h>

#include "core/base.h"
#include "core/text.h"
#include "probe/host.h"
#include "probe/pacer.h"
#include "wire/stamp_packet.h"

#define SEARCH_PERIOD_NS (50 * MILLISECOND)

enum {
    SEARCH_PROBES = 6,
    RESPONDER_LIMIT = 256,
    REPLY_LIMIT = 1 << 23, /* over all responders, since they are held until the end */
};

struct reply {
    int64_t ns[STAMP_POINTS]; /* t1 is not used; t4 is 0 if there was none */
    bool reordered;
};

struct responder {
    union address address;
    struct reply *replies;
    int64_t highest;
    int64_t duplicates;
};

struct probe {
    int64_t due_ns;
    int64_t sent_ns;
    size_t answers;
    bool unsent;
};

struct group_sender {
    struct path *path;
    struct sender_settings settings;
    int64_t wall_offset_ns;
    uint32_t first_sequence; /* of the measured probes */
    uint32_t next_sequence;
    struct probe *probes;
    int64_t count;
    int64_t capacity;
    int64_t invalid;
    int64_t latecomers;
    struct responder responders[RESPONDER_LIMIT];
    size_t responder_count;
    uint8_t packet[DATAGRAM_LIMIT];
};

static struct responder *find_responder(struct group_sender *sender, const union address *address)
{
    for (size_t i = 0; i < sender->responder_count; i++)
        if (address_same_host(&sender->responders[i].address, address))
            return &sender->responders[i];
    if (sender->probes || sender->responder_count == RESPONDER_LIMIT)
        return NULL;
    sender->responders[sender->responder_count].address = *address;
    return &sender->responders[sender->responder_count++];
}

static void take_reply(struct group_sender *sender, const struct arrival *arrival)
{
    struct stamp_reply reply;

    if (!stamp_reply_parse(arrival->data, arrival->size, &reply)) {
        sender->invalid++;
        return;
    }
    struct responder *responder = find_responder(sender, &arrival->peer.address);
    int64_t number = (int32_t)(reply.sender_sequence - sender->first_sequence);

    sender->latecomers += !responder;
    if (!responder || !sender->probes || number < 0)
        return;
    int64_t sent_ns =
        number < sender->count ? sender->probes[number].sent_ns + sender->wall_offset_ns : 0;

    if (number >= sender->count || reply.sender_timestamp != ntp_encode(sent_ns)) {
        sender->invalid++;
    } else if (responder->replies[number].ns[T4] != 0) {
        responder->duplicates++;
    } else {
        responder->replies[number] = (struct reply){
            {0, stamp_time_decode(reply.receive_timestamp, reply.ptp_format, sent_ns),
             stamp_time_decode(reply.timestamp, reply.ptp_format, sent_ns),
             arrival->stamps.ns[STAMP_USER]},
            number < responder->highest};
        responder->highest = MAX(responder->highest, number);
        sender->probes[number].answers++;
    }
}

/* Ends early once every responder has answered `awaited`, if there is one. */
static void listen_until(struct group_sender *sender, int64_t deadline_ns,
                         const struct probe *awaited)
{
    struct arrival arrival;

    for (int64_t now_ns = 0; now_ns < deadline_ns; now_ns = monotonic_ns()) {
        if ((awaited && awaited->answers == sender->responder_count) ||
            (!awaited && stop_requested))
            return;
        while (sender->path->ops->receive(sender->path, MIN(deadline_ns, now_ns + WAIT_SLICE_NS),
                                          &arrival) == 0) {
            take_reply(sender, &arrival);
            now_ns = -WAIT_SLICE_NS;
        }
    }
}

static void send_probe(struct group_sender *sender, struct probe *probe)
{
    const struct outgoing outgoing = {sender->packet, sender->settings.size, &no_peer, STAMP_USER,
                                      0};

    store_be32(sender->packet + STAMP_SEQUENCE_AT, sender->next_sequence++);
    probe->sent_ns = monotonic_ns();
    store_be64(sender->packet + STAMP_TIMESTAMP_AT,
               ntp_encode(probe->sent_ns + sender->wall_offset_ns));
    probe->unsent = sender->path->ops->send(sender->path, &outgoing) != 0;
}

static int by_address(const void *left, const void *right)
{
    return strverscmp(address_host_text(&((const struct responder *)left)->address).text,
                      address_host_text(&((const struct responder *)right)->address).text);
}

static void measure(struct group_sender *sender)
{
    const struct sender_settings *settings = &sender->settings;
    struct pacer pacer = {monotonic_ns() + MILLISECOND, settings->rate, settings->poisson,
                          .random = settings->seed};

    while (sender->count < sender->capacity && !stop_requested) {
        int64_t due_ns = settings->rate > 0 ? pacer_next(&pacer) : monotonic_ns();
        struct probe *probe = &sender->probes[sender->count];

        if (settings->duration_ns > 0 && due_ns - pacer.start_ns >= settings->duration_ns)
            break;
        if (settings->rate > 0)
            listen_until(sender, due_ns, NULL);
        probe->due_ns = settings->rate > 0 ? due_ns : STAMP_ABSENT;
        sender->count++;
        send_probe(sender, probe);
        if (settings->rate == 0)
            listen_until(sender, probe->sent_ns + settings->timeout_ns, probe);
    }
    if (sender->count > 0 && settings->rate > 0)
        listen_until(sender, monotonic_ns() + settings->timeout_ns,
                     &sender->probes[sender->count - 1]);
}

struct group_sender *group_sender_run(struct path *path, const struct sender_settings *settings,
                                      json_t *warnings, struct error *error)
{
    struct group_sender *sender = allocate_touched(1, sizeof(*sender));

    sender->path = path;
    sender->settings = *settings;
    sender->wall_offset_ns = clock_offset_ns(settings->clock);
    store_be16(sender->packet + STAMP_ERROR_ESTIMATE_AT, host_error_estimate());
    store_be16(sender->packet + STAMP_SSID_AT, (uint16_t)(settings->seed % UINT16_MAX + 1));
    tlv_pad(sender->packet, STAMP_BASE_SIZE, settings->size);
    for (int i = 0; i < SEARCH_PROBES; i++) {
        send_probe(sender, &(struct probe){0});
        listen_until(sender, monotonic_ns() + SEARCH_PERIOD_NS, NULL);
    }
    if (sender->responder_count == 0) {
        error_set(error, STATUS_FAILED, "no reply from %s", address_text(&settings->target).text);
        error_set_remedy(error, "start twohop reflect with --join or --broadcast on each host");
        free(sender);
        return NULL;
    }
    int64_t room = REPLY_LIMIT / (int64_t)(sender->responder_count + 1);

    qsort(sender->responders, sender->responder_count, sizeof(struct responder), by_address);
    sender->capacity = settings->count > 0 ? MIN(settings->count, room) : room;
    sender->probes = allocate_touched((size_t)sender->capacity, sizeof(struct probe));
    for (size_t i = 0; i < sender->responder_count; i++)
        sender->responders[i].replies =
            allocate_touched((size_t)sender->capacity, sizeof(struct reply));
    sender->first_sequence = sender->next_sequence;
    measure(sender);
    if (sender->count == room)
        warn_once(warnings, "a run to a group ends at 8 million replies");
    if (sender->latecomers > 0)
        warn_once(warnings, "a responder that first answered during the run is left out");
    return sender;
}

size_t group_sender_responders(const struct group_sender *sender)
{
    return sender->responder_count;
}

uint32_t group_sender_describe(const struct group_sender *sender, size_t responder,
                               json_t *conditions)
{
    const struct responder *own = &sender->responders[responder];
    uint32_t columns = 1U << COLUMN_DUE | 1U << COLUMN_T1_OFFSET | 1U << COLUMN_T4_OFFSET;

    sender_settings_describe(&sender->settings, conditions);
    json_object_update_new(
        conditions, json_pack("{so so so sI sI si si}", "group",
                              text_json("%s", address_text(&sender->settings.target).text),
                              "target", text_json("%s", address_text(&own->address).text), "stamps",
                              stamp_sources_json((enum stamp_source[STAMP_POINTS]){STAMP_USER}),
                              "duplicates", (json_int_t)own->duplicates, "invalid",
                              (json_int_t)sender->invalid, "warmup", SEARCH_PROBES, "window", 1));
    for (enum stamp_point point = T1; point < STAMP_POINTS; point++)
        columns |= stamp_column_bit(point, STAMP_USER);
    return columns;
}

void group_sender_replay(const struct group_sender *sender, size_t responder,
                         struct sample_sink sink)
{
    for (int64_t number = 0; number < sender->count; number++) {
        const struct probe *probe = &sender->probes[number];
        const struct reply *reply = &sender->responders[responder].replies[number];
        struct sample sample;

        sample_clear(&sample, number);
        sample.due_ns = probe->due_ns;
        sample.t1_offset_ns = sample.t4_offset_ns = sender->wall_offset_ns;
        sample.at[T1].ns[STAMP_USER] = probe->sent_ns;
        sample.flags = probe->unsent ? SAMPLE_UNSENT : 0;
        for (int point = T2; point < STAMP_POINTS && reply->ns[T4] != 0; point++)
            sample.at[point].ns[STAMP_USER] = reply->ns[point];
        if (reply->ns[T4] != 0)
            sample.flags =
                SAMPLE_ANSWERED | (reply->reordered ? SAMPLE_REORDERED : 0) |
                (reply->ns[T4] - probe->sent_ns > sender->settings.timeout_ns ? SAMPLE_LATE : 0);
        sink.put(sink.context, &sample);
    }
}

void group_sender_destroy(struct group_sender *sender)
{
    for (size_t i = 0; i < sender->responder_count; i++)
        free(sender->responders[i].replies);
    free(sender->probes);
    free(sender);
}
