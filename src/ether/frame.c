#include "ether/frame.h"

#include <errno.h>
#include <net/ethernet.h>
#include <netinet/in.h>
#include <netinet/ip_icmp.h>

#include "core/checksum.h"
#include "core/ptp_shape.h"

enum {
    TYPE_AT = 12,
    VLAN_TAG_SIZE = 4,
    VLAN_ID_MASK = 0x0FFF,
    VLAN_PRIORITY_SHIFT = 13,

    ARP_SIZE = 28,
    ARP_OPERATION_AT = 6,
    ARP_SENDER_AT = 8, /* a MAC address, then an IP address */
    ARP_TARGET_AT = 18,
    ARP_REQUEST = 1,
    ARP_REPLY = 2,

    IP_SIZE = 20,
    IP_CLASS_AT = 1,
    IP_LENGTH_AT = 2,
    IP_ID_AT = 4,
    IP_FRAGMENT_AT = 6,
    IP_TTL_AT = 8,
    IP_PROTOCOL_AT = 9,
    IP_CHECKSUM_AT = 10,
    IP_SOURCE_AT = 12,
    IP_DESTINATION_AT = 16,

    UDP_SIZE = 8,
    UDP_DESTINATION_AT = 2,
    UDP_LENGTH_AT = 4,
    UDP_CHECKSUM_AT = 6,
    ICMP_SIZE = 8,
    ICMP_IDENTIFIER_AT = 4,
    ICMP_MTU_AT = 6,
};

/* Ethernet and IPv4, with their address sizes. */
static const uint8_t arp_kind[] = {0, 1, 8, 0, MAC_SIZE, 4};
static const uint8_t broadcast[MAC_SIZE] = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF};

static uint16_t sum_pseudo_header(const uint8_t *ip, size_t udp_size)
{
    const uint8_t rest[] = {0, IPPROTO_UDP, (uint8_t)(udp_size >> 8), (uint8_t)udp_size};

    return sum_bytes(sum_bytes(0, ip + IP_SOURCE_AT, 8), rest, sizeof(rest));
}

static void parse_arp(const struct link *link, const uint8_t *arp, size_t size, struct frame *frame)
{
    if (size < ARP_SIZE || memcmp(arp, arp_kind, sizeof(arp_kind)) != 0 ||
        load_be32(arp + ARP_TARGET_AT + MAC_SIZE) != link->own.ip)
        return;
    memcpy(frame->from.mac, arp + ARP_SENDER_AT, MAC_SIZE);
    frame->from.ip = load_be32(arp + ARP_SENDER_AT + MAC_SIZE);
    if (load_be16(arp + ARP_OPERATION_AT) == ARP_REQUEST)
        frame->kind = FRAME_ARP_REQUEST;
    else if (load_be16(arp + ARP_OPERATION_AT) == ARP_REPLY)
        frame->kind = FRAME_ARP_REPLY;
}

static void parse_udp(const struct link *link, const uint8_t *ip, uint8_t *udp, size_t size,
                      struct frame *frame)
{
    size_t length = load_be16(udp + UDP_LENGTH_AT);
    uint16_t checksum = load_be16(udp + UDP_CHECKSUM_AT);
    uint16_t pseudo = sum_pseudo_header(ip, length);

    if (load_be16(udp + UDP_DESTINATION_AT) != link->own.port || length < UDP_SIZE || length > size)
        return;
    if (checksum != 0 && !(link->unfinished_checksums && checksum == pseudo) &&
        sum_bytes(pseudo, udp, length) != UINT16_MAX)
        return;
    frame->kind = FRAME_DATAGRAM;
    frame->from.port = load_be16(udp);
    frame->payload = udp + UDP_SIZE;
    frame->size = length - UDP_SIZE;
}

static uint8_t protocol_of(const struct link *link)
{
    return link->icmp ? IPPROTO_ICMP : IPPROTO_UDP;
}

static void parse_icmp(const struct link *link, uint8_t *icmp, size_t size, struct frame *frame)
{
    const uint8_t *quoted = icmp + ICMP_SIZE;
    size_t port_at = IP_SIZE + (link->icmp ? ICMP_IDENTIFIER_AT : 0);

    if (link->icmp && icmp[0] == ICMP_ECHOREPLY && sum_bytes(0, icmp, size) == UINT16_MAX) {
        frame->kind = FRAME_DATAGRAM;
        frame->payload = icmp;
        frame->size = size;
        return;
    }
    if (size < ICMP_SIZE + IP_SIZE + UDP_SIZE || icmp[0] != ICMP_DEST_UNREACH ||
        quoted[IP_PROTOCOL_AT] != protocol_of(link) ||
        load_be16(quoted + port_at) != link->own.port)
        return;
    frame->kind = FRAME_UNREACHABLE;
    frame->next_hop_mtu = load_be16(icmp + ICMP_MTU_AT);
    frame->unreachable_errno = icmp[1] == ICMP_PORT_UNREACH  ? ECONNREFUSED
                               : icmp[1] == ICMP_FRAG_NEEDED ? EMSGSIZE
                                                             : EHOSTUNREACH;
}

static void parse_ip(const struct link *link, uint8_t *ip, size_t size, struct frame *frame)
{
    if (size < IP_SIZE || ip[0] >> 4 != 4 || load_be32(ip + IP_DESTINATION_AT) != link->own.ip)
        return;
    size_t header = (size_t)(ip[0] & 0x0F) * 4;
    size_t length = load_be16(ip + IP_LENGTH_AT);

    if (header < IP_SIZE || length <= header || length > size ||
        sum_bytes(0, ip, header) != UINT16_MAX)
        return;
    if (load_be16(ip + IP_FRAGMENT_AT) & (IP_MF | IP_OFFMASK)) {
        /* The library takes only headers without options, straight after the link's. */
        if (ip[IP_PROTOCOL_AT] == protocol_of(link) && header == IP_SIZE && !frame->is_ptp)
            frame->kind = FRAME_FRAGMENT;
        return;
    }
    if (length < header + UDP_SIZE)
        return;
    frame->from.ip = load_be32(ip + IP_SOURCE_AT);
    frame->ttl = ip[IP_TTL_AT];
    frame->traffic_class = ip[IP_CLASS_AT];
    if (ip[IP_PROTOCOL_AT] == IPPROTO_UDP)
        parse_udp(link, ip, ip + header, length - header, frame);
    else if (ip[IP_PROTOCOL_AT] == IPPROTO_ICMP)
        parse_icmp(link, ip + header, length - header, frame);
}

struct frame frame_parse(const struct link *link, uint8_t *bytes, size_t size)
{
    struct frame frame = {.kind = FRAME_FOREIGN};

    if (size < ETHER_HDR_LEN + VLAN_TAG_SIZE)
        return frame;
    bool tagged = load_be16(bytes + TYPE_AT) == ETHERTYPE_VLAN;
    size_t at = ETHER_HDR_LEN + (tagged ? VLAN_TAG_SIZE : 0);
    uint16_t type = load_be16(bytes + at - 2);
    bool to_us = memcmp(bytes, link->own.mac, MAC_SIZE) == 0;
    const uint8_t *source = bytes + MAC_SIZE;

    frame.link_size = at;
    frame.is_ptp = type == PTP_ETHERTYPE;
    if ((tagged ? load_be16(bytes + ETHER_HDR_LEN) & VLAN_ID_MASK : 0) != link->vlan ||
        (source[0] & 1))
        return frame;
    memcpy(frame.from.mac, source, MAC_SIZE);
    if (to_us && type == ETHERTYPE_IP)
        parse_ip(link, bytes + at, size - at, &frame);
    else if (to_us && frame.is_ptp && ptp_shape_recognise(bytes + at, size - at))
        parse_ip(link, bytes + at + PTP_SHAPE_SIZE, size - at - PTP_SHAPE_SIZE, &frame);
    else if (type == ETHERTYPE_ARP && (to_us || memcmp(bytes, broadcast, MAC_SIZE) == 0))
        parse_arp(link, bytes + at, size - at, &frame);
    return frame;
}

/* Returns where the frame's content goes. */
static uint8_t *store_ethernet(const struct link *link, uint8_t *bytes, const uint8_t *to,
                               uint16_t type)
{
    uint8_t *at = bytes + TYPE_AT;

    memcpy(bytes, to, MAC_SIZE);
    memcpy(bytes + MAC_SIZE, link->own.mac, MAC_SIZE);
    if (link->vlan) {
        store_be16(at, ETHERTYPE_VLAN);
        store_be16(at + 2, (uint16_t)(link->priority << VLAN_PRIORITY_SHIFT | link->vlan));
        at += VLAN_TAG_SIZE;
    }
    store_be16(at, type);
    return at + 2;
}

static void store_ip(struct link *link, uint8_t *ip, uint32_t to, size_t content_size)
{
    memset(ip, 0, IP_SIZE);
    ip[0] = 0x45;
    ip[IP_CLASS_AT] = (uint8_t)(link->dscp << 2);
    store_be16(ip + IP_LENGTH_AT, (uint16_t)(IP_SIZE + content_size));
    store_be16(ip + IP_ID_AT, link->next_id++);
    store_be16(ip + IP_FRAGMENT_AT, link->may_fragment ? 0 : IP_DF);
    ip[IP_TTL_AT] = MAXTTL;
    ip[IP_PROTOCOL_AT] = protocol_of(link);
    store_be32(ip + IP_SOURCE_AT, link->own.ip);
    store_be32(ip + IP_DESTINATION_AT, to);
    store_be16(ip + IP_CHECKSUM_AT, (uint16_t)~sum_bytes(0, ip, IP_SIZE));
}

size_t frame_store_datagram(struct link *link, uint8_t *bytes, const struct station *to,
                            const uint8_t *payload, size_t size, bool ptp_shaped)
{
    uint8_t *ip = store_ethernet(link, bytes, to->mac, ptp_shaped ? PTP_ETHERTYPE : ETHERTYPE_IP);

    if (ptp_shaped) {
        ptp_shape_store(ip, IP_AND_UDP_SIZE + size, link->next_id);
        ip += PTP_SHAPE_SIZE;
    }
    uint8_t *udp = ip + IP_SIZE;

    if (link->icmp) {
        store_ip(link, ip, to->ip, size);
        memcpy(ip + IP_SIZE, payload, size);
        return (size_t)(ip - bytes) + IP_SIZE + size;
    }
    store_ip(link, ip, to->ip, UDP_SIZE + size);
    store_be16(udp + UDP_CHECKSUM_AT, 0);
    store_be16(udp, link->own.port);
    store_be16(udp + UDP_DESTINATION_AT, to->port);
    store_be16(udp + UDP_LENGTH_AT, (uint16_t)(UDP_SIZE + size));
    memcpy(udp + UDP_SIZE, payload, size);
    uint16_t checksum =
        (uint16_t)~sum_bytes(sum_pseudo_header(ip, UDP_SIZE + size), udp, UDP_SIZE + size);

    store_be16(udp + UDP_CHECKSUM_AT, checksum ? checksum : UINT16_MAX);
    return (size_t)(udp - bytes) + UDP_SIZE + size;
}

size_t frame_store_arp(const struct link *link, uint8_t *bytes, const struct station *to,
                       bool reply)
{
    memset(bytes, 0, ETH_ZLEN);
    uint8_t *arp = store_ethernet(link, bytes, reply ? to->mac : broadcast, ETHERTYPE_ARP);

    memcpy(arp, arp_kind, sizeof(arp_kind));
    store_be16(arp + ARP_OPERATION_AT, reply ? ARP_REPLY : ARP_REQUEST);
    memcpy(arp + ARP_SENDER_AT, link->own.mac, MAC_SIZE);
    store_be32(arp + ARP_SENDER_AT + MAC_SIZE, link->own.ip);
    if (reply)
        memcpy(arp + ARP_TARGET_AT, to->mac, MAC_SIZE);
    store_be32(arp + ARP_TARGET_AT + MAC_SIZE, to->ip);
    return ETH_ZLEN;
}
