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

static inline bool wrapped_nic_drops(struct path *path, struct nic_drops *drops)
{
    return path_nic_drops(path_inner(path), drops);
}

static inline void wrapped_prepare(struct path *path, enum stamp_source stamp)
{
    path_prepare(path_inner(path), stamp);
}

static inline bool wrapped_await_link(struct path *path, int64_t deadline_ns)
{
    path->lacks_link = !path_inner(path)->ops->await_link(path_inner(path), deadline_ns);
    path->nic = path_inner(path)->nic;
    return !path->lacks_link;
}

/* For a table of operations: those that a wrapper only passes on. */
#define WRAPPED_PATH_OPS                                                                           \
    .departure = wrapped_departure, .nic_clock = wrapped_nic_clock,                                \
    .polls_device = wrapped_polls_device, .frame_room = wrapped_frame_room,                        \
    .dropped = wrapped_dropped, .nic_drops = wrapped_nic_drops, .prepare = wrapped_prepare,        \
    .await_link = wrapped_await_link
