/* DNS over UDP and TCP. A query that is sent again is timed from the first, as its client waits. */
#include "capture/match/pairing.h"

enum {
    DNS_PORT = 53,
    MULTICAST_DNS_PORT = 5353,
    HEADER_SIZE = 12,
    LENGTH_SIZE = 2,
    IS_RESPONSE = 0x80,
    STREAMS = 1,
};

/* One direction of a connection, in which each message follows its length. */
struct stream {
    bool started;
    uint32_t next_sequence;
    uint32_t taken;                /* of the current message and its length */
    uint8_t head[LENGTH_SIZE + 3]; /* the length, the identifier and the first flags */
};

static void take_message(struct matching *matching, const struct datagram *datagram,
                         const uint8_t *header)
{
    bool is_reply = header[2] & IS_RESPONSE;
    bool to_group = flow_goes_to_group(&datagram->flow);
    /* As in Wireshark, a host's multicast query is paired with its own next multicast response. */
    uint64_t key = pairing_key(datagram, is_reply && !to_group, header, 2);

    matching->counts->self_answered += is_reply && to_group && pairing_awaits(matching, key);
    if (is_reply)
        pairing_reply(matching, PROTOCOL_DNS, key, datagram);
    else
        pairing_request(matching, PROTOCOL_DNS, key, datagram);
}

/* A message has the time of the segment that completes it. Returns false if it loses its place. */
static bool follow_stream(struct matching *matching, struct stream *stream,
                          const struct datagram *datagram, size_t at)
{
    const struct slice *payload = &datagram->payload;

    while (at < payload->wire_size) {
        if (stream->taken < sizeof(stream->head)) {
            if (at >= payload->size)
                return false;
            stream->head[stream->taken++] = payload->data[at++];
            continue;
        }
        size_t size = LENGTH_SIZE + (size_t)load_be16(stream->head);

        if (size < LENGTH_SIZE + HEADER_SIZE)
            return false;
        size_t step = MIN(size - stream->taken, payload->wire_size - at);

        at += step;
        stream->taken += (uint32_t)step;
        if (stream->taken == size) {
            take_message(matching, datagram, stream->head + LENGTH_SIZE);
            stream->taken = 0;
        }
    }
    return true;
}

static void take_segment(struct matching *matching, const struct datagram *datagram)
{
    struct stream *stream = state_use(&matching->tables[STREAMS],
                                      flow_hash(&datagram->flow, SOURCE), datagram->time_ns);
    uint32_t sequence = load_be32(datagram->header + 4);
    uint32_t seen = stream->next_sequence - sequence;

    /* After a gap, the best guess is that a segment starts a message. */
    if (!stream->started || seen > UINT16_MAX * 16U) {
        *stream = (struct stream){.started = true};
        seen = 0;
    }
    if (seen >= datagram->payload.wire_size)
        return;
    stream->next_sequence = sequence + (uint32_t)datagram->payload.wire_size;
    if (!follow_stream(matching, stream, datagram, seen))
        stream->taken = 0;
}

static bool take(struct matching *matching, const struct datagram *datagram)
{
    if (!datagram_has_port(datagram, DNS_PORT) && !datagram_has_port(datagram, MULTICAST_DNS_PORT))
        return false;
    if (datagram_is_udp(datagram, 3) && datagram->payload.wire_size >= HEADER_SIZE)
        take_message(matching, datagram, datagram->payload.data);
    else if (datagram->flow.transport == IPPROTO_TCP && datagram->payload.wire_size > 0)
        take_segment(matching, datagram);
    return datagram->flow.transport == IPPROTO_UDP;
}

/* Nobody has to answer a multicast query. */
static void give_up(void *matching, void *request, enum release_cause cause)
{
    if (!flow_goes_to_group(&((struct request *)request)->flow))
        pairing_give_up(matching, request, cause);
}

static const struct state_kind queries = {sizeof(struct request), STATE_LIMIT, give_up};
static const struct state_kind streams = {sizeof(struct stream), STATE_LIMIT, NULL};

const struct matcher dns_matcher = {take, {{&queries, 1}, {&streams, 1}}};
