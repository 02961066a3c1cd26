/*
 * NTP: client to server, and symmetric active to passive. Two active peers answer each other only
 * at their next poll, which is no round trip.
 */
#include "capture/match/pairing.h"

enum {
    NTP_PORT = 123,
    PACKET_SIZE = 48,
    ORIGIN_AT = 24,
    TRANSMIT_AT = 40,
    TIMESTAMP_SIZE = 8,

    MODE_ACTIVE = 1,
    MODE_PASSIVE = 2,
    MODE_CLIENT = 3,
    MODE_SERVER = 4,
};

static bool take(struct matching *matching, const struct datagram *datagram)
{
    const uint8_t *packet = datagram->payload.data;

    if (!datagram_is_udp(datagram, PACKET_SIZE) || !datagram_has_port(datagram, NTP_PORT))
        return false;
    int mode = packet[0] & 7;

    if (mode == MODE_CLIENT || mode == MODE_ACTIVE)
        pairing_request(matching, PROTOCOL_NTP,
                        pairing_key(datagram, false, packet + TRANSMIT_AT, TIMESTAMP_SIZE),
                        datagram);
    else if (mode == MODE_SERVER || mode == MODE_PASSIVE)
        pairing_reply(matching, PROTOCOL_NTP,
                      pairing_key(datagram, true, packet + ORIGIN_AT, TIMESTAMP_SIZE), datagram);
    return true;
}

const struct matcher ntp_matcher = {take, {{&pairing_kind, 1}}};
