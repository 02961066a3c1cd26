/* What runs cost above a baseline, size by size. */
#pragma once

#include "analysis/results/size_fit.h"

/* Its names belong to the results that were compared. */
struct baseline_row {
    const char *name;
    const char *baseline_name;
    int64_t size; /* 0 if it is not known */
    double median_ns;
    double baseline_ns;
    double added_ns;
    struct interval added;
    double added_percent;
};

/* Zero is no comparison. */
struct baseline {
    const char *file;
    struct baseline_row *rows;
    size_t count;
    struct size_fits fits; /* of what is added */
};

/* Gives a result the medians of its blocks, from which the intervals come. */
void baseline_take_samples(struct result *result, const struct run_samples *samples);

/* Sets each of `runs` against its counterpart among `floor`. Refuses if none has one. */
bool baseline_compare(const struct results *runs, const struct results *floor,
                      struct baseline *baseline, struct warnings *warnings, struct error *error);
/* Fails if a median is further above its baseline than the limit, or a run has no row. */
bool baseline_check_limit(const struct baseline *baseline, const struct results *runs,
                          double limit_percent, struct error *error);
void baseline_free(struct baseline *baseline);
