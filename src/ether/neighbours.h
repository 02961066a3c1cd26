/* From an IP address to a MAC address: ARP (RFC 826), and IPv6's neighbour discovery (RFC 4861). */
#pragma once

#include "ether/frame_facts.h"

/* Each returns the frame's size. */
size_t neighbour_store_request(struct link *link, uint8_t *bytes, const struct in6_addr *wanted);
size_t neighbour_store_reply(struct link *link, uint8_t *bytes, const struct station *asker);

/* For frame_parse(). The frame's `from` becomes the neighbour that asks or answers. */
void arp_parse(const struct link *link, const uint8_t *arp, size_t size, struct frame *frame);
void discovery_parse(const struct link *link, const uint8_t *icmp, size_t size,
                     struct frame *frame);
