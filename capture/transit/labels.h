/*
 * Gives each flow the most exact name that it has at both points.
 *
 * That is both its ends, where the other point has the same. NAT rewrites one end or both, and then
 * it is the end that remains, or nothing. So an echo is not taken for its request, and two flows
 * with the same content stay apart, as far as the packets allow.
 */
#pragma once

#include "capture/transit/sightings.h"

void sightings_label(struct sightings points[2]);
