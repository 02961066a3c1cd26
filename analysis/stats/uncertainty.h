/*
 * How far a median may be off, where neighbouring samples are alike.
 *
 * Samples are not independent, but long stretches of them may be, and then the scatter of the
 * stretches' medians tells the error (batch means: Law, Simulation Modeling and Analysis, 9.5). So
 * the run is first cut into many blocks. If neighbouring blocks still resemble each other, the run
 * is too short to say how it varies, and there is no answer. Otherwise a few blocks, each several
 * times as long, give the error.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "analysis/stats/interval.h"

/* Zero is not known. */
struct uncertainty {
    double variance; /* of the estimate */
    double freedom;  /* its degrees of freedom */
};

/* STAMP_ABSENT is a lost probe. A block that has only those gets NaN, and makes this false. */
bool block_medians(const int64_t *values, size_t count, double *medians, size_t blocks);
struct uncertainty uncertainty_of_samples(const int64_t *values, size_t count);
/* Of the mean of independent repeats. It takes two. NaN is left out. */
struct uncertainty uncertainty_of_repeats(const double *values, size_t count);
/* Of the difference of two independent estimates, by Welch's rule. */
struct uncertainty uncertainty_of_difference(struct uncertainty a, struct uncertainty b);

/* At 95%. NaN if the uncertainty is not known. */
struct interval uncertainty_interval(struct uncertainty uncertainty, double estimate);
