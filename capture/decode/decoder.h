/* Finds the innermost datagram in a packet, through links, tunnels and fragments. */
#pragma once

#include <jansson.h>

#include "capture/decode/fragments.h"
#include "capture/decode/switch_stamps.h"
#include "core/flow.h"

enum {
    TRANSPORT_PTP = 256, /* straight over Ethernet */
    HEADER_LIMIT = 32,   /* in one packet, each tag, label and extension header counting as one */
    RECENT_PACKETS = 4096,
};

struct datagram {
    int64_t time_ns;
    struct flow flow;
    uint8_t ttl;
    uint16_t ip_id;
    const uint8_t *header; /* of TCP, up to its window at least, or of UDP */
    struct slice payload;  /* for other transports, with their header */
};

struct decode_counts {
    int64_t packets;
    int64_t datagrams;
    int64_t truncated;
    int64_t unstamped;
    int64_t duplicates;
    int64_t undecoded; /* cut or malformed before their transport's header, or nested too deeply */
    int64_t foreign_links;
    uint32_t foreign_link_type;
};

struct decoder {
    enum switch_format format;
    struct switch_clock switch_clock;
    struct decode_counts counts;
    struct fragments fragments;
    struct {
        uint64_t hash;
        int64_t time_ns;
    } recent[RECENT_PACKETS];
};

struct decoder *decoder_create(enum switch_format format);

/*
 * Returns false if the packet gives no datagram to be timed, as when it is a second copy. The
 * datagram lasts until the next call.
 */
bool decoder_take(struct decoder *decoder, const struct packet *packet, struct datagram *datagram);

/* Warns of the packets that could not be used, and frees the decoder. */
struct decode_counts decoder_finish(struct decoder *decoder, json_t *warnings);
