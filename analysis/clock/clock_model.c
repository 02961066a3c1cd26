#include "analysis/clock/clock_model.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/clock/clock_steps.h"
#include "analysis/clock/ragged_envelope.h"
#include "analysis/stats/interval.h"
#include "core/base.h"
#include "core/sample.h"

#define CLOSE_ENOUGH_NS 100.0

enum {
    STEP_LIMIT = 1000,
    FEWEST_FOR_DRIFT = 20, /* bounds, which is ten exchanges */
    FEWEST_TO_SPLIT = 32,
    STEP_WINDOW = 6 * BLOCK_BOUNDS,
};

/*
 * The gap that one line should leave, if the rate is constant: the shortest round trip, less a
 * margin for its own scatter. Short blocks show it even where the rate wanders.
 */
static double expected_gap_ns(const struct clock_bound *bounds, size_t count)
{
    double drift = clock_typical_drift(bounds, count);
    double *gaps = allocate(count / BLOCK_BOUNDS, sizeof(*gaps));
    size_t blocks = 0;
    double gap_ns = 0;

    for (size_t at = 0; at + BLOCK_BOUNDS <= count; at += BLOCK_BOUNDS) {
        size_t size = count - at < 2 * BLOCK_BOUNDS ? count - at : BLOCK_BOUNDS;
        struct band band = envelope_band(bounds + at, size, bounds + at, drift);

        gaps[blocks] = band.high_ns - band.low_ns;
        blocks += isfinite(gaps[blocks]) != 0;
    }
    if (blocks >= 8) {
        double quartile_ns = quantile_of(gaps, blocks, 0.25);
        double scatter_ns = quartile_ns - gaps[0];

        gap_ns = gaps[0] - scatter_ns * (3 + 100.0 / (double)blocks) - CLOSE_ENOUGH_NS;
    }
    free(gaps);
    return fmax(gap_ns, 0);
}

/* Where the line is pinched is where the rate turns. The split stays away from the ends. */
static size_t split_point(const struct clock_bound *bounds, size_t first, size_t end,
                          int64_t pinch_ns)
{
    size_t margin = MAX((end - first) / 8, FEWEST_TO_SPLIT / 2);
    size_t at = first + margin;

    while (at < end - margin && bounds[at].time_ns < pinch_ns)
        at++;
    return at - (bounds[at].sample == bounds[at - 1].sample);
}

/* The depth is logarithmic, since each part is at most seven eighths of the whole. */
// NOLINTNEXTLINE(misc-no-recursion)
static void add_segments(struct clock_model *model, const struct clock_bound *bounds, size_t first,
                         size_t end, double gap_ns)
{
    struct clock_line line = envelope_fit(bounds + first, end - first, NAN);

    if (gap_ns == 0)
        gap_ns = expected_gap_ns(bounds + first, end - first);
    if (line.gap_ns < gap_ns && end - first >= FEWEST_TO_SPLIT) {
        size_t at = split_point(bounds, first, end, line.pinch_ns);

        add_segments(model, bounds, first, at, gap_ns);
        add_segments(model, bounds, at, end, gap_ns);
        return;
    }
    model->segments =
        grow(model->segments, &model->capacity, model->count + 1, sizeof(*model->segments));
    model->segments[model->count++] = (struct clock_segment){
        .first = first,
        .end = end,
        .end_ns = bounds[end - 1].time_ns,
        .line = line,
        .drift_is_known = end - first >= FEWEST_FOR_DRIFT && isfinite(line.drift) &&
                          bounds[end - 1].time_ns > bounds[first].time_ns};
}

/* A step leaves the rate as it was, so a short segment beside one takes its neighbour's. */
static void settle_drift(struct clock_model *model, size_t index, const struct clock_bound *bounds)
{
    struct clock_segment *segment = &model->segments[index];
    const struct clock_line *line = &segment->line;
    size_t longest = segment->drift_is_known ? 4 * (segment->end - segment->first) : 0;
    double drift =
        segment->drift_is_known
            ? ragged_envelope_drift(bounds + segment->first, segment->end - segment->first, line)
            : 0;

    for (size_t i = MAX(index, 1) - 1; i < MIN(index + 2, model->count); i++) {
        const struct clock_segment *other = &model->segments[i];

        if (i != index && model->segments[MAX(i, index)].after_step && other->drift_is_known &&
            other->end - other->first > longest && segment->end - segment->first < STEP_WINDOW &&
            other->line.drift >= line->drift_low && other->line.drift <= line->drift_high) {
            longest = other->end - other->first;
            drift = other->line.drift;
        }
    }
    if (drift < line->drift_low || drift > line->drift_high)
        drift = (line->drift_low + line->drift_high) / 2;
    if (isfinite(drift))
        segment->line = envelope_fit(bounds + segment->first, segment->end - segment->first, drift);
}

/* The envelopes at a bound's time, relative to its offset. */
static struct band band_at(const struct clock_line *line, const struct clock_bound *bound)
{
    double offset_ns = clock_line_delay_ns(line, bound) * (bound->is_upper ? -1 : 1);

    return (struct band){offset_ns - line->gap_ns / 2, offset_ns + line->gap_ns / 2};
}

/*
 * From the two lines, or from the bounds near the step: whichever shows the same round trip on both
 * sides, since a route change elsewhere in a segment shifts its line.
 */
static double step_size_ns(const struct clock_segment *before, const struct clock_segment *after,
                           const struct clock_bound *bounds)
{
    const struct clock_bound *at = bounds + after->first;
    size_t back = MIN(STEP_WINDOW, before->end - before->first);
    const struct band pairs[][2] = {
        {band_at(&before->line, at), band_at(&after->line, at)},
        {envelope_band(at - back, back, at, before->line.drift),
         envelope_band(at, MIN(STEP_WINDOW, after->end - after->first), at, after->line.drift)},
    };
    double least_ns = INFINITY;
    double size_ns = clock_bound_level(at, at - 1, 0);

    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        double low_ns = pairs[i][1].low_ns - pairs[i][0].low_ns;
        double high_ns = pairs[i][1].high_ns - pairs[i][0].high_ns;

        if (fabs(high_ns - low_ns) < least_ns) {
            least_ns = fabs(high_ns - low_ns);
            size_ns = (low_ns + high_ns) / 2;
        }
    }
    return size_ns;
}

bool clock_model_fit(struct clock_model *model, struct clock_bound *bounds, size_t count)
{
    bool *starts = allocate(count, sizeof(*starts));

    *model = (struct clock_model){0};
    clock_find_steps(bounds, count, clock_typical_drift(bounds, count), starts);
    for (size_t first = 0, end = 1; end <= count && model->steps <= STEP_LIMIT; end++) {
        size_t index = model->count;

        if (end < count && !starts[end])
            continue;
        add_segments(model, bounds, first, end, 0);
        model->segments[index].after_step = first > 0;
        model->steps += first > 0;
        first = end;
    }
    free(starts);
    if (model->steps > STEP_LIMIT)
        return false;
    for (size_t i = 0; i < model->count; i++)
        settle_drift(model, i, bounds);
    for (struct clock_segment *at = model->segments; at < model->segments + model->count; at++)
        if (at->after_step)
            at->step_ns = step_size_ns(at - 1, at, bounds);
    return true;
}

void clock_model_free(struct clock_model *model)
{
    free(model->segments);
    *model = (struct clock_model){0};
}

/* An offset needs packets both ways. */
static int64_t whole_offset_ns(const struct clock_line *line, double offset_ns)
{
    if (!isfinite(line->gap_ns) || !(fabs(offset_ns) < 0x1p62))
        return STAMP_ABSENT;
    return sum_of(line->base_ns, (int64_t)offset_ns);
}

static struct segment_result segment_result(const struct clock_segment *segment,
                                            const struct clock_bound *bounds, bool is_last)
{
    const struct clock_line *line = &segment->line;
    double ppm = segment->drift_is_known ? 1e6 : NAN;
    int64_t first = (int64_t)bounds[segment->first].sample;
    int64_t last = (int64_t)bounds[segment->end - 1].sample;

    /* A step can fall between the two packets of one sample. */
    if (!is_last && last > first && last == bounds[segment->end].sample)
        last--;
    return (struct segment_result){
        .first = first,
        .last = last,
        .start_ns = difference(line->origin_ns, bounds[0].time_ns),
        .end_ns = difference(segment->end_ns, bounds[0].time_ns),
        .drift_ppm = line->drift * ppm,
        .drift_low_ppm = line->drift_low * ppm,
        .drift_high_ppm = line->drift_high * ppm,
        .offset_ns = whole_offset_ns(line, round(line->offset_ns)),
        .offset_low_ns = whole_offset_ns(line, floor(line->offset_low_ns)),
        .offset_high_ns = whole_offset_ns(line, ceil(line->offset_high_ns)),
    };
}

struct clock_result clock_model_result(const struct clock_model *model,
                                       const struct clock_bound *bounds, struct warnings *warnings)
{
    struct clock_result result = {.segments = allocate(model->count, sizeof(*result.segments)),
                                  .segment_count = model->count,
                                  .steps = allocate(model->steps, sizeof(*result.steps))};

    for (size_t i = 0; i < model->count; i++) {
        const struct clock_segment *segment = &model->segments[i];

        result.segments[i] = segment_result(segment, bounds, i + 1 == model->count);
        if (segment->after_step)
            result.steps[result.step_count++] =
                (struct step_result){result.segments[i].first, round(segment->step_ns)};
        if (!segment->drift_is_known)
            warn_once(warnings, "too little data for the drift%s: it takes ten exchanges or more",
                      model->count > 1 ? " of some segments" : "");
        if (segment->line.gap_ns < 0)
            warn_once(warnings,
                      "in places no steady clock explains the stamps, so those segments "
                      "have no intervals: the stamps are wrong, or coarser than the delay");
    }
    return result;
}
