/* The header of a run of probes: all that is known of it before its first measured probe. */
#pragma once

#include "measure/spec/run_spec.h"
#include "probe/sender.h"

/* What a run is part of, which its spec does not say. Zero is a run by itself. */
struct run_role {
    bool is_round; /* of a comparison */
    int64_t round;
    int64_t row;
    bool sweep;
    bool sizes_raised;
    bool skew;
    int64_t asymmetry_ns; /* that a skew was given */
    bool loop;
};

/* From the spec, the host and the open path. */
json_t *header_of_run(const struct run_spec *spec, const struct run_role *role,
                      const struct path *path);
/* For a round that could not begin. */
json_t *header_of_failure(const struct run_spec *spec, const struct run_role *role,
                          const struct error *error);

/* Adds the sender's settings, and what it agreed with the far end. */
void header_add_sender(json_t *header, const struct sender_facts *facts);
/* Makes it the header of one responder to a group. */
void header_add_responder(json_t *header, const union address *group,
                          const union address *responder);
