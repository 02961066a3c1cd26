/* Exchanges of four stamps on two clocks, from a run file or from a text table. */
#pragma once

#include <jansson.h>

#include "core/input.h"
#include "core/sample.h"

struct exchange {
    int64_t ns[STAMP_POINTS];
    int64_t sample;
};

enum {
    EXCHANGES_LIVE_LIMIT = 1 << 20
};

struct exchanges {
    struct exchange *items; /* those that have all four stamps, in order */
    size_t count;
    size_t capacity;

    /* If not 0, every other one is dropped whenever there are so many. */
    size_t limit;
    int halvings;
    uint64_t offered;

    int64_t samples; /* with or without them */
    json_t *run;     /* the RUN, if they are from a run file */
};

/* The kind of file is found from its content. */
bool exchanges_read(struct exchanges *exchanges, const struct input *input, json_t *warnings,
                    struct error *error);
bool exchanges_read_table(struct exchanges *exchanges, const struct input *input, json_t *warnings,
                          struct error *error);
void exchanges_add(struct exchanges *exchanges, const int64_t ns[STAMP_POINTS], int64_t sample);
void exchanges_free(struct exchanges *exchanges);
