/* The passive timer: gives each datagram to the matchers, which pair requests with replies. */
#pragma once

#include "capture/decode/decoder.h"

/* A private protocol: replies repeat an identifier from their request. Port 0 is none. */
struct custom_protocol {
    uint16_t port;
    size_t offset;
    size_t length;
};

struct timer_settings {
    int64_t timeout_ns;
    struct custom_protocol custom;
    struct passive_sink sink;
};

struct timer_counts {
    int64_t repeated;      /* requests and segments that were sent again */
    int64_t ambiguous;     /* replies that could belong to either sending */
    int64_t reordered;     /* replies ahead of their request in the capture, with a later stamp */
    int64_t reversed;      /* replies with a stamp before their request's */
    int64_t self_answered; /* multicast DNS queries */
    int64_t evicted;
};

struct timer;

struct timer *timer_create_passive(const struct timer_settings *settings);
void timer_take(struct timer *timer, const struct datagram *datagram);

/* Gives up on the requests that have waited for the timeout. timer_take() does it too. */
void timer_expire(struct timer *timer, int64_t now_ns);

/* Reports the requests that still wait as unanswered, and frees the timer. */
struct timer_counts timer_finish(struct timer *timer);
