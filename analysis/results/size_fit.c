#include "analysis/results/size_fit.h"

#include <math.h>
#include <stdlib.h>

static struct sized_time median_of(const struct result *result)
{
    return (struct sized_time){result->run.label, result->run.size, result->run.rtt.median};
}

static bool continues_series(struct sized_time earlier, struct sized_time later)
{
    return strcmp(earlier.label, later.label) == 0 && later.size > earlier.size;
}

size_t size_series_length(const struct result *results, size_t count)
{
    size_t length = 1;

    while (length < count &&
           continues_series(median_of(&results[length - 1]), median_of(&results[length])))
        length++;
    return length;
}

/* The sums are updated about running means (Welford's method), which keeps their precision. */
static struct size_fit fit_series(const struct sized_time *times, size_t length)
{
    double count = 0;
    double mean_size = 0;
    double mean_ns = 0;
    double size_spread = 0;
    double time_spread = 0;
    double joint_spread = 0;

    for (size_t i = 0; i < length; i++) {
        double size = times[i].size > 0 ? (double)times[i].size : NAN;
        double ns = times[i].ns;

        if (!isfinite(ns))
            continue;
        double size_step = size - mean_size;
        double time_step = ns - mean_ns;

        count++;
        mean_size += size_step / count;
        mean_ns += time_step / count;
        size_spread += size_step * (size - mean_size);
        time_spread += time_step * (ns - mean_ns);
        joint_spread += size_step * (ns - mean_ns);
    }
    double slope = joint_spread / size_spread;
    struct size_fit fit = {.fixed_ns = mean_ns - slope * mean_size,
                           .per_byte_ns = slope,
                           .r_squared = slope * joint_spread / time_spread};

    TEXT_COPY(fit.label, times->label);
    return fit;
}

struct size_fits size_fits_of(const struct sized_time *times, size_t count)
{
    struct size_fits fits = {0};
    size_t first = 0;

    for (size_t end = 1; end <= count; end++) {
        if (end < count && continues_series(times[end - 1], times[end]))
            continue;
        *APPEND(&fits) = fit_series(times + first, end - first);
        first = end;
    }
    return fits;
}

struct size_fits size_fits_of_results(const struct result *results, size_t count)
{
    struct sized_time *times = allocate(count, sizeof(*times));

    for (size_t i = 0; i < count; i++)
        times[i] = median_of(&results[i]);
    struct size_fits fits = size_fits_of(times, count);

    free(times);
    return fits;
}
