/* ping to a multicast or broadcast address: a RUN for each responder. */
#pragma once

#include "cli/measure.h"

bool group_ping(struct measurement *measurement, json_t *result, struct error *error);
