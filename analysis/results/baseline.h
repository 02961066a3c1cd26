/* What runs cost above a baseline, size by size. */
#pragma once

#include "analysis/results/size_fit.h"

#define NO_INTERVAL_ADVICE                                                                         \
    "A dash is an interval that one run on each side cannot give: the runs are too short, or "     \
    "they drift. Use rounds: measure both in one twohop compare, or save several runs of each, "   \
    "taken in turn, and give them all."

/* One run, or the repeats of one. */
struct repeats {
    const struct result **items;
    size_t count;
    size_t capacity;
};

void repeats_add(struct repeats *repeats, const struct result *result);

/* Its names belong to the results that were compared. */
struct baseline_row {
    const char *name;
    const char *baseline_name;
    int64_t size; /* 0 if it is not known */
    struct repeats own;
    struct repeats floor;
    double median_ns; /* of repeats, the mean of their medians */
    double baseline_ns;
    double added_ns;
    struct interval added;
    double added_percent;
};

/* Zero is no comparison. */
struct baseline {
    const char *file; /* the first */
    struct baseline_row *rows;
    size_t count;
    struct size_fits fits;          /* of what is added */
    bool lacks_interval;            /* in a row with samples on both sides */
    const struct result *unmatched; /* the first run that has no row, or NULL */
};

/* Gives a result the medians of its blocks. */
void baseline_take_samples(struct result *result, const struct run_samples *samples);

/*
 * Sets each of `runs` against its like among `floor`. If the floor is from several files, like runs
 * in different files are repeats, on both sides. Refuses if no run has a like, unless `is_gated`:
 * the gate judges that.
 */
bool baseline_compare(const struct results *runs, const struct results *floor, bool is_gated,
                      struct baseline *baseline, struct warnings *warnings, struct error *error);
void baseline_free(struct baseline *baseline);
