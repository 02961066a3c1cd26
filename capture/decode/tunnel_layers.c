/* GRE, ERSPAN, VXLAN and Geneve. */
#include <linux/if_ether.h>

#include "capture/decode/layers.h"

enum {
    GRE_CHECKSUM = 0x8000,
    GRE_ROUTING = 0x4000,
    GRE_KEY = 0x2000,
    GRE_SEQUENCE = 0x1000,
    GRE_ACKNOWLEDGEMENT = 0x0080,
    GRE_VERSION = 0x0007,
    GRE_PPP = 0x880B,

    VXLAN_PORT = 4789,
    LINUX_VXLAN_PORT = 8472,
    GENEVE_PORT = 6081,
    VXLAN_HAS_NETWORK = 0x08,
    UDP_SIZE = 8,
};

/* The tags outside a tunnel belong to the network that carries it. */
static void enter(struct walk *walk, uint32_t tunnel)
{
    walk->datagram->flow = (struct flow){.tunnel = tunnel};
}

static enum layer take_erspan_3(struct walk *walk)
{
    const uint8_t *header = walk->rest.data;

    if (walk->rest.size < 12 || !walk_take(walk, erspan_header_size(header)))
        return LAYER_BROKEN;
    if (walk->decoder->format == SWITCH_ERSPAN)
        walk->datagram->time_ns =
            erspan_time(&walk->decoder->switch_clock, header, walk->capture_ns);
    return (header[10] >> 2 & 0x1F) == 2 ? LAYER_IP : LAYER_ETHERNET;
}

enum layer walk_gre(struct walk *walk)
{
    const uint8_t *header = walk_take(walk, 4);

    if (!header)
        return LAYER_BROKEN;
    unsigned flags = load_be16(header);
    size_t key_at = flags & GRE_CHECKSUM ? 8 : 4;
    int words = __builtin_popcount(flags & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE |
                                            (flags & GRE_VERSION ? GRE_ACKNOWLEDGEMENT : 0)));

    if (flags & GRE_ROUTING)
        return LAYER_OTHER;
    if (!walk_take(walk, (size_t)words * 4))
        return LAYER_BROKEN;
    walk->type = load_be16(header + 2);
    /* PPTP's key differs by direction, and so does the last byte of NVGRE's. */
    enter(walk, (flags & GRE_KEY) && !(flags & GRE_VERSION)
                    ? load_be32(header + key_at) >> (walk->type == ETH_P_TEB ? 8 : 0)
                    : 0);
    switch (walk->type) {
    case GRE_PPP:
        return LAYER_PPP;
    case ETH_P_ERSPAN:
        /* Type I has neither a sequence number nor a header. */
        return !(flags & GRE_SEQUENCE) || walk_take(walk, 8) ? LAYER_ETHERNET : LAYER_BROKEN;
    case ETH_P_ERSPAN2:
        return take_erspan_3(walk);
    default:
        return LAYER_ETHERTYPE;
    }
}

enum layer walk_udp_tunnel(struct walk *walk)
{
    uint16_t port = walk->datagram->flow.ports[DESTINATION];
    const uint8_t *header = walk->rest.data + UDP_SIZE;
    size_t size = UDP_SIZE + 8;

    if (walk->rest.size < size)
        return LAYER_FOUND;
    if ((port == VXLAN_PORT || port == LINUX_VXLAN_PORT) && (header[0] & VXLAN_HAS_NETWORK)) {
        walk->type = ETH_P_TEB;
    } else if (port == GENEVE_PORT && header[0] >> 6 == 0 && load_be16(header + 2) >= ETH_P_IP) {
        walk->type = load_be16(header + 2);
        size += (size_t)header[0] * 4;
    } else {
        return LAYER_FOUND;
    }
    enter(walk, load_be32(header + 4) >> 8);
    return walk_take(walk, size) ? LAYER_ETHERTYPE : LAYER_BROKEN;
}
