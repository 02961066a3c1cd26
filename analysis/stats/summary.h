/* Turns a run's samples into its RUN object. Live runs and saved ones both come through here. */
#pragma once

#include <jansson.h>

#include "core/sample.h"

struct summary;

/*
 * With `bounded`, memory stays flat however long the run, and past a million scattered values the
 * figures are rounded, with a warning.
 */
struct summary *summary_create(bool bounded);

/* Takes the four stamps of each sound exchange, in order, as sample_clock_readings() gives them. */
struct exchange_sink {
    void (*put)(void *context, const int64_t ns[STAMP_POINTS], int64_t sequence);
    void *context;
};

void summary_pass_exchanges(struct summary *summary, struct exchange_sink sink);

/* A run is one round. The rounds of one path in a comparison are pooled. */
void summary_begin_round(struct summary *summary, const json_t *conditions);

/* After that, for a live run: takes now the memory that it will need. */
void summary_reserve(struct summary *summary);
struct sample_sink summary_sink(struct summary *summary);

/* Takes the round's final conditions, which hold the counts that belong to no sample. */
void summary_end_round(struct summary *summary, const json_t *conditions);

/* Appends the run's warnings to `warnings`. */
json_t *summary_json(struct summary *summary, json_t *warnings);

void summary_destroy(struct summary *summary);
