/* The passive timer: gives each datagram to the matchers, which pair requests with replies. */
#pragma once

#include "capture/decode/datagram.h"
#include "capture/match/timer_settings.h"

struct timer;

struct timer *timer_create_passive(const struct timer_settings *settings);
void timer_take(struct timer *timer, const struct datagram *datagram);

/* Gives up on the requests that have waited for the timeout. timer_take() does it too. */
void timer_expire(struct timer *timer, int64_t now_ns);

/* Reports the requests that still wait as unanswered, and frees the timer. */
struct timer_counts timer_finish(struct timer *timer);
