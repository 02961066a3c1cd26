#include "path/dds/cyclone/publishers.h"

static struct publisher *find(struct publishers *publishers, dds_instance_handle_t handle)
{
    struct publisher *found = publishers->latest;

    if (!found || found->handle != handle) {
        found = publishers->items;
        for (size_t i = 0; i < PUBLISHER_LIMIT && found->handle != handle; i++)
            if (publishers->items[i].handle == handle || publishers->items[i].used < found->used)
                found = &publishers->items[i];
    }
    if (found->handle != handle)
        *found = (struct publisher){.handle = handle};
    found->used = ++publishers->uses;
    publishers->latest = found;
    return found;
}

static bool count_offer(const dds_sample_info_t *info, void *context)
{
    struct publishers *publishers = context;

    pthread_mutex_lock(&publishers->lock);
    find(publishers, info->publication_handle)->offered++;
    pthread_mutex_unlock(&publishers->lock);
    return true;
}

struct dds_topic_filter publishers_filter(struct publishers *publishers)
{
    return (struct dds_topic_filter){
        DDS_TOPIC_FILTER_SAMPLEINFO_ARG, {.sampleinfo_arg = count_offer}, publishers};
}

union address publishers_take(struct publishers *publishers, dds_instance_handle_t handle,
                              uint64_t sender)
{
    pthread_mutex_lock(&publishers->lock);
    struct publisher *publisher = find(publishers, handle);

    publisher->taken++;
    publisher->sender = sender;
    const union address known = publisher->address;

    pthread_mutex_unlock(&publishers->lock);
    return known;
}

void publishers_locate(struct publishers *publishers, dds_instance_handle_t handle,
                       const union address *address)
{
    pthread_mutex_lock(&publishers->lock);
    find(publishers, handle)->address = *address;
    pthread_mutex_unlock(&publishers->lock);
}

int64_t publishers_history_drops(struct publishers *publishers, uint64_t sender)
{
    int64_t drops = 0;

    pthread_mutex_lock(&publishers->lock);
    for (size_t i = 0; i < PUBLISHER_LIMIT; i++)
        if (publishers->items[i].sender == sender)
            drops += MAX(publishers->items[i].offered - publishers->items[i].taken, 0);
    pthread_mutex_unlock(&publishers->lock);
    return drops;
}
