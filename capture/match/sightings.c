#include "capture/match/sightings.h"

#include <netinet/in.h>
#include <stdlib.h>

#include "core/base.h"
#include "core/bytes.h"

/* How much of the payload each hash covers. The points' snap lengths decide which is used. */
static const size_t depths[CONTENT_DEPTHS] = {8, 16, 48, 1400};

struct tally_of_key {
    uint32_t counts[2];
    uint32_t second_index;
};

/* Leaves out addresses, ports, checksums, TCP options and an echo's identifier: NAT rewrites them.
 */
static uint64_t hash_header(const struct datagram *datagram, struct slice *content)
{
    uint16_t transport = datagram->flow.transport;
    uint64_t hash = hash_pair(transport, content->wire_size);

    if (transport == IPPROTO_TCP)
        return hash_bytes(hash + datagram->header[13], datagram->header + 4, 8);
    if ((transport == IPPROTO_ICMP || transport == IPPROTO_ICMPV6) && content->size >= 8) {
        const uint8_t *icmp = content->data;

        *content = (struct slice){icmp + 8, content->size - 8, content->wire_size - 8};
        return hash_pair(hash, (uint32_t)load_be16(icmp) << 16 | load_be16(icmp + 6));
    }
    return hash;
}

void sightings_add(struct sightings *sightings, const struct datagram *datagram)
{
    struct flow hosts = datagram->flow;
    struct slice content = datagram->payload;

    if (sightings->count == SIGHTING_LIMIT)
        return;
    if (memcmp(hosts.addresses[SOURCE], hosts.addresses[DESTINATION], ADDRESS_BYTES) != 0)
        hosts.ports[SOURCE] = hosts.ports[DESTINATION] = 0;
    uint64_t source = flow_end_hash(&hosts, SOURCE);
    uint64_t destination = flow_end_hash(&hosts, DESTINATION);
    struct sighting sighting = {
        .time_ns = datagram->time_ns,
        .header_hash = hash_header(datagram, &content),
        .hosts = (uint32_t)hash_pair(MIN(source, destination), MAX(source, destination)),
        .ip_id = datagram->ip_id,
        .ttl = datagram->ttl,
        .ascending = source < destination,
    };

    for (int i = 0; i < CONTENT_DEPTHS; i++) {
        size_t size = MIN(depths[i], content.wire_size);

        if (size > content.size) {
            sightings->depths_lost = MAX(sightings->depths_lost, CONTENT_DEPTHS - i);
            break;
        }
        sighting.content_hashes[i] = (uint32_t)hash_bytes(0, content.data, size);
    }
    sightings->items =
        grow(sightings->items, &sightings->capacity, sightings->count + 1, sizeof(sighting));
    sightings->items[sightings->count++] = sighting;
}

void sightings_free(struct sightings *sightings)
{
    free(sightings->items);
    *sightings = (struct sightings){0};
}

struct keying {
    int depth; /* -1 for none */
    bool with_ip_id;
};

static uint64_t key_of(const struct sighting *sighting, struct keying keying)
{
    uint64_t content = keying.depth < 0 ? 0 : sighting->content_hashes[keying.depth];

    if (keying.depth > 0)
        content |= (uint64_t)sighting->content_hashes[keying.depth - 1] << 32;
    return hash_pair(sighting->header_hash + (keying.with_ip_id ? sighting->ip_id : 0), content);
}

static void add_passage(struct passages *passages, const struct sighting *first,
                        const struct sighting *second)
{
    passages->items[passages->count++] = (struct passage){
        .first_ns = first->time_ns,
        .second_ns = second->time_ns,
        .hosts = first->hosts,
        .ascending = first->ascending,
        .hops = (int8_t)((first->ttl > second->ttl) - (first->ttl < second->ttl)),
    };
}

static struct passages join(const struct sightings *const points[2], struct keying keying)
{
    static const struct state_kind kind = {sizeof(struct tally_of_key), 2 * SIGHTING_LIMIT, NULL};
    struct state_table keys = {.kind = &kind};
    struct passages passages = {
        .items = allocate(MIN(points[0]->count, points[1]->count), sizeof(struct passage))};

    for (int point = 0; point < 2; point++) {
        for (size_t i = 0; i < points[point]->count; i++) {
            struct tally_of_key *tally =
                state_use(&keys, key_of(&points[point]->items[i], keying), 0);

            tally->counts[point]++;
            tally->second_index = (uint32_t)i;
        }
    }
    for (size_t i = 0; i < points[0]->count; i++) {
        const struct sighting *at = &points[0]->items[i];
        const struct tally_of_key *tally = state_find(&keys, key_of(at, keying));

        if (tally->counts[0] == 1 && tally->counts[1] == 1)
            add_passage(&passages, at, &points[1]->items[tally->second_index]);
    }
    for (const struct tally_of_key *at = state_next(&keys, NULL); at; at = state_next(&keys, at)) {
        if (at->counts[0] == 0 || at->counts[1] == 0) {
            passages.only_first += at->counts[0];
            passages.only_second += at->counts[1];
        } else if (at->counts[0] + at->counts[1] > 2) {
            passages.ambiguous += at->counts[0] + at->counts[1];
        }
    }
    state_clear(&keys);
    return passages;
}

static int by_first_time(const void *left, const void *right)
{
    const struct passage *a = left;
    const struct passage *b = right;

    return (a->first_ns > b->first_ns) - (a->first_ns < b->first_ns);
}

struct passages sightings_match(const struct sightings *first, const struct sightings *second)
{
    const struct sightings *const points[] = {first, second};
    int depth = CONTENT_DEPTHS - 1 - MAX(first->depths_lost, second->depths_lost);
    struct passages passages = join(points, (struct keying){depth, true});

    /* The IP identifier tells a retransmission from its original, but some firewalls rewrite it. */
    if (passages.count < MIN(first->count, second->count) * 3 / 4) {
        struct passages looser = join(points, (struct keying){depth, false});
        bool better = looser.count > passages.count + passages.count / 4;

        free(better ? passages.items : looser.items);
        passages = better ? looser : passages;
    }
    qsort(passages.items, passages.count, sizeof(struct passage), by_first_time);
    return passages;
}
