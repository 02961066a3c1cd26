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

static void add_slew(json_t *object, const struct slew_result *slew)
{
    set_integer(object, "first", slew->first);
    set_integer(object, "last", slew->last);
    set_number(object, "rate_ppm", slew->rate_ppm);
    set_number(object, "size_ns", slew->size_ns);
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
    json_t *slews = set_array(object, "slews");

    for (size_t i = 0; i < clock->slew_count; i++)
        add_slew(append_object(slews), &clock->slews[i]);
    set_flag(object, "wanders", clock->wanders);
    set_integer(object, "near_tick_ns", clock->ticks.near_ns);
    set_integer(object, "far_tick_ns", clock->ticks.far_ns);
    return object;
}

json_t *sample_offset_json(const struct sample_offset *sample)
{
    json_t *object = json_object();

    set_integer(object, "schema", JSON_SCHEMA);
    set_flag(object, "each", true);
    set_integer(object, "index", sample->index);
    set_integer(object, "offset_ns", sample->offset_ns);
    set_integer(object, "offset_low_ns", sample->offset_low_ns);
    set_integer(object, "offset_high_ns", sample->offset_high_ns);
    set_number(object, "forward_ns", round(sample->forward_ns));
    set_number(object, "reverse_ns", round(sample->reverse_ns));
    return object;
}

static json_t *stability_json(const struct stability *stability)
{
    json_t *list = json_array();

    for (const struct stability_row *row = stability->rows;
         row < stability->rows + stability->count; row++) {
        json_t *object = append_object(list);

        set_integer(object, "tau_ns", row->tau_ns);
        set_number(object, "adev", row->adev);
        set_number(object, "tdev_ns", row->tdev_ns);
        set_number(object, "mtie_ns", row->mtie_ns);
        set_flag(object, "hidden", isnan(row->adev));
        set_number(object, "noise_adev", row->noise_adev);
        set_number(object, "noise_tdev_ns", row->noise_tdev_ns);
        set_number(object, "noise_mtie_ns", row->noise_mtie_ns);
    }
    return list;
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
    set_integer(object, "asymmetry_ns", delays->asymmetry_ns);
    set_member(object, "stability", stability_json(&delays->stability));
    set_member(object, "naive_forward", distribution_json(&delays->naive_forward));
    set_member(object, "naive_reverse", distribution_json(&delays->naive_reverse));
    set_member(object, "forward", distribution_json(&delays->forward));
    set_member(object, "reverse", distribution_json(&delays->reverse));
    json_t *timeline = set_array(object, "timeline");
    json_t *trace = set_array(object, "trace");

    for (size_t i = 0; i < delays->timeline_count; i++)
        add_moment(append_object(timeline), &delays->timeline[i]);
    for (size_t i = 0; i < delays->trace.count; i++) {
        json_t *row = append_object(trace);

        add_moment(row, &delays->trace.rows[i].least);
        set_number(row, "round_trip_ns", delays->trace.rows[i].round_trip_ns);
        set_number(row, "upper_ns", delays->trace.rows[i].upper_ns);
        set_number(row, "lower_ns", delays->trace.rows[i].lower_ns);
    }
    set_flag(object, "trace_is_shifted", delays->trace.is_shifted);
    return object;
}

json_t *skew_json(const struct skew_result *skew)
{
    json_t *object = one_way_json(&skew->delays);

    set_integer(object, "samples", skew->samples);
    set_integer(object, "exchanges", skew->exchanges);
    set_member(object, "rtt", distribution_json(&skew->rtt));
    set_member(object, "network_rtt", distribution_json(&skew->network_rtt));
    if (skew->names.near && *skew->names.near) {
        set_text_if_known(object, "address", skew->names.address);
        set_text(object, "protocol", skew->names.protocol);
        set_text(object, "near_clock", skew->names.near);
    }
    if (skew->has_run) {
        set_member(object, "stamps", stamp_sources_json(skew->stamps));
        set_member(object, "gaps", gaps_json(&skew->gaps));
        set_member(object, "conditions", conditions_json(&skew->conditions));
    }
    return object;
}

json_t *skew_results_json(const struct skew_results *results)
{
    if (!results->is_list)
        return skew_json(results->items[0]);
    json_t *object = json_object();
    json_t *peers = set_array(object, "peers");

    for (size_t i = 0; i < results->count; i++) {
        json_t *peer = append_object(peers);

        set_text(peer, "address", results->items[i]->names.address);
        json_object_update_new(peer, skew_json(results->items[i]));
    }
    return object;
}
