#include "probe/sessions.h"

enum {
    WAYS = 8,
    INDEX_BITS = 12,
};

_Static_assert(SESSION_LIMIT == 1 << INDEX_BITS, "a tag holds the index");

static size_t first_way(const struct sessions *sessions, const union address *address,
                        uint16_t ssid)
{
    uint64_t seed = sessions->seed ^ ((uint64_t)address_port(address) << 16 | ssid);

    return address_hash(address, seed) % (SESSION_LIMIT / WAYS) * WAYS;
}

struct session *sessions_find(struct sessions *sessions, const union address *address,
                              uint16_t ssid, int64_t now_ns, bool *fresh)
{
    struct session *ways = &sessions->table[first_way(sessions, address, ssid)];
    struct session *idlest = ways;

    for (struct session *at = ways; at < ways + WAYS; at++) {
        if (at->ssid == ssid && address_port(&at->address) == address_port(address) &&
            address_same_host(&at->address, address)) {
            at->used_ns = now_ns;
            *fresh = false;
            return at;
        }
        if (at->used_ns < idlest->used_ns)
            idlest = at;
    }
    *idlest = (struct session){
        .address = *address, .ssid = ssid, .generation = idlest->generation + 1, .used_ns = now_ns};
    *fresh = true;
    return idlest;
}

uint64_t session_tag(const struct sessions *sessions, const struct session *session)
{
    return (uint64_t)session->replies << 32 | session->generation << INDEX_BITS |
           (uint64_t)(session - sessions->table);
}

struct session *sessions_by_tag(struct sessions *sessions, uint64_t tag)
{
    struct session *session = &sessions->table[tag % SESSION_LIMIT];

    return session_tag(sessions, session) == tag ? session : NULL;
}
