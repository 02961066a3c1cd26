/* The reflector's memory of its senders, in a table of fixed size. */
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

    /* The furthest request so far, by which the start of a new test is known. */
    uint32_t sequence;
    uint64_t timestamp;

    bool counts_replies; /* stateful in the RFC's sense: otherwise each reply has its request's
                            number */
    bool is_twohop;
    bool has_test;
    bool settled;
    struct self_test test;
    struct stamp_choice choice;

    /* The latest reply, whose departure the next one reports. */
    uint32_t replies;
    uint32_t sent_sequence;
    bool has_replied;
    enum stamp_source sent_source;
    int64_t offset_ns; /* from that source's clock to the one on the wire */
    struct observation sent;
};

struct sessions {
    uint64_t seed;
    struct session *latest; /* most often the next request's too, or NULL */
    struct session table[SESSION_LIMIT];
};

/*
 * The session of a STAMP request. It is a new one, with *fresh set, if the sender is not known, has
 * long been silent, or has begun another test. A new one may take the place of an idle one.
 */
struct session *sessions_find(struct sessions *sessions, const struct arrival *request,
                              bool *fresh);

/* Names a session's latest reply. */
uint64_t session_tag(const struct sessions *sessions, const struct session *session);

/* NULL if the session has replied again since, or has lost its place. */
struct session *sessions_by_tag(struct sessions *sessions, uint64_t tag);
