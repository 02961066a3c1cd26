#include "analysis/results/baseline.h"

#include <math.h>
#include <stdlib.h>

enum {
    SMALLEST_SIZE = 44 /* twohop's own probes stand for any that are smaller */
};

void baseline_take_samples(struct result *result, const struct run_samples *samples)
{
    size_t blocks = MIN(samples->count, BASELINE_BLOCKS);

    result->block_count = 0;
    for (size_t block = 0; block < blocks; block++) {
        size_t first = samples->count * block / blocks;
        size_t end = samples->count * (block + 1) / blocks;
        struct bins bins = bins_of_values(samples->rtts_ns + first, end - first);

        if (bins.size > 0)
            result->block_medians_ns[result->block_count++] = distribution_of(bins).median;
        free(bins.items);
    }
}

static bool are_of_one_size(const struct run_result *a, const struct run_result *b)
{
    if (a->size == 0 || b->size == 0)
        return a->size == b->size;
    return MAX(a->size, SMALLEST_SIZE) == MAX(b->size, SMALLEST_SIZE);
}

/* Of the same size; with the same label if there is one, and else the first. */
static const struct result *counterpart(const struct run_result *run, const struct results *floor)
{
    const struct result *found = NULL;

    for (size_t i = 0; i < floor->count; i++) {
        const struct run_result *other = &floor->items[i].run;

        if (!isfinite(other->rtt.median) || !are_of_one_size(run, other))
            continue;
        bool is_exact = other->size == run->size;
        bool has_same_label = strcmp(other->label, run->label) == 0;

        if (!found || (is_exact && (has_same_label || found->run.size != run->size)))
            found = &floor->items[i];
    }
    return found;
}

static struct baseline_row row_of(const struct result *own, const struct result *other)
{
    size_t count = MIN(own->block_count, other->block_count);
    double added_ns = own->run.rtt.median - other->run.rtt.median;
    double differences[BASELINE_BLOCKS];

    for (size_t i = 0; i < count; i++)
        differences[i] = own->block_medians_ns[i] - other->block_medians_ns[i];
    return (struct baseline_row){
        .name = own->name,
        .baseline_name = other->name,
        .size = own->run.size,
        .median_ns = own->run.rtt.median,
        .baseline_ns = other->run.rtt.median,
        .added_ns = added_ns,
        .added = interval_holding(median_interval(differences, count), added_ns),
        .added_percent = 100 * added_ns / other->run.rtt.median,
    };
}

static struct size_fits fit_added_times(const struct baseline *baseline)
{
    struct sized_time *times = allocate(baseline->count, sizeof(*times));

    for (size_t i = 0; i < baseline->count; i++) {
        const struct baseline_row *row = &baseline->rows[i];

        times[i] = (struct sized_time){row->name, row->size, row->added_ns};
    }
    struct size_fits fits = size_fits_of(times, baseline->count);

    free(times);
    return fits;
}

bool baseline_compare(const struct results *runs, const struct results *floor,
                      struct baseline *baseline, struct warnings *warnings, struct error *error)
{
    *baseline = (struct baseline){.file = floor->count > 0 ? floor->items->file : "",
                                  .rows = allocate(runs->count, sizeof(*baseline->rows))};
    for (size_t i = 0; i < runs->count; i++) {
        const struct result *own = &runs->items[i];
        const struct result *other = counterpart(&own->run, floor);

        if (!other && floor->count == 1 && runs->count == 1) {
            other = floor->items;
            warn_once(warnings, "the run and its baseline are not known to be of one size");
        }
        if (other && isfinite(own->run.rtt.median - other->run.rtt.median))
            baseline->rows[baseline->count++] = row_of(own, other);
        else
            warn_once(warnings, "%s at %d B has no median, or the baseline none of that size",
                      own->name, (int)own->run.size);
    }
    baseline->fits = fit_added_times(baseline);
    return baseline->count > 0 ||
           REFUSE(error, "no run has a median to set against one of its size in %s",
                  baseline->file);
}

bool baseline_check_limit(const struct baseline *baseline, const struct results *runs,
                          double limit_percent, struct error *error)
{
    for (size_t i = 0; i < baseline->count; i++) {
        const struct baseline_row *row = &baseline->rows[i];

        if (!(row->added_percent <= limit_percent))
            return FAIL(error, "%s at %d B is %.1f%% above the baseline, and the limit is %g%%",
                        row->name, (int)row->size, row->added_percent, limit_percent);
    }
    return baseline->count == runs->count ||
           FAIL(error, "not every run could be set against the baseline");
}

void baseline_free(struct baseline *baseline)
{
    free(baseline->rows);
    free(baseline->fits.items);
    *baseline = (struct baseline){0};
}
