#include "analysis/json/topics_json.h"

#include "analysis/json/distribution_json.h"

static const char *const time_keys[TOPIC_TIMES] = {
    "to_wire", "interval", "jitter", "acknack", "repair", "nack_to_repair", "forward", "reverse"};

static json_t *add_topic(json_t *list, const struct topic_result *topic, int first_time,
                         int end_time)
{
    json_t *object = append_object(list);

    set_text_if_known(object, "name", topic->name);
    set_text(object, "writer", topic->writer);
    set_integer(object, "samples", topic->samples);
    for (int time = first_time; time < end_time; time++)
        set_member(object, time_keys[time], distribution_json(&topic->times[time]));
    return object;
}

void capture_topics_save(const struct topic_list *topics, json_t *parent)
{
    json_t *list = topics->count > 0 ? set_array(parent, "topics") : NULL;

    for (size_t i = 0; i < topics->count; i++) {
        const struct topic_result *topic = &topics->items[i];
        json_t *object = add_topic(list, topic, TOPIC_TO_WIRE, TOPIC_FORWARD);

        set_text(object, "source", topic->source);
        set_number(object, "samples_per_s", topic->samples_per_s);
        set_integer(object, "gaps", topic->gaps);
        set_integer(object, "repairs", topic->repairs);
        set_flag(object, "one_clock", topic->has_one_clock);
    }
}

void transit_topics_save(const struct topic_list *topics, json_t *parent)
{
    json_t *list = topics->count > 0 ? set_array(parent, "topics") : NULL;

    for (size_t i = 0; i < topics->count; i++)
        add_topic(list, &topics->items[i], TOPIC_FORWARD, TOPIC_TIMES);
}
