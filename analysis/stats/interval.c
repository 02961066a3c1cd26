#include "analysis/stats/interval.h"

#include <math.h>
#include <stdlib.h>

#include "core/base.h"
#include "core/text.h"

static int by_value(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;

    return (a > b) - (a < b);
}

double quantile_of(double *values, size_t count, double share)
{
    qsort(values, count, sizeof(*values), by_value);
    return values[(size_t)((double)count * share)];
}

struct interval median_interval(double *values, size_t count)
{
    double n = (double)count;
    double tail = 0;
    size_t outside = 0;

    /* The median lies below all but k values with the binomial probability of k heads or fewer. */
    for (; outside < count; outside++) {
        double k = (double)outside;

        tail += exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) - n * M_LN2);
        if (tail > 0.025)
            break;
    }
    if (outside == 0)
        return (struct interval){NAN, NAN};
    qsort(values, count, sizeof(*values), by_value);
    return (struct interval){values[outside - 1], values[count - outside]};
}

static double round_median(const json_t *run, size_t round)
{
    const json_t *value = json_array_get(json_object_get(run, "round_medians_ns"), round);

    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* Of the run's round medians, divided by those of `baseline` if there is one. */
static void add_interval(json_t *run, const json_t *baseline, double estimate, const char *low_key,
                         const char *high_key)
{
    size_t rounds = json_array_size(json_object_get(run, "round_medians_ns"));
    double *values = allocate(rounds, sizeof(*values));
    size_t count = 0;

    for (size_t round = 0; round < rounds; round++) {
        values[count] = round_median(run, round) / (baseline ? round_median(baseline, round) : 1);
        count += isfinite(values[count]) != 0;
    }
    struct interval interval = median_interval(values, count);

    /* The estimate pools all samples, and so can lie just outside the rounds' interval. */
    if (isfinite(interval.low))
        interval = (struct interval){fmin(interval.low, estimate), fmax(interval.high, estimate)};
    json_object_set_new(run, low_key, number_json(interval.low));
    json_object_set_new(run, high_key, number_json(interval.high));
    free(values);
}

static double pooled_median(const json_t *run)
{
    return member_number(json_object_get(run, "rtt"), "median_ns");
}

void comparison_add_intervals(json_t *runs)
{
    const json_t *baseline = NULL;

    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *run = json_array_get(runs, i);

        if (!baseline && pooled_median(run) > 0)
            baseline = run;
        double ratio = pooled_median(run) / pooled_median(baseline);

        add_interval(run, NULL, pooled_median(run), "median_low_ns", "median_high_ns");
        json_object_set_new(run, "ratio", number_json(ratio));
        add_interval(run, baseline, ratio, "ratio_low", "ratio_high");
    }
}
