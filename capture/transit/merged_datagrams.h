/*
 * Matches UDP datagrams that GSO or GRO has merged at one point, or differently at both.
 *
 * UDP numbers no bytes, and a snap length leaves only a merged datagram's start. So two datagrams
 * that start alike are a passage, and from there both flows are walked by their sizes. The walk is
 * believed only if the two come to an end together, since a lost piece would shift all that follow.
 */
#pragma once

#include "capture/transit/passage.h"

/* Among the sightings that are still open. */
void match_merged_datagrams(struct sightings points[2], struct passages *passages);
