/* The reflector's memory of senders that asked for better stamps, in a table of fixed size. */
#pragma once

#include "probe/self_test.h"

enum {
    SESSION_LIMIT = 4096
};

struct session {
    union address address;
    uint16_t ssid;
    uint32_t generation; /* tells this session from the earlier ones in its place */
    int64_t used_ns;

    bool settled;
    struct self_test test;
    struct stamp_choice choice;

    /* The latest reply, whose departure the next one reports. */
    uint32_t replies;
    bool has_replied;
    enum stamp_source sent_source;
    int64_t offset_ns; /* from that source's clock to the one on the wire */
    struct observation sent;
};

struct sessions {
    uint64_t seed;
    struct session table[SESSION_LIMIT];
};

/* Finds a session, or gives it the place of an idle one and sets *fresh. */
struct session *sessions_find(struct sessions *sessions, const union address *address,
                              uint16_t ssid, int64_t now_ns, bool *fresh);

/* Names a session's latest reply. */
uint64_t session_tag(const struct sessions *sessions, const struct session *session);

/* NULL if the session has replied again since, or has lost its place. */
struct session *sessions_by_tag(struct sessions *sessions, uint64_t tag);
