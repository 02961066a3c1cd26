/*
 * Tells switches and routers which groups to send here: IGMPv2 (RFC 2236) and MLDv1 (RFC 2710).
 * Later versions of both understand these reports.
 */
#pragma once

#include "ether/link.h"

enum {
    MEMBERSHIP_LIMIT = LINK_GROUP_LIMIT + 1
};

/* The link's groups, and the one that IPv6's neighbour discovery needs. Returns how many. */
size_t membership_groups(const struct link *link, struct in6_addr groups[MEMBERSHIP_LIMIT]);

/* Returns the frame's size. */
size_t membership_store_report(struct link *link, uint8_t *bytes, const struct in6_addr *group);
