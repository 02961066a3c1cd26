/* What the paths that are built on another path share. */
#pragma once

#include "path/path.h"

struct wrapped_path {
    struct path path; /* a copy of the inner one, with other operations */
    struct path *inner;
};

static inline struct path *path_inner(struct path *path)
{
    return ((struct wrapped_path *)path)->inner;
}

static inline bool wrapped_departure(struct path *path, struct departure *departure)
{
    return path_inner(path)->ops->departure(path_inner(path), departure);
}

static inline int64_t wrapped_nic_clock(struct path *path)
{
    struct path *inner = path_inner(path);

    return inner->ops->nic_clock ? inner->ops->nic_clock(inner) : STAMP_ABSENT;
}

static inline int wrapped_receive(struct path *path, int64_t deadline_ns, struct arrival *arrival)
{
    path_inner(path)->skips_headers = path->skips_headers;
    return path_inner(path)->ops->receive(path_inner(path), deadline_ns, arrival);
}

static inline bool wrapped_polls_device(struct path *path)
{
    return path_inner(path)->ops->polls_device(path_inner(path));
}

static inline size_t wrapped_frame_room(struct path *path)
{
    return path_frame_room(path_inner(path));
}

static inline int64_t wrapped_dropped(struct path *path)
{
    return path_dropped(path_inner(path));
}

/* For a table of operations: those that a wrapper only passes on. */
#define WRAPPED_PATH_OPS                                                                           \
    .departure = wrapped_departure, .nic_clock = wrapped_nic_clock,                                \
    .polls_device = wrapped_polls_device, .frame_room = wrapped_frame_room,                        \
    .dropped = wrapped_dropped
