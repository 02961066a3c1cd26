/* Passive samples by protocol and by flow, in bounded memory. */
#pragma once

#include "core/flow.h"

enum {
    FLOW_LIST_LIMIT = 10000
};

struct flows;

struct flows *flows_create(void);
void flows_add(struct flows *flows, const struct passive_sample *sample);

/* {NAME: {rtt, unanswered}} for each protocol that has either. */
json_t *flows_protocols_json(struct flows *flows, json_t *warnings);

/* Adds "flows": the `count` with the highest median; and "flow_count". It ends the adding. */
void flows_describe_worst(struct flows *flows, size_t count, json_t *result, json_t *warnings);

void flows_destroy(struct flows *flows);
