#include "analysis/results/baseline.h"

#include <math.h>
#include <stdlib.h>

enum {
    SMALLEST_SIZE = 44 /* twohop's own probes stand for any that are smaller */
};

void baseline_take_samples(struct result *result, const struct run_samples *samples)
{
    size_t blocks = MIN(samples->count, BASELINE_BLOCKS);
    double medians_ns[BASELINE_BLOCKS];

    block_medians(samples->rtts_ns, samples->count, medians_ns, blocks);
    result->block_count = 0;
    for (size_t block = 0; block < blocks; block++)
        if (!isnan(medians_ns[block]))
            result->block_medians_ns[result->block_count++] = medians_ns[block];
}

static bool are_of_one_size(const struct run_result *a, const struct run_result *b)
{
    if (a->size == 0 || b->size == 0)
        return a->size == b->size;
    return MAX(a->size, SMALLEST_SIZE) == MAX(b->size, SMALLEST_SIZE);
}

enum {
    SAME_HOST = 1 << 0,
    SAME_RATE = 1 << 1,
    SAME_WAIT = 1 << 2,
    SAME_PATH = 1 << 3,
    SAME_LABEL = 1 << 4,
    SAME_SIZE = 1 << 5,
    ALL_THE_SAME = (1 << 6) - 1,
};

/* The higher, the more alike. An imported run's label is only its file's name. */
static int likeness(const struct run_result *a, const struct run_result *b)
{
    const struct conditions *own = &a->conditions;
    const struct conditions *other = &b->conditions;
    bool are_imported = own->kind == RUN_IMPORTED && other->kind == RUN_IMPORTED;
    bool has_label =
        are_imported ? strcmp(own->part, other->part) == 0 : strcmp(a->label, b->label) == 0;

    return (a->size == b->size) * SAME_SIZE | has_label * SAME_LABEL |
           (strcmp(own->path, other->path) == 0) * SAME_PATH |
           (strcmp(own->wait, other->wait) == 0) * SAME_WAIT |
           (own->rate == other->rate) * SAME_RATE |
           conditions_have_one_host(own, other) * SAME_HOST;
}

static const struct result *counterpart(const struct run_result *run, const struct results *floor)
{
    const struct result *found = NULL;

    for (size_t i = 0; i < floor->count; i++) {
        const struct run_result *other = &floor->items[i].run;

        if (isfinite(other->rtt.median) && are_of_one_size(run, other) &&
            (!found || likeness(run, other) > likeness(run, &found->run)))
            found = &floor->items[i];
    }
    return found;
}

void repeats_add(struct repeats *repeats, const struct result *result)
{
    repeats->items =
        grow(repeats->items, &repeats->capacity, repeats->count + 1, sizeof(struct result *));
    repeats->items[repeats->count++] = result;
}

/* The run, and its first like in each later file. */
static struct repeats repeats_of(const struct result *first, const struct results *all, bool pools)
{
    struct repeats repeats = {0};

    repeats_add(&repeats, first);
    for (const struct result *next = first + 1; pools && next < all->items + all->count; next++)
        if (next->file_number != repeats.items[repeats.count - 1]->file_number &&
            isfinite(next->run.rtt.median) && likeness(&first->run, &next->run) == ALL_THE_SAME)
            repeats_add(&repeats, next);
    return repeats;
}

/* A comparison's rounds are no repeats: they share a minute in the life of their hosts. */
static double mean_median_ns(const struct repeats *repeats, struct uncertainty *uncertainty)
{
    double *medians_ns = allocate(repeats->count, sizeof(*medians_ns));
    double sum_ns = 0;

    for (size_t i = 0; i < repeats->count; i++) {
        medians_ns[i] = repeats->items[i]->run.rtt.median;
        sum_ns += medians_ns[i];
    }
    *uncertainty = repeats->count > 1 ? uncertainty_of_repeats(medians_ns, repeats->count)
                                      : repeats->items[0]->median_error;
    free(medians_ns);
    return sum_ns / (double)repeats->count;
}

static struct baseline_row row_of(struct repeats own, struct repeats floor)
{
    struct baseline_row row = {own.items[0]->name, floor.items[0]->name, own.items[0]->run.size,
                               own, .floor = floor};
    struct uncertainty own_error;
    struct uncertainty floor_error;

    row.median_ns = mean_median_ns(&own, &own_error);
    row.baseline_ns = mean_median_ns(&floor, &floor_error);
    /* The baseline's repeats show how much one run varies, which a single run cannot. */
    if (own.count == 1 && floor.count > 1)
        row.added = uncertainty_interval(
            (struct uncertainty){floor_error.variance * (double)(floor.count + 1),
                                 floor_error.freedom},
            row.median_ns - row.baseline_ns);
    else
        row.added = uncertainty_interval(uncertainty_of_difference(own_error, floor_error),
                                         row.median_ns - row.baseline_ns);
    row.added_ns = row.median_ns - row.baseline_ns;
    row.added_percent = 100 * row.added_ns / row.baseline_ns;
    return row;
}

static struct text pace_of(const struct conditions *conditions)
{
    if (conditions->rate > 0)
        return text_of("%.14g a second", conditions->rate);
    return text_of("one at a time");
}

static void warn_if_unlike(const struct result *own, const struct result *other,
                           struct warnings *warnings)
{
    const struct conditions *a = &own->run.conditions;
    const struct conditions *b = &other->run.conditions;
    int same = likeness(&own->run, &other->run);
    struct text differences = {0};

    if (a->kind != RUN_PROBES || b->kind != RUN_PROBES)
        return;
    if (!(same & SAME_PATH))
        text_add_item(&differences, text_of("path (%s against %s)", a->path, b->path).chars);
    if (!(same & SAME_WAIT))
        text_add_item(&differences, text_of("wait mode (%s against %s)", a->wait, b->wait).chars);
    if (!(same & SAME_RATE))
        text_add_item(&differences,
                      text_of("rate (%s against %s)", pace_of(a).chars, pace_of(b).chars).chars);
    if (*differences.chars)
        warn_once(warnings, "%s and its baseline differ in %s", own->name, differences.chars);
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

static bool has_row(const struct baseline *baseline, const struct result *result)
{
    for (size_t i = 0; i < baseline->count; i++)
        for (size_t repeat = 0; repeat < baseline->rows[i].own.count; repeat++)
            if (baseline->rows[i].own.items[repeat] == result)
                return true;
    return false;
}

bool baseline_compare(const struct results *runs, const struct results *floor, bool is_gated,
                      struct baseline *baseline, struct warnings *warnings, struct error *error)
{
    bool pools =
        floor->count > 1 && floor->items->file_number != floor->items[floor->count - 1].file_number;
    bool has_silent_run = false;

    *baseline = (struct baseline){.file = floor->count > 0 ? floor->items->file : "the baseline",
                                  .rows = allocate(runs->count, sizeof(*baseline->rows))};
    for (const struct result *own = runs->items; own && own < runs->items + runs->count; own++) {
        const struct result *other = counterpart(&own->run, floor);

        if (has_row(baseline, own))
            continue;
        if (!other && floor->count == 1 && runs->count == 1) {
            other = floor->items;
            warn_once(warnings, "the run and its baseline are not known to be of one size");
        }
        if (!other || !isfinite(own->run.rtt.median - other->run.rtt.median)) {
            warn_once(warnings, "%s at %d B has no median, or the baseline none of that size",
                      own->name, (int)own->run.size);
            baseline->unmatched = baseline->unmatched ? baseline->unmatched : own;
            has_silent_run |= own->run.counts.received == 0;
            continue;
        }
        struct baseline_row *row = &baseline->rows[baseline->count++];

        *row = row_of(repeats_of(own, runs, pools), repeats_of(other, floor, pools));
        warn_if_unlike(own, other, warnings);
        baseline->lacks_interval |=
            isnan(row->added.low) && own->place != COUNT_UNKNOWN && other->place != COUNT_UNKNOWN;
    }
    baseline->fits = fit_added_times(baseline);
    return baseline->count > 0 || (is_gated && has_silent_run) ||
           REFUSE(error, "no run has a median to set against one of its size in %s",
                  baseline->file);
}

void baseline_free(struct baseline *baseline)
{
    for (size_t i = 0; i < baseline->count; i++) {
        free(baseline->rows[i].own.items);
        free(baseline->rows[i].floor.items);
    }
    free(baseline->rows);
    free(baseline->fits.items);
    *baseline = (struct baseline){0};
}
