/* The walk through a packet's headers, shared by the decoder's files. */
#pragma once

#include "capture/decode/datagram.h"
#include "capture/decode/decoder_state.h"
#include "core/base.h"
#include "core/bytes.h"

enum layer {
    LAYER_ETHERNET,
    LAYER_ETHERTYPE, /* whatever `type` names */
    LAYER_PPP,
    LAYER_IP,
    LAYER_TRANSPORT, /* whatever the flow's transport names */

    /* The walk ends with one of these. */
    LAYER_FOUND,
    LAYER_OTHER,
    LAYER_BROKEN,
    LAYER_FOREIGN_LINK,
};

struct walk {
    struct decoder *decoder;
    struct datagram *datagram;
    struct slice rest;
    uint16_t type;
    const uint8_t *macs;
    int64_t capture_ns;
    bool is_reassembled;
};

/* Steps over a header, and returns it; NULL if it was not captured. */
static inline const uint8_t *walk_take(struct walk *walk, size_t size)
{
    const uint8_t *header = walk->rest.data;

    if (walk->rest.size < size)
        return NULL;
    walk->rest = (struct slice){header + size, walk->rest.size - size, walk->rest.wire_size - size};
    return header;
}

/* Each takes one header, and returns the layer that comes next. */
enum layer walk_link(struct walk *walk, uint32_t link_type);
enum layer walk_ethernet(struct walk *walk);
enum layer walk_ethertype(struct walk *walk);
enum layer walk_ppp(struct walk *walk);
enum layer walk_ip(struct walk *walk);
enum layer walk_transport(struct walk *walk);
enum layer walk_gre(struct walk *walk);

/* LAYER_FOUND if the UDP datagram is no tunnel's. */
enum layer walk_udp_tunnel(struct walk *walk);

/* True if the same bytes have just been seen: a mirror port can deliver a packet twice. */
bool walk_is_copy(struct walk *walk, uint64_t hash);
