/* Matches the packets that are whole at both points, and unlike any other. */
#pragma once

#include "capture/transit/passage.h"

/* Marks those that are like others as ambiguous. */
void match_same_packets(struct sightings points[2], struct passages *passages);

/* The deepest of the content's hashes that both points have, or -1. */
int sightings_common_depth(const struct sightings points[2]);
