/*
 * The probes that go before the measured ones. They come in two parts, because the caller sets up
 * its files in between, and that cools the caches again.
 */
#pragma once

#include "probe/greeting.h"

struct warmup_settings {
    int64_t count; /* the greeting's probes are among them */
    /* It is then cut short on a slow path, and on a fast one goes on round the path's buffers. */
    bool is_default;
    /* Told now and then how far the warm-up has come. It may be NULL. */
    void (*progress)(void *context, int64_t sent, int64_t total);
    void *context;
};

/* Sends all but the last few. Returns how many probes there will have been after those too. */
int64_t warmup_begin(struct prober *prober, const struct agreement *agreement,
                     const struct warmup_settings *settings);
void warmup_finish(struct prober *prober, const struct agreement *agreement, int64_t total);
