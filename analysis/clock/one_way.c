#include "analysis/clock/one_way.h"

#include <math.h>
#include <stdlib.h>

#include "core/base.h"
#include "core/clock.h"
#include "core/sample.h"
#include "core/units.h"

enum {
    ROW_BOUNDS = 2000 /* a row shows a moment, so that a drift is not averaged away */
};

/* Each has two directions, indexed by a bound's is_upper. */
enum {
    REVERSE,
    FORWARD,
};

struct delays {
    struct distribution naive[2];
    struct distribution corrected[2];
};

void crossings_add(struct crossings *crossings, int64_t near_ns, int64_t far_ns, bool forward,
                   int64_t sample)
{
    crossings->bounds = grow(crossings->bounds, &crossings->capacity, crossings->count + 1,
                             sizeof(*crossings->bounds));
    crossings->bounds[crossings->count++] =
        (struct clock_bound){.time_ns = near_ns,
                             .offset_ns = difference(far_ns, near_ns),
                             .sample = (uint64_t)sample & ((UINT64_C(1) << 48) - 1),
                             .is_upper = forward};
}

void crossings_free(struct crossings *crossings)
{
    free(crossings->bounds);
    *crossings = (struct crossings){0};
}

/* Of the bounds from `first` to before `end`. */
static struct delays delays_of(const struct clock_model *model, const struct clock_bound *bounds,
                               size_t first, size_t end, bool synchronised)
{
    const struct clock_segment *segment = model->segments;
    struct tally naive[2] = {0};
    struct tally corrected[2] = {0};
    struct delays delays;

    for (size_t at = first; at < end; at++) {
        const struct clock_bound *bound = &bounds[at];
        int64_t naive_ns = bound->is_upper ? bound->offset_ns : difference(0, bound->offset_ns);

        while (at >= segment->end)
            segment++;
        double delay_ns = clock_line_delay_ns(&segment->line, bound);

        tally_add(&naive[bound->is_upper], naive_ns);
        if (synchronised)
            tally_add(&corrected[bound->is_upper], naive_ns);
        else if (!bound->set_aside && fabs(delay_ns) < 0x1p62)
            tally_add(&corrected[bound->is_upper], llround(delay_ns));
    }
    for (int way = REVERSE; way <= FORWARD; way++) {
        delays.naive[way] = tally_distribution(&naive[way]);
        delays.corrected[way] = tally_distribution(&corrected[way]);
        tally_clear(&naive[way]);
        tally_clear(&corrected[way]);
    }
    return delays;
}

static void add_timeline(struct one_way *result, const struct clock_model *model,
                         const struct crossings *crossings)
{
    const struct clock_bound *bounds = crossings->bounds;
    size_t size = MIN(crossings->count / TIMELINE_ROWS / 2, ROW_BOUNDS);

    for (size_t row = 0; row < TIMELINE_ROWS && size >= 2; row++) {
        size_t first = (crossings->count - size) * row / (TIMELINE_ROWS - 1);
        struct delays delays = delays_of(model, bounds, first, first + size, result->synchronised);

        result->timeline[result->timeline_count++] = (struct moment){
            .at_ns = difference(bounds[first + size / 2].time_ns, bounds->time_ns),
            .naive_forward_ns = delays.naive[FORWARD].median,
            .naive_reverse_ns = delays.naive[REVERSE].median,
            .forward_ns = delays.corrected[FORWARD].median,
            .reverse_ns = delays.corrected[REVERSE].median,
        };
    }
}

/* The least delays of a stretch, and the envelopes at its middle, less `shift_ns`. */
static struct trace_row trace_row(const struct clock_line *line, const struct clock_bound *bounds,
                                  size_t count, int64_t shift_ns)
{
    double naive_ns[2] = {INFINITY, INFINITY};
    double corrected_ns[2] = {INFINITY, INFINITY};
    double middle_ns = (double)difference(line->base_ns, shift_ns) + line->offset_ns +
                       line->drift * (double)difference(bounds[count / 2].time_ns, line->origin_ns);

    for (const struct clock_bound *at = bounds; at < bounds + count; at++) {
        double offset_ns = (double)difference(at->offset_ns, shift_ns);
        int way = at->is_upper;

        naive_ns[way] = fmin(naive_ns[way], way == FORWARD ? offset_ns : -offset_ns);
        corrected_ns[way] = fmin(corrected_ns[way], clock_line_delay_ns(line, at));
    }
    return (struct trace_row){
        .least = {.naive_forward_ns = naive_ns[FORWARD],
                  .naive_reverse_ns = naive_ns[REVERSE],
                  .forward_ns = round(corrected_ns[FORWARD]),
                  .reverse_ns = round(corrected_ns[REVERSE])},
        .round_trip_ns = round(corrected_ns[REVERSE] + corrected_ns[FORWARD]),
        .upper_ns = round(line->gap_ns / 2 + middle_ns),
        .lower_ns = round(line->gap_ns / 2 - middle_ns),
    };
}

/* An offset that dwarfs the delay is taken out, or the chart would show nothing else. */
static void add_trace(struct one_way *result, const struct clock_model *model,
                      const struct crossings *crossings)
{
    const struct clock_segment *segment = model->segments;
    const struct clock_line *first = &segment->line;
    const struct clock_bound *bounds = crossings->bounds;
    size_t size = crossings->count / TRACE_ROWS + 2;
    int64_t shift_ns = 0;

    result->trace_is_shifted =
        !(fabs((double)first->base_ns) < 20 * first->gap_ns) && fabs(first->offset_ns) < 0x1p62;
    if (result->trace_is_shifted)
        shift_ns = sum_of(first->base_ns, (int64_t)first->offset_ns);
    for (size_t at = 0; at < crossings->count; at += size) {
        while (at >= segment->end)
            segment++;
        size_t count = MIN(size, segment->end - at);
        struct trace_row *row = &result->trace[result->trace_count++];

        *row = trace_row(&segment->line, bounds + at, count, shift_ns);
        row->least.at_ns = difference(bounds[at + count / 2].time_ns, bounds->time_ns);
    }
}

static void check_synchronisation(const struct clock_model *model, const struct one_way *result,
                                  struct warnings *warnings)
{
    double lowest_ns = fmin(ns_or_nan(result->forward.min), ns_or_nan(result->reverse.min));
    double wander_ns = 0;

    for (const struct clock_segment *at = model->segments; at < model->segments + model->count;
         at++)
        if (at->drift_is_known)
            wander_ns += at->line.drift * (double)difference(at->end_ns, at->line.origin_ns);
    if (lowest_ns < 0)
        warn_once(warnings,
                  "the clocks are not synchronised: a one-way delay of %s is impossible, so they "
                  "differ by at least that much",
                  format_time(lowest_ns).text);
    else if (model->steps > 0)
        warn_once(warnings, "the clocks are not synchronised: one of them stepped");
    else if (fabs(wander_ns) > fmax(model->segments->line.gap_ns / 4, MICROSECOND) &&
             model->segments->end > 400)
        warn_once(warnings, "the clocks do not seem synchronised: they moved %s apart",
                  format_time(fabs(wander_ns)).text);
}

bool one_way_analyse(struct crossings *crossings, bool synchronised, struct one_way *result,
                     struct warnings *warnings, struct error *error)
{
    struct clock_model model;

    if (!clock_model_fit(&model, crossings->bounds, crossings->count)) {
        clock_model_free(&model);
        return FAIL(error, "the offset jumps too often for these to be the stamps of two clocks") ||
               ADVISE(error, "check that they are from one pair of hosts, and in the right order");
    }
    struct delays delays = delays_of(&model, crossings->bounds, 0, crossings->count, synchronised);

    *result = (struct one_way){.clock = clock_model_result(&model, crossings->bounds, warnings),
                               .synchronised = synchronised,
                               .forward = delays.corrected[FORWARD],
                               .reverse = delays.corrected[REVERSE],
                               .naive_forward = delays.naive[FORWARD],
                               .naive_reverse = delays.naive[REVERSE]};
    add_timeline(result, &model, crossings);
    add_trace(result, &model, crossings);
    if (synchronised)
        check_synchronisation(&model, result, warnings);
    clock_model_free(&model);
    return true;
}

void one_way_free(struct one_way *result)
{
    free(result->clock.segments);
    free(result->clock.steps);
    result->clock = (struct clock_result){0};
}
