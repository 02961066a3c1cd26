/* What a reflector knows of each far writer: where it is, and what became of its samples. */
#pragma once

#include <dds/dds.h>
#include <pthread.h>

#include "path/path.h"

enum {
    PUBLISHER_LIMIT = 256 /* one more takes the place of the idlest */
};

struct publisher {
    dds_instance_handle_t handle;
    uint64_t sender;
    union address address; /* AF_UNSPEC until it is known */
    int64_t offered;       /* to the reader's history */
    int64_t taken;
    uint64_t used;
};

/* Zero, with its lock, is the start. */
struct publishers {
    pthread_mutex_t lock;
    uint64_t uses;
    struct publisher *latest;
    struct publisher items[PUBLISHER_LIMIT];
};

/*
 * A history overwrites samples without a word. A topic filter that lets all pass sees them before
 * that, on the library's thread, and counts them for each writer.
 */
struct dds_topic_filter publishers_filter(struct publishers *publishers);

/* Counts a sample as taken, and returns its writer's address. */
union address publishers_take(struct publishers *publishers, dds_instance_handle_t handle,
                              uint64_t sender);
void publishers_locate(struct publishers *publishers, dds_instance_handle_t handle,
                       const union address *address);

/* Exact once the reader is empty. */
int64_t publishers_history_drops(struct publishers *publishers, uint64_t sender);
