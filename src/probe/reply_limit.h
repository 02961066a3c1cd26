/*
 * A limit on the replies to each address, so that a forged source cannot aim a flood at its owner,
 * and one sender's flood does not use up another's share.
 */
#pragma once

#include <sys/param.h>

#include "core/address.h"
#include "core/clock.h"

enum {
    REPLY_BUCKETS = 4096 /* addresses that hash alike share one */
};

/* Zero is no limit. */
struct reply_limit {
    int64_t gap_ns;
    uint64_t seed;
    int64_t paid_until_ns[REPLY_BUCKETS];
};

/* A burst may use up a second's worth at once. */
static inline bool reply_limit_take(struct reply_limit *limit, const union address *to,
                                    int64_t now_ns)
{
    int64_t *until_ns = &limit->paid_until_ns[address_hash(to, limit->seed) % REPLY_BUCKETS];

    if (*until_ns + limit->gap_ns - now_ns > SECOND)
        return false;
    *until_ns = MAX(*until_ns, now_ns) + limit->gap_ns;
    return true;
}
