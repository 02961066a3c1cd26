#include "analysis/results/baseline.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/stats/distribution.h"
#include "analysis/stats/interval.h"
#include "analysis/results/size_fit.h"
#include "core/base.h"
#include "core/text.h"

enum {
    BLOCKS = 20,       /* long ones, since successive samples are not independent */
    SMALLEST_SIZE = 44 /* twohop's own probes stand for any that are smaller */
};

void baseline_visit(void *context, json_t *run, const struct run_samples *samples)
{
    json_t *medians = json_array();
    size_t blocks = MIN(samples->count, BLOCKS);

    for (size_t block = 0; block < blocks; block++) {
        size_t first = samples->count * block / blocks;
        struct bins bins =
            bins_of_values(samples->rtts_ns + first, samples->count * (block + 1) / blocks - first);

        if (bins.size > 0)
            json_array_append_new(medians, number_json(distribution_of(bins).median));
        free(bins.items);
    }
    json_object_set_new(run, "block_medians_ns", medians);
}

static double median_of(const json_t *run)
{
    return member_number(json_object_get(run, "rtt"), "median_ns");
}

/* Of the same size; with the same label if there is one, and else the first. */
static const json_t *counterpart(const json_t *run, const json_t *baseline)
{
    const json_t *found = NULL;
    const json_t *other;
    size_t index;

    json_array_foreach (baseline, index, other) {
        int64_t sizes[] = {member_integer(run, "size"), member_integer(other, "size")};

        if (!isfinite(median_of(other)) || !sizes[0] != !sizes[1] ||
            MAX(sizes[0], SMALLEST_SIZE) != MAX(sizes[1], SMALLEST_SIZE))
            continue;
        if (!found ||
            (sizes[0] == sizes[1] &&
             json_equal(json_object_get(run, "label"), json_object_get(other, "label"))) ||
            (sizes[0] == sizes[1] && member_integer(found, "size") != sizes[0]))
            found = other;
    }
    return found;
}

static json_t *row_json(const json_t *run, const json_t *other)
{
    const json_t *own_blocks = json_object_get(run, "block_medians_ns");
    const json_t *other_blocks = json_object_get(other, "block_medians_ns");
    size_t count = MIN(MIN(json_array_size(own_blocks), json_array_size(other_blocks)), BLOCKS);
    double added_ns = median_of(run) - median_of(other);
    double differences[BLOCKS];

    for (size_t i = 0; i < count; i++)
        differences[i] = json_number_value(json_array_get(own_blocks, i)) -
                         json_number_value(json_array_get(other_blocks, i));
    struct interval interval = median_interval(differences, count);

    if (isfinite(interval.low))
        interval = (struct interval){fmin(interval.low, added_ns), fmax(interval.high, added_ns)};
    return json_pack("{ss sO? ss so so so so so so}", "name", member_text(run, "name"), "size",
                     json_object_get(run, "size"), "baseline_name", member_text(other, "name"),
                     "median_ns", number_json(median_of(run)), "baseline_ns",
                     number_json(median_of(other)), "added_ns", number_json(added_ns),
                     "added_low_ns", number_json(interval.low), "added_high_ns",
                     number_json(interval.high), "added_percent",
                     number_json(100 * added_ns / median_of(other)));
}

json_t *baseline_compare(const json_t *runs, const json_t *baseline, json_t *warnings,
                         struct error *error)
{
    const char *file = member_text(json_array_get(baseline, 0), "file");
    json_t *rows = json_array();
    json_t *added = json_array();
    const json_t *run;
    size_t index;

    json_array_foreach (runs, index, run) {
        const json_t *other = counterpart(run, baseline);

        if (!other && json_array_size(baseline) == 1 && json_array_size(runs) == 1) {
            other = json_array_get(baseline, 0);
            warn_once(warnings, "the run and its baseline are not known to be of one size");
        }
        if (!isfinite(median_of(run) - median_of(other))) {
            warn_once(warnings, "%s at %d B has no median, or the baseline none of that size",
                      member_text(run, "name"), (int)member_integer(run, "size"));
            continue;
        }
        json_array_append_new(rows, row_json(run, other));
        json_array_append_new(added, json_pack("{ss sO? s{sf}}", "label", member_text(run, "name"),
                                               "size", json_object_get(run, "size"), "rtt",
                                               "median_ns", median_of(run) - median_of(other)));
    }
    json_t *result = json_array_size(rows) == 0
                         ? NULL
                         : json_pack("{ss sO so}", "file", file, "rows", rows, "fits",
                                     size_fits(added, 0, json_array_size(added)));

    if (!result)
        error_set(error, STATUS_USAGE, "no run has a median to set against one of its size in %s",
                  file);
    json_decref(rows);
    json_decref(added);
    return result;
}
