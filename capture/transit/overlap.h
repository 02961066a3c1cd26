/*
 * Content that repeats, such as a short counter, can be unique in each of two captures that only
 * partly overlap. The start of one then matches the end of the other. A flow's packets keep their
 * order roughly, so that shows as a jump far back through the second capture. Of the runs between
 * such jumps, the true one is taken to be that whose two times are closest.
 */
#pragma once

#include "capture/transit/passage.h"

/* Reopens the sightings of the other runs, and returns how many passages they were. */
size_t passages_keep_true_overlap(struct passages *passages, struct sightings points[2]);
