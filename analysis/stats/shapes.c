#include "analysis/stats/shapes.h"

#include <math.h>

#include "core/base.h"
#include "core/sample.h"

#define KERNEL_REACH 7.0 /* bandwidths */

enum {
    DENSITY_POINTS = 300,
    TIMELINE_STRETCHES = 300,
};

static int64_t count_of(struct bins bins)
{
    int64_t count = 0;

    for (size_t i = 0; i < bins.size; i++)
        count += bins.items[i].count;
    return count;
}

static double quantile(struct bins bins, int64_t count, double share)
{
    return (double)bins_value_at(bins, MAX((int64_t)ceil((double)count * share - 1e-6), 1));
}

static void add_point(json_t *points, double x, double y)
{
    json_array_append_new(points, json_pack("[f f]", x, y));
}

json_t *shape_histogram(struct bins bins, double low_share, double high_share)
{
    int64_t counts[HISTOGRAM_BINS] = {0};
    int64_t excluded = count_of(bins);

    if (excluded == 0)
        return json_null();
    double from = quantile(bins, excluded, low_share);
    double to = quantile(bins, excluded, high_share);
    json_t *list = json_array();

    for (size_t i = 0; i < bins.size; i++) {
        double value = (double)bins.items[i].value;

        if (value < from || value > to)
            continue;
        counts[to > from ? MIN((int)((value - from) * (double)HISTOGRAM_BINS / (to - from)),
                               HISTOGRAM_BINS - 1)
                         : 0] += bins.items[i].count;
        excluded -= bins.items[i].count;
    }
    for (int i = 0; i < HISTOGRAM_BINS; i++)
        json_array_append_new(list, json_integer(counts[i]));
    return json_pack("{sf sf so sI}", "from_ns", from, "to_ns", to, "counts", list, "excluded",
                     (json_int_t)excluded);
}

json_t *shape_density(struct bins bins, double low_share, double high_share, double bandwidth_ns)
{
    int64_t count = count_of(bins);
    double from = count ? quantile(bins, count, low_share) : 0;
    double step = count ? (quantile(bins, count, high_share) - from) / (DENSITY_POINTS - 1) : 0;
    size_t first = 0;

    if (step <= 0)
        return json_null();
    double spread = fmin(distribution_of(bins).stddev,
                         (quantile(bins, count, 0.75) - quantile(bins, count, 0.25)) / 1.34);
    /* A kernel narrower than the drawing's steps would fall between them. */
    double width =
        bandwidth_ns > 0 ? bandwidth_ns : fmax(0.9 * spread * pow((double)count, -0.2), step);
    json_t *points = json_array();

    for (int point = 0; point < DENSITY_POINTS; point++) {
        double x = from + point * step;
        double sum = 0;

        while (first < bins.size && (double)bins.items[first].value < x - KERNEL_REACH * width)
            first++;
        for (size_t i = first;
             i < bins.size && (double)bins.items[i].value <= x + KERNEL_REACH * width; i++) {
            double distance = ((double)bins.items[i].value - x) / width;

            sum += (double)bins.items[i].count * exp(-distance * distance / 2);
        }
        add_point(points, x, sum / ((double)count * width * sqrt(2 * M_PI)));
    }
    return json_pack("{sf so}", "bandwidth_ns", width, "points", points);
}

json_t *shape_quantiles(struct bins bins)
{
    json_t *points = json_array();
    int64_t count = count_of(bins);

    for (int percent = 1; percent < 100 && count > 0; percent++)
        add_point(points, percent, quantile(bins, count, percent / 100.0));
    return points;
}

json_t *shape_tail(struct bins bins)
{
    json_t *points = json_array();
    int64_t count = count_of(bins);

    for (int tenths = 3; pow(10, tenths / 10.0) <= (double)count * (1 + 1e-9); tenths++)
        add_point(points, tenths / 10.0, quantile(bins, count, 1 - pow(10, -tenths / 10.0)));
    return points;
}

json_t *shape_timeline(const int64_t *values, size_t count)
{
    json_t *points = json_array();
    size_t stretch = count / TIMELINE_STRETCHES + 1;

    for (size_t first = 0; first < count; first += stretch) {
        size_t least = SIZE_MAX;
        size_t greatest = SIZE_MAX;

        for (size_t i = first; i < MIN(first + stretch, count); i++) {
            if (values[i] == STAMP_ABSENT)
                continue;
            least = least == SIZE_MAX || values[i] < values[least] ? i : least;
            greatest = greatest == SIZE_MAX || values[i] > values[greatest] ? i : greatest;
        }
        if (least != SIZE_MAX)
            add_point(points, (double)MIN(least, greatest), (double)values[MIN(least, greatest)]);
        if (least != greatest)
            add_point(points, (double)MAX(least, greatest), (double)values[MAX(least, greatest)]);
    }
    return points;
}
