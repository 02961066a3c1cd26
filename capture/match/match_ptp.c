/* PTPv2's delay requests, end to end and peer to peer, over UDP or Ethernet. */
#include "capture/match/pairing.h"

enum {
    EVENT_PORT = 319,
    GENERAL_PORT = 320,

    DELAY_REQ = 1,
    PDELAY_REQ = 2,
    PDELAY_RESP = 3,
    DELAY_RESP = 9,

    DOMAIN_AT = 4,
    SOURCE_IDENTITY_AT = 20,
    SEQUENCE_AT = 30,
    HEADER_SIZE = 34,
    REQUESTER_IDENTITY_AT = 44,
    IDENTITY_SIZE = 10,
};

/* Both messages can go to a group, so the addresses are no part of the key. */
static uint64_t key_of(const struct datagram *datagram, size_t identity_at, bool peer_to_peer)
{
    const uint8_t *message = datagram->payload.data;
    uint64_t number = (uint64_t)peer_to_peer << 24 | (uint32_t)message[DOMAIN_AT] << 16 |
                      load_be16(message + SEQUENCE_AT);

    return hash_bytes(hash_pair(flow_network_hash(&datagram->flow), number), message + identity_at,
                      IDENTITY_SIZE);
}

static bool take(struct matching *matching, const struct datagram *datagram)
{
    const uint8_t *message = datagram->payload.data;
    bool on_port = datagram_is_udp(datagram, 0) && (datagram_has_port(datagram, EVENT_PORT) ||
                                                    datagram_has_port(datagram, GENERAL_PORT));

    if ((!on_port && datagram->flow.transport != TRANSPORT_PTP) ||
        datagram->payload.size < HEADER_SIZE || (message[1] & 0x0F) != 2)
        return false;
    int type = message[0] & 0x0F;

    if (type == DELAY_REQ || type == PDELAY_REQ)
        pairing_request(matching, PROTOCOL_PTP,
                        key_of(datagram, SOURCE_IDENTITY_AT, type == PDELAY_REQ), datagram);
    else if ((type == DELAY_RESP || type == PDELAY_RESP) &&
             datagram->payload.size >= REQUESTER_IDENTITY_AT + IDENTITY_SIZE)
        pairing_reply(matching, PROTOCOL_PTP,
                      key_of(datagram, REQUESTER_IDENTITY_AT, type == PDELAY_RESP), datagram);
    return true;
}

const struct matcher ptp_matcher = {take, {{&pairing_kind, 1}}};
