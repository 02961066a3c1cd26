/*
 * RTPS, the protocol of DDS, on any port. A sample is timed to its echo: a sample from another
 * participant with the same source timestamp and first bytes, as ddsperf sends. Apart from that, it
 * is timed to the first ACKNACK from each reader that acknowledges up to it and no further.
 */
#include "capture/match/matcher.h"
#include "core/clock.h"

enum {
    HEADER_SIZE = 20,
    PREFIX_AT = 8,
    PREFIX_SIZE = 12,
    SUBMESSAGE_HEADER_SIZE = 4,

    PAD = 0x01,
    ACKNACK = 0x06,
    INFO_TS = 0x09,
    INFO_SRC = 0x0C,
    INFO_DST = 0x0E,
    DATA = 0x15,
    DATA_FRAG = 0x16,

    LITTLE_ENDIAN_FLAG = 0x01,
    NO_TIME_FLAG = 0x02,
    INLINE_QOS_FLAG = 0x02,
    HAS_DATA_FLAG = 0x04,
    SENTINEL = 1,

    CONTENT_SIZE = 8, /* the encapsulation, and ddsperf's own number */
    RESPONDERS = 8,

    ECHOES = 0,
    SAMPLES = 1,
    ECHOED_WRITERS = 2,
};

struct sent {
    struct flow flow;
    int64_t time_ns;
    uint64_t participant;
    uint64_t writer;
    uint16_t responders[RESPONDERS];
    uint8_t responder_count;
    bool wants_echo;
    bool repeated;
};

/* The state that earlier submessages set, and the current one. */
struct message {
    struct matching *matching;
    const struct datagram *datagram;
    uint64_t source;
    uint64_t destination;
    int64_t source_time_ns;
    const uint8_t *at;
    size_t size;
};

static uint16_t read_u16(const struct message *message, size_t at)
{
    return message->at[1] & LITTLE_ENDIAN_FLAG ? load_le16(message->at + at)
                                               : load_be16(message->at + at);
}

static uint32_t read_u32(const struct message *message, size_t at)
{
    return message->at[1] & LITTLE_ENDIAN_FLAG ? load_le32(message->at + at)
                                               : load_be32(message->at + at);
}

static uint64_t read_number(const struct message *message, size_t at)
{
    return (uint64_t)read_u32(message, at) << 32 | read_u32(message, at + 4);
}

static uint64_t participant_at(const struct datagram *datagram, const uint8_t *prefix)
{
    return hash_bytes(flow_network_hash(&datagram->flow), prefix, PREFIX_SIZE);
}

/* Times a response, unless this responder has given one already. */
static void respond(const struct message *message, struct sent *sent, enum protocol protocol)
{
    struct flow flow = sent->flow;

    for (size_t i = 0; i < sent->responder_count; i++)
        if (sent->responders[i] == (uint16_t)message->source)
            return;
    if (sent->responder_count == RESPONDERS) {
        message->matching->counts->evicted++;
        return;
    }
    sent->responders[sent->responder_count++] = (uint16_t)message->source;
    memcpy(flow.addresses[DESTINATION], message->datagram->flow.addresses[SOURCE], ADDRESS_BYTES);
    if (sent->repeated)
        message->matching->counts->ambiguous++;
    else
        matching_report(message->matching, protocol, &flow, sent->time_ns,
                        message->datagram->time_ns);
}

static struct sent *note(const struct message *message, int table, uint64_t key, uint64_t writer)
{
    const struct datagram *datagram = message->datagram;
    struct sent *sent = state_add(&message->matching->tables[table], key, datagram->time_ns);

    *sent = (struct sent){datagram->flow, datagram->time_ns, message->source, .writer = writer};
    return sent;
}

/* Where the sample's own bytes start, or 0. */
static size_t find_content(const struct message *message)
{
    size_t at = 8 + (size_t)read_u16(message, 6);

    for (bool in_qos = message->at[1] & INLINE_QOS_FLAG; in_qos && at + 4 <= message->size;) {
        in_qos = read_u16(message, at) != SENTINEL;
        at += 4 + (in_qos ? (size_t)read_u16(message, at + 2) : 0);
    }
    return at + CONTENT_SIZE <= message->size ? at : 0;
}

static void pair_echo(const struct message *message, uint64_t writer, size_t content_at)
{
    struct matching *matching = message->matching;
    const struct flow *flow = &message->datagram->flow;
    /* ddsperf asks for an echo with an odd time, and may give it back one lower. */
    uint64_t key =
        hash_bytes(hash_pair(flow_network_hash(flow), (uint64_t)message->source_time_ns | 1),
                   message->at + content_at, CONTENT_SIZE);
    struct sent *sent = state_find(&matching->tables[ECHOES], key);

    if (!sent) {
        note(message, ECHOES, key, writer)->wants_echo = message->source_time_ns & 1;
    } else if (sent->participant != message->source &&
               (flow_goes_to_group(flow) ||
                memcmp(flow->addresses[DESTINATION], sent->flow.addresses[SOURCE], ADDRESS_BYTES) ==
                    0)) {
        state_use(&matching->tables[ECHOED_WRITERS], sent->writer, message->datagram->time_ns);
        respond(message, sent, PROTOCOL_RTPS);
    }
}

/* `reader` is its address, or NULL for a sample that went to a group. */
static uint64_t sample_key(uint64_t writer, uint64_t number, const uint8_t *reader)
{
    return reader ? hash_bytes(hash_pair(writer, number), reader, ADDRESS_BYTES)
                  : hash_pair(writer, number);
}

static void await_acknack(const struct message *message, uint64_t writer)
{
    struct state_table *samples = &message->matching->tables[SAMPLES];
    const struct flow *flow = &message->datagram->flow;
    uint64_t number = read_number(message, 16);
    uint64_t key =
        sample_key(writer, number, flow_goes_to_group(flow) ? NULL : flow->addresses[DESTINATION]);
    struct sent *sent = state_find(samples, key);

    if (sent) {
        sent->repeated |= sent->flow.ports[DESTINATION] == flow->ports[DESTINATION];
    } else {
        /* A repair goes to one reader after the sample went to the group. */
        bool is_repair = state_find(samples, sample_key(writer, number, NULL));

        note(message, SAMPLES, key, writer)->repeated = is_repair;
    }
}

static void take_sample(const struct message *message)
{
    bool whole = message->at[0] == DATA;
    uint8_t writer_kind = message->at[15];

    /* Only the application's writers; and a sample in fragments has its first one's time. */
    if ((writer_kind != 2 && writer_kind != 3) || (!whole && read_u32(message, 24) != 1))
        return;
    uint64_t writer = hash_pair(message->source, load_be32(message->at + 12));
    size_t content_at = find_content(message);

    await_acknack(message, writer);
    if (content_at && message->source_time_ns != STAMP_ABSENT &&
        (!whole || (message->at[1] & HAS_DATA_FLAG)))
        pair_echo(message, writer, content_at);
}

static void take_acknack(const struct message *message)
{
    struct state_table *samples = &message->matching->tables[SAMPLES];
    uint64_t writer = hash_pair(message->destination, load_be32(message->at + 8));
    uint64_t newest = read_number(message, 12) - 1;
    struct sent *sent =
        state_find(samples, sample_key(writer, newest, message->datagram->flow.addresses[SOURCE]));

    if (!sent)
        sent = state_find(samples, sample_key(writer, newest, NULL));
    if (sent)
        respond(message, sent, PROTOCOL_RTPS_ACKNACK);
}

static void take_submessage(struct message *message)
{
    uint8_t id = message->at[0];

    if (id == INFO_TS)
        message->source_time_ns = (message->at[1] & NO_TIME_FLAG) || message->size < 12
                                      ? STAMP_ABSENT
                                      : read_u32(message, 4) * SECOND +
                                            ((read_u32(message, 8) * SECOND + (1U << 31)) >> 32);
    else if (id == INFO_SRC && message->size >= 12 + PREFIX_SIZE)
        message->source = participant_at(message->datagram, message->at + 12);
    else if (id == INFO_DST && message->size >= 4 + PREFIX_SIZE)
        message->destination = participant_at(message->datagram, message->at + 4);
    else if ((id == DATA && message->size >= 24) || (id == DATA_FRAG && message->size >= 36))
        take_sample(message);
    else if (id == ACKNACK && message->size >= 20)
        take_acknack(message);
}

static bool take(struct matching *matching, const struct datagram *datagram)
{
    const struct slice *payload = &datagram->payload;

    if (!datagram_is_udp(datagram, HEADER_SIZE) || memcmp(payload->data, "RTPS", 4) != 0)
        return false;
    struct message message = {matching, datagram,
                              participant_at(datagram, payload->data + PREFIX_AT),
                              .source_time_ns = STAMP_ABSENT};

    for (size_t at = HEADER_SIZE; at + SUBMESSAGE_HEADER_SIZE <= payload->size;
         at += message.size) {
        message.at = payload->data + at;
        size_t length = read_u16(&message, 2);
        bool to_end = length == 0 && message.at[0] != PAD && message.at[0] != INFO_TS;

        message.size = MIN(to_end ? SIZE_MAX : SUBMESSAGE_HEADER_SIZE + length, payload->size - at);
        take_submessage(&message);
    }
    return true;
}

/* Most samples are never echoed or acknowledged, so losing one of those loses nothing. */
static void forget_sample(void *context, void *value, enum release_cause cause)
{
    ((struct matching *)context)->counts->evicted -= cause == RELEASE_EVICTED;
}

static void forget_echo(void *context, void *value, enum release_cause cause)
{
    struct matching *matching = context;
    const struct sent *sent = value;

    if (sent->responder_count > 0 || !sent->wants_echo ||
        !state_find(&matching->tables[ECHOED_WRITERS], sent->writer))
        forget_sample(context, value, cause);
    else if (cause == RELEASE_EXPIRED)
        matching_report(matching, PROTOCOL_RTPS, &sent->flow, sent->time_ns, STAMP_ABSENT);
}

static const struct state_kind echoes = {sizeof(struct sent), STATE_LIMIT, forget_echo};
static const struct state_kind samples = {sizeof(struct sent), STATE_LIMIT, forget_sample};
static const struct state_kind echoed_writers = {0, STATE_LIMIT, NULL};

const struct matcher rtps_matcher = {take, {{&echoes, 1}, {&samples, 1}, {&echoed_writers, 100}}};
