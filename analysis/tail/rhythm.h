/* Whether something comes at regular times, though not all of its comings were seen. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Zero is empty. The holder frees the items, which are the times from one coming to the next. */
struct rhythm {
    int64_t *items;
    size_t count;
    size_t capacity;
    int64_t start_ns; /* of the latest coming, or 0 */
    int64_t end_ns;
};

/* In order of their starts. What follows closely on the one before is part of it. */
void rhythm_add(struct rhythm *rhythm, int64_t start_ns, int64_t length_ns);
/* The next coming is not compared with the one before. */
void rhythm_break(struct rhythm *rhythm);
/* NaN if it has none. */
double rhythm_period_ns(struct rhythm *rhythm);
