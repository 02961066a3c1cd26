#include "analysis/clock/one_way.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/stats/distribution.h"
#include "core/base.h"
#include "core/clock.h"
#include "core/text.h"
#include "core/units.h"

enum {
    TIMELINE_ROWS = 5,
    TRACE_ROWS = 60,
    ROW_BOUNDS = 2000, /* a row shows a moment, so that a drift is not averaged away */
};

enum delay {
    REVERSE,
    FORWARD,
    NAIVE_REVERSE,
    NAIVE_FORWARD,
    DELAYS,
};

static const char *const delay_names[DELAYS] = {"reverse", "forward", "naive_reverse",
                                                "naive_forward"};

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

static void tally_delays(struct tally tallies[DELAYS], const struct clock_model *model,
                         const struct clock_bound *bounds, size_t first, size_t end,
                         bool synchronised)
{
    const struct clock_segment *segment = model->segments;

    for (size_t at = first; at < end; at++) {
        const struct clock_bound *bound = &bounds[at];
        int64_t naive_ns = bound->is_upper ? bound->offset_ns : difference(0, bound->offset_ns);

        while (at >= segment->end)
            segment++;
        double delay_ns = clock_line_delay_ns(&segment->line, bound);

        tally_add(&tallies[NAIVE_REVERSE + bound->is_upper], naive_ns);
        if (synchronised)
            tally_add(&tallies[bound->is_upper], naive_ns);
        else if (!bound->set_aside && fabs(delay_ns) < 0x1p62)
            tally_add(&tallies[bound->is_upper], llround(delay_ns));
    }
}

static json_t *timeline_json(const struct clock_model *model, const struct crossings *crossings,
                             bool synchronised)
{
    json_t *timeline = json_array();
    size_t size = MIN(crossings->count / TIMELINE_ROWS / 2, ROW_BOUNDS);

    for (size_t row = 0; row < TIMELINE_ROWS && size >= 2; row++) {
        size_t first = (crossings->count - size) * row / (TIMELINE_ROWS - 1);
        struct tally tallies[DELAYS] = {0};
        json_t *medians =
            json_pack("{sI}", "at_ns",
                      (json_int_t)difference(crossings->bounds[first + size / 2].time_ns,
                                             crossings->bounds[0].time_ns));

        tally_delays(tallies, model, crossings->bounds, first, first + size, synchronised);
        for (int delay = 0; delay < DELAYS; delay++) {
            char key[32];

            snprintf(key, sizeof(key), "%s_ns", delay_names[delay]);
            json_object_set_new(medians, key,
                                number_json(tally_distribution(&tallies[delay]).median));
            tally_clear(&tallies[delay]);
        }
        json_array_append_new(timeline, medians);
    }
    return timeline;
}

/* The least delays of a stretch, and the envelopes at its first bound, less `shift_ns`. */
static json_t *trace_row(const struct clock_line *line, const struct clock_bound *bounds,
                         size_t count, int64_t shift_ns)
{
    double naive_ns[2] = {INFINITY, INFINITY};
    double corrected_ns[2] = {INFINITY, INFINITY};
    double middle_ns = (double)difference(line->base_ns, shift_ns) + line->offset_ns +
                       line->drift * (double)difference(bounds[count / 2].time_ns, line->origin_ns);

    for (const struct clock_bound *at = bounds; at < bounds + count; at++) {
        double offset_ns = (double)difference(at->offset_ns, shift_ns);

        naive_ns[at->is_upper] =
            fmin(naive_ns[at->is_upper], at->is_upper ? offset_ns : -offset_ns);
        corrected_ns[at->is_upper] =
            fmin(corrected_ns[at->is_upper], clock_line_delay_ns(line, at));
    }
    return json_pack("{so so so so so so so}", "naive_forward_ns", number_json(naive_ns[1]),
                     "naive_reverse_ns", number_json(naive_ns[0]), "forward_ns",
                     number_json(round(corrected_ns[1])), "reverse_ns",
                     number_json(round(corrected_ns[0])), "round_trip_ns",
                     number_json(round(corrected_ns[0] + corrected_ns[1])), "upper_ns",
                     number_json(round(line->gap_ns / 2 + middle_ns)), "lower_ns",
                     number_json(round(line->gap_ns / 2 - middle_ns)));
}

/* For a chart. An offset that dwarfs the delay is taken out, or the chart would show nothing else.
 */
static void add_trace(const struct clock_model *model, const struct crossings *crossings,
                      json_t *result)
{
    const struct clock_line *first = &model->segments->line;
    bool shifted =
        !(fabs((double)first->base_ns) < 20 * first->gap_ns) && fabs(first->offset_ns) < 0x1p62;
    int64_t shift_ns = shifted ? sum_of(first->base_ns, (int64_t)first->offset_ns) : 0;
    size_t size = crossings->count / TRACE_ROWS + 2;
    const struct clock_segment *segment = model->segments;
    json_t *trace = json_array();

    for (size_t at = 0; at < crossings->count; at += size) {
        while (at >= segment->end)
            segment++;
        size_t count = MIN(size, segment->end - at);
        json_t *row = trace_row(&segment->line, crossings->bounds + at, count, shift_ns);

        json_object_set_new(row, "at_ns",
                            json_integer(difference(crossings->bounds[at + count / 2].time_ns,
                                                    crossings->bounds->time_ns)));
        json_array_append_new(trace, row);
    }
    json_object_set_new(result, "trace", trace);
    json_object_set_new(result, "trace_is_shifted", json_boolean(shifted));
}

static void check_synchronisation(const struct clock_model *model, const json_t *result,
                                  json_t *warnings)
{
    double lowest_ns = fmin(member_number(json_object_get(result, "forward"), "min_ns"),
                            member_number(json_object_get(result, "reverse"), "min_ns"));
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

bool one_way_analyse(struct crossings *crossings, bool synchronised, json_t *result,
                     json_t *warnings, struct error *error)
{
    struct tally tallies[DELAYS] = {0};
    struct clock_model model;

    if (!clock_model_fit(&model, crossings->bounds, crossings->count)) {
        clock_model_free(&model);
        return FAIL(error, "the offset jumps too often for these to be the stamps of two clocks") ||
               ADVISE(error, "check that they are from one pair of hosts, and in the right order");
    }
    json_object_set_new(result, "clock", clock_model_json(&model, crossings->bounds, warnings));
    json_object_set_new(result, "synchronised", json_boolean(synchronised));
    tally_delays(tallies, &model, crossings->bounds, 0, crossings->count, synchronised);
    for (int delay = DELAYS - 1; delay >= 0; delay--) {
        json_object_set_new(result, delay_names[delay], tally_json(&tallies[delay]));
        tally_clear(&tallies[delay]);
    }
    json_object_set_new(result, "timeline", timeline_json(&model, crossings, synchronised));
    add_trace(&model, crossings, result);
    if (synchronised)
        check_synchronisation(&model, result, warnings);
    clock_model_free(&model);
    return true;
}
