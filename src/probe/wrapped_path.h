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
