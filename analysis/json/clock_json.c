#include "analysis/json/clock_json.h"

#include "analysis/json/distribution_json.h"
#include "analysis/json/run_json.h"

static void add_segment(json_t *object, const struct segment_result *segment)
{
    set_integer(object, "first", segment->first);
    set_integer(object, "last", segment->last);
    set_integer(object, "start_ns", segment->start_ns);
    set_integer(object, "end_ns", segment->end_ns);
    set_number(object, "drift_ppm", segment->drift_ppm);
    set_number(object, "drift_low_ppm", segment->drift_low_ppm);
    set_number(object, "drift_high_ppm", segment->drift_high_ppm);
    set_integer(object, "offset_ns", segment->offset_ns);
    set_integer(object, "offset_low_ns", segment->offset_low_ns);
    set_integer(object, "offset_high_ns", segment->offset_high_ns);
}

json_t *clock_json(const struct clock_result *clock)
{
    json_t *object = json_object();
    json_t *segments = set_array(object, "segments");
    json_t *steps = set_array(object, "steps");

    for (size_t i = 0; i < clock->segment_count; i++)
        add_segment(append_object(segments), &clock->segments[i]);
    for (size_t i = 0; i < clock->step_count; i++) {
        json_t *step = append_object(steps);

        set_integer(step, "at", clock->steps[i].at);
        set_number(step, "size_ns", clock->steps[i].size_ns);
    }
    return object;
}

static void add_moment(json_t *object, const struct moment *moment)
{
    set_integer(object, "at_ns", moment->at_ns);
    set_number(object, "naive_forward_ns", moment->naive_forward_ns);
    set_number(object, "naive_reverse_ns", moment->naive_reverse_ns);
    set_number(object, "forward_ns", moment->forward_ns);
    set_number(object, "reverse_ns", moment->reverse_ns);
}

json_t *one_way_json(const struct one_way *delays)
{
    json_t *object = json_object();

    set_member(object, "clock", clock_json(&delays->clock));
    set_flag(object, "synchronised", delays->synchronised);
    set_member(object, "naive_forward", distribution_json(&delays->naive_forward));
    set_member(object, "naive_reverse", distribution_json(&delays->naive_reverse));
    set_member(object, "forward", distribution_json(&delays->forward));
    set_member(object, "reverse", distribution_json(&delays->reverse));
    json_t *timeline = set_array(object, "timeline");
    json_t *trace = set_array(object, "trace");

    for (size_t i = 0; i < delays->timeline_count; i++)
        add_moment(append_object(timeline), &delays->timeline[i]);
    for (size_t i = 0; i < delays->trace_count; i++) {
        json_t *row = append_object(trace);

        add_moment(row, &delays->trace[i].least);
        set_number(row, "round_trip_ns", delays->trace[i].round_trip_ns);
        set_number(row, "upper_ns", delays->trace[i].upper_ns);
        set_number(row, "lower_ns", delays->trace[i].lower_ns);
    }
    set_flag(object, "trace_is_shifted", delays->trace_is_shifted);
    return object;
}

json_t *skew_json(const struct skew_result *skew)
{
    json_t *object = one_way_json(&skew->delays);

    set_integer(object, "samples", skew->samples);
    set_integer(object, "exchanges", skew->exchanges);
    set_member(object, "rtt", distribution_json(&skew->rtt));
    set_member(object, "network_rtt", distribution_json(&skew->network_rtt));
    if (skew->has_run) {
        set_member(object, "stamps", stamp_sources_json(skew->stamps));
        set_member(object, "gaps", gaps_json(&skew->gaps));
        set_member(object, "conditions", conditions_json(&skew->conditions));
    }
    return object;
}
