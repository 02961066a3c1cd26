/* What the decoder finds in a packet, and the matchers work on. */
#pragma once

#include "capture/decode/fragments.h"
#include "core/flow.h"

enum {
    TRANSPORT_PTP = 256 /* straight over Ethernet */
};

struct datagram {
    int64_t time_ns;
    struct flow flow;
    uint8_t ttl;
    uint16_t ip_id;
    const uint8_t *header; /* of TCP, up to its window at least, or of UDP */
    struct slice payload;  /* for other transports, with their header */
};
