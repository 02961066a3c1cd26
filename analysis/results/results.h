/* A list of results of any kind: what a measurement gives, and what files hold. */
#pragma once

#include "analysis/clock/skew.h"
#include "analysis/results/passive_result.h"
#include "analysis/results/throughput_result.h"
#include "analysis/stats/uncertainty.h"

enum {
    BASELINE_BLOCKS = 20,
    GATE_LIMIT = 16,
};

struct result {
    /* A transit and a throughput test have only its conditions, its label and its size. */
    struct run_result run;

    /* What each kind adds. */
    struct flow_list flows; /* of one protocol of a capture */
    struct transit_result *transit;
    struct throughput_result *throughput;
    struct skew_result *skew;

    /* Where it was read from. A live result has no file and no name. */
    char *file;
    size_t file_number;
    size_t argument; /* which of the paths that were given is the file, or its folder */
    char *name;      /* tells its series from other files' with the same label */
    int64_t place;   /* of its first round among the file's runs; COUNT_UNKNOWN without samples */

    /* These come from its samples, if it has any and they were visited. */
    struct uncertainty median_error;
    double gated_ns[GATE_LIMIT]; /* the percentile that each limit names, or 0 */

    /* The medians of consecutive blocks, which show its drift, if it is set against a baseline. */
    double block_medians_ns[BASELINE_BLOCKS];
    size_t block_count;
};

/* Zero is empty. */
struct results {
    struct result *items;
    size_t count;
    size_t capacity;
};

/* A run's values in order of sequence, with STAMP_ABSENT for each that is lost. */
struct run_samples {
    int64_t *rtts_ns;
    int64_t *jitters_ns; /* each from the sample before */
    float *times_s;      /* when each was sent, with the rounds end to end; NULL if not known */
    size_t count;
    size_t *round_starts;
    size_t round_count;
};

/* Takes over the run. The result stays where it is until the next addition. */
struct result *results_add(struct results *results, struct run_result run);
void results_free(struct results *results);

static inline bool result_has_round_trips(const struct result *result)
{
    return !result->transit && !result->throughput;
}

/* The clocks of a skew or of a transit, or NULL. */
const struct one_way *result_clocks(const struct result *result);

/* Of the ratios, or the differences, of two paths' medians, round by round. */
struct interval rounds_ratio(const struct run_result *run, const struct run_result *reference);
struct interval rounds_difference(const struct run_result *run, const struct run_result *reference);

/*
 * For the paths of a comparison: gives each the interval of its median, and its ratio to the first
 * path that ran, with an interval from the ratios round by round.
 */
void results_compare(struct results *results);
