/*
 * What the bare loops share. A bare loop is the least code that can do an exchange: it has no
 * protocol, checks nothing, and waits for ever if a packet is lost.
 */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"

#define BARE_DURATION_NS (200 * MILLISECOND) /* TURN, in rounds.py */

enum {
    BARE_SIZE = 64,
    BARE_WARMUP = 2000,
    BARE_LIMIT = 1 << 19,
};

static inline void bare_require(int holds, const char *what)
{
    if (!holds) {
        perror(what);
        exit(1);
    }
}

static inline void bare_ready(void)
{
    puts("ready");
    fflush(stdout);
}

static inline int bare_compare(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* Times `exchange` for a turn, and prints the median and the 99th percentile as JSON. */
static inline void bare_measure(void (*exchange)(void))
{
    static int64_t rtts_ns[BARE_LIMIT];
    size_t count = 0;

    for (size_t i = 0; i < BARE_LIMIT; i++)
        rtts_ns[i] = -1;
    for (int i = 0; i < BARE_WARMUP; i++)
        exchange();
    for (int64_t end_ns = monotonic_ns() + BARE_DURATION_NS, now_ns = 0;
         now_ns < end_ns && count < BARE_LIMIT;) {
        int64_t sent_ns = monotonic_ns();

        exchange();
        now_ns = monotonic_ns();
        rtts_ns[count++] = now_ns - sent_ns;
    }
    qsort(rtts_ns, count, sizeof(*rtts_ns), bare_compare);
    printf("{\"median_ns\": %ld, \"p99_ns\": %ld}\n", (long)rtts_ns[count / 2],
           (long)rtts_ns[count * 99 / 100]);
    fflush(stdout);
}
