/* --fail-above: limits on a run's figures, by themselves or against a baseline. */
#pragma once

#include "analysis/results/baseline.h"

enum limit_kind {
    LIMIT_TIME,
    LIMIT_RISE, /* in percent of the baseline's figure */
    LIMIT_LOSS, /* in percent of the probes */
};

struct limit {
    enum limit_kind kind;
    double value;
    char figure[24]; /* as the user named it; "" for a plain limit, which is of the median */
    enum statistic statistic; /* STATISTICS for a percentile that must come from the samples */
    double percentile;
};

/* Zero lets everything pass. */
struct gate {
    struct limit limits[GATE_LIMIT];
    size_t count;
};

bool gate_parse(struct gate *gate, const struct text_list *texts, bool has_baseline,
                struct error *error);

/* Works out the percentiles that are not among every result's figures. */
void gate_take_samples(const struct gate *gate, struct result *result,
                       const struct run_samples *samples);

/* Tells of a tail that has grown much, where no limit watches it. */
void gate_warn(const struct gate *gate, const struct baseline *baseline, struct warnings *warnings);

/* Fails if a limit is passed, or if a run lacks the figure to judge it by. */
bool gate_check(const struct gate *gate, const struct results *runs,
                const struct baseline *baseline, struct error *error);
