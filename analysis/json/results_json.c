#include "analysis/json/results_json.h"

#include "analysis/json/clock_json.h"
#include "analysis/json/passive_json.h"
#include "analysis/json/run_json.h"

/* A saved transit is its header, with the figures beside the header's own members. */
static json_t *saved_transit_json(const struct result *result)
{
    json_t *object = json_copy(result->run.conditions.header);

    json_object_del(object, "warnings");
    json_object_del(object, "columns");
    json_object_update_new(object, transit_json(result->transit));
    return object;
}

static json_t *figures_json(const struct result *result)
{
    /* A throughput test is saved as the JSON of its result. */
    if (result->throughput)
        return json_copy(json_object_get(result->run.conditions.header, "throughput"));
    if (result->transit)
        return saved_transit_json(result);
    return run_json(&result->run);
}

static json_t *result_json(const struct result *result)
{
    json_t *object = figures_json(result);

    if (result->run.conditions.kind == RUN_CAPTURE)
        set_member(object, "flows", flows_json(&result->flows));
    if (result->place != COUNT_UNKNOWN)
        set_integer(object, "run", result->place);
    if (result->file) {
        set_text(object, "file", result->file);
        set_text(object, "name", result->name);
        set_integer(object, "file_number", (int64_t)result->file_number);
    }
    if (result->block_count > 0) {
        json_t *medians = set_array(object, "block_medians_ns");

        for (size_t i = 0; i < result->block_count; i++)
            json_array_append_new(medians, number_json(result->block_medians_ns[i]));
    }
    if (result->skew)
        set_member(object, "skew", skew_json(result->skew));
    return object;
}

json_t *results_json(const struct results *results)
{
    json_t *list = json_array();

    for (size_t i = 0; i < results->count; i++)
        json_array_append_new(list, result_json(&results->items[i]));
    return list;
}

json_t *result_conditions_json(const struct result *result)
{
    if (!result_has_round_trips(result))
        return result_json(result);
    return conditions_json(&result->run.conditions);
}

json_t *size_fits_json(const struct size_fits *fits)
{
    json_t *list = json_array();

    for (size_t i = 0; i < fits->count; i++) {
        json_t *object = append_object(list);

        set_text(object, "label", fits->items[i].label);
        set_number(object, "fixed_ns", fits->items[i].fixed_ns);
        set_number(object, "per_byte_ns", fits->items[i].per_byte_ns);
        set_number(object, "r_squared", fits->items[i].r_squared);
    }
    return list;
}

static void add_row(json_t *object, const struct baseline_row *row)
{
    set_text(object, "name", row->name);
    set_positive(object, "size", (double)row->size);
    set_text(object, "baseline_name", row->baseline_name);
    set_number(object, "median_ns", row->median_ns);
    set_number(object, "baseline_ns", row->baseline_ns);
    set_number(object, "added_ns", row->added_ns);
    set_number(object, "added_low_ns", row->added.low);
    set_number(object, "added_high_ns", row->added.high);
    set_number(object, "added_percent", row->added_percent);
    set_integer(object, "repeats", (int64_t)row->own.count);
    set_integer(object, "baseline_repeats", (int64_t)row->floor.count);
}

json_t *baseline_json(const struct baseline *baseline)
{
    json_t *object = json_object();

    set_text(object, "file", baseline->file);
    json_t *rows = set_array(object, "rows");

    for (size_t i = 0; i < baseline->count; i++)
        add_row(append_object(rows), &baseline->rows[i]);
    set_member(object, "fits", size_fits_json(&baseline->fits));
    return object;
}
