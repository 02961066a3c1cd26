/* Matches the same packet at two capture points, by content that survives routing and NAT. */
#pragma once

#include "capture/decode/datagram.h"

enum {
    SIGHTING_LIMIT = 1 << 23, /* at each point */
    CONTENT_DEPTHS = 4,
};

struct sighting {
    int64_t time_ns;
    uint64_t header_hash;
    uint32_t content_hashes[CONTENT_DEPTHS];
    uint32_t hosts; /* of the two addresses, in either order */
    uint16_t ip_id;
    uint8_t ttl;
    bool ascending; /* tells the two directions between those hosts apart */
};

/* The packets seen at one point. Zero is empty. */
struct sightings {
    struct sighting *items;
    size_t count;
    size_t capacity;
    int depths_lost; /* to a snap length, in the packet that was cut most */
};

/* Those past the limit are left out. */
void sightings_add(struct sightings *sightings, const struct datagram *datagram);
void sightings_free(struct sightings *sightings);

struct passage {
    int64_t first_ns;
    int64_t second_ns;
    uint32_t hosts;
    bool ascending;
    int8_t hops;  /* 1 if its TTL was lower at the second point, -1 if higher */
    bool forward; /* from the first point to the second */
};

struct passages {
    struct passage *items; /* in order of time at the first point */
    size_t count;
    int64_t only_first;
    int64_t only_second;
    int64_t ambiguous; /* sightings of packets that cannot be told from one another */
};

/* The caller frees the items. */
struct passages sightings_match(const struct sightings *first, const struct sightings *second);

/* Sets each passage's direction. Returns how many had to be guessed. */
size_t passages_orient(struct passages *passages, bool one_clock);
