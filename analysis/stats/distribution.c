#include "analysis/stats/distribution.h"

#include <math.h>
#include <stdlib.h>

#include "core/text.h"

static const struct {
    const char *key;
    int64_t one_in; /* the share of the samples that lies above it */
} percentiles[PERCENTILES] = {
    {"p90_ns", 10},       {"p99_ns", 100},          {"p99_9_ns", 1000},
    {"p99_99_ns", 10000}, {"p99_9999_ns", 1000000},
};

int64_t bins_value_at(struct bins bins, int64_t rank)
{
    size_t i = 0;

    while (i + 1 < bins.size && (rank -= bins.items[i].count) > 0)
        i++;
    return bins.items[i].value;
}

/* Walks outwards from the median, meeting the deviations in rising order. */
static double median_deviation(struct bins bins, int64_t count, __int128 twice_median)
{
    size_t above = 0;
    int64_t passed = 0;
    __int128 four_times = 0;

    while (above < bins.size && 2 * (__int128)bins.items[above].value < twice_median)
        above++;
    for (size_t below = above; passed < count / 2 + 1;) {
        __int128 up = above < bins.size ? 2 * (__int128)bins.items[above].value - twice_median : -1;
        __int128 down = below > 0 ? twice_median - 2 * (__int128)bins.items[below - 1].value : -1;
        bool go_up = down < 0 || (up >= 0 && up <= down);
        int64_t before = passed;

        passed += go_up ? bins.items[above++].count : bins.items[--below].count;
        if (before < (count + 1) / 2 && passed >= (count + 1) / 2)
            four_times += go_up ? up : down;
        if (passed >= count / 2 + 1)
            four_times += go_up ? up : down;
    }
    return (double)four_times / 4;
}

/* About `origin`, a value in the middle, so that doubles keep their precision. */
static void add_moments(struct distribution *result, struct bins bins, int64_t origin)
{
    double count = (double)result->count;
    double sums[3] = {0};
    __int128 total = 0;

    for (size_t i = 0; i < bins.size; i++)
        total += ((__int128)bins.items[i].value - origin) * bins.items[i].count;
    double mean = (double)total / count;

    for (size_t i = 0; i < bins.size; i++) {
        double deviation = (double)((__int128)bins.items[i].value - origin) - mean;
        double weighted = deviation * deviation * (double)bins.items[i].count;

        sums[0] += weighted;
        sums[1] += weighted * deviation;
        sums[2] += weighted * deviation * deviation;
    }
    double variance = sums[0] / count;

    result->mean = (double)origin + mean;
    result->stddev = result->count > 1 ? sqrt(sums[0] / (count - 1)) : NAN;
    result->skewness = variance > 0 ? sums[1] / count / pow(variance, 1.5) : NAN;
    result->kurtosis = variance > 0 ? sums[2] / count / (variance * variance) - 3 : NAN;
}

struct distribution distribution_of(struct bins bins)
{
    struct distribution result = {
        .median = NAN, .mean = NAN, .stddev = NAN, .mad = NAN, .skewness = NAN, .kurtosis = NAN};

    for (size_t i = 0; i < bins.size; i++)
        result.count += bins.items[i].count;
    for (int i = 0; i < PERCENTILES; i++) {
        int64_t above = result.count / percentiles[i].one_in;

        result.percentiles[i] = above > 0 ? (double)bins_value_at(bins, result.count - above) : NAN;
    }
    if (result.count == 0)
        return result;
    int64_t lower_middle = bins_value_at(bins, (result.count + 1) / 2);
    __int128 twice_median = (__int128)lower_middle + bins_value_at(bins, result.count / 2 + 1);

    result.min = bins.items[0].value;
    result.max = bins.items[bins.size - 1].value;
    result.median = (double)twice_median / 2;
    result.mad = median_deviation(bins, result.count, twice_median);
    add_moments(&result, bins, lower_middle);
    return result;
}

struct distribution tally_distribution(struct tally *tally)
{
    struct bins bins = tally_bins(tally);
    struct distribution result = distribution_of(bins);

    free(bins.items);
    return result;
}

struct distribution distribution_of_values(int64_t *values, size_t count)
{
    return tally_distribution(&(struct tally){.listed = values, .listed_size = count});
}

json_t *distribution_json(const struct distribution *distribution)
{
    bool empty = distribution->count == 0;
    json_t *object = json_pack(
        "{sI so so so so so}", "count", (json_int_t)distribution->count, "min_ns",
        empty ? json_null() : json_integer(distribution->min), "median_ns",
        number_json(distribution->median), "mean_ns", number_json(distribution->mean), "stddev_ns",
        number_json(distribution->stddev), "mad_ns", number_json(distribution->mad));

    for (int i = 0; i < PERCENTILES; i++)
        json_object_set_new(object, percentiles[i].key, number_json(distribution->percentiles[i]));
    json_object_set_new(object, "max_ns", empty ? json_null() : json_integer(distribution->max));
    json_object_set_new(object, "skewness", number_json(distribution->skewness));
    json_object_set_new(object, "kurtosis", number_json(distribution->kurtosis));
    return object;
}

json_t *tally_json(struct tally *tally)
{
    struct distribution distribution = tally_distribution(tally);

    return distribution_json(&distribution);
}
