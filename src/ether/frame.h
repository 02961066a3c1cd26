/* Ethernet, VLAN, ARP, IPv4 and UDP, on plain bytes. Addresses and ports are in host order. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAC_SIZE = 6,
    IP_AND_UDP_SIZE = 28,
};

struct station {
    uint8_t mac[MAC_SIZE];
    uint32_t ip;
    uint16_t port;
};

/* This end of the link. */
struct link {
    struct station own;
    uint16_t vlan;             /* 0 for untagged frames */
    bool unfinished_checksums; /* a local kernel leaves them to a NIC, and there may be none */
    uint8_t priority;          /* in the VLAN tag */
    uint8_t dscp;
    bool may_fragment; /* routers are allowed to */
    bool icmp; /* datagrams are ICMP messages, with no UDP header; the port is their identifier */
    uint16_t next_id;
};

enum frame_kind {
    FRAME_FOREIGN,
    FRAME_DATAGRAM,
    FRAME_FRAGMENT,
    FRAME_ARP_REQUEST,
    FRAME_ARP_REPLY,
    FRAME_UNREACHABLE, /* an ICMP error about one of our datagrams */
};

struct frame {
    enum frame_kind kind;
    size_t link_size;
    bool is_ptp; /* ours or anyone's */
    struct station from;
    uint8_t *payload;
    size_t size;
    uint8_t ttl;
    uint8_t traffic_class;
    int unreachable_errno;
    uint16_t next_hop_mtu; /* with EMSGSIZE */
};

static inline size_t link_header_size(const struct link *link)
{
    return link->vlan ? 18 : 14;
}

/* Anything that is damaged, or not for this station, is FRAME_FOREIGN. */
struct frame frame_parse(const struct link *link, uint8_t *bytes, size_t size);

/* These return the frame's size. */
size_t frame_store_datagram(struct link *link, uint8_t *bytes, const struct station *to,
                            const uint8_t *payload, size_t size, bool ptp_shaped);
size_t frame_store_arp(const struct link *link, uint8_t *bytes, const struct station *to,
                       bool reply);
