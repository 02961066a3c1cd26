#include "probe/loop_path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/base.h"
#include "probe/reflector.h"

enum {
    CLOCK_COMPARISONS = 32
};

struct loop_path {
    struct path path;
    struct path *near;
    struct path *far;
    struct reflector *reflector;
};

static struct path *near_of(struct path *path)
{
    return ((struct loop_path *)path)->near;
}

static int loop_send(struct path *path, const struct outgoing *outgoing)
{
    return near_of(path)->ops->send(near_of(path), outgoing);
}

static int loop_receive(struct path *path, int64_t deadline_ns, struct arrival *arrival)
{
    struct loop_path *loop = (struct loop_path *)path;
    int result;

    do {
        reflector_serve(loop->reflector, 0);
        result = loop->near->ops->receive(loop->near, 0, arrival);
    } while (result == EAGAIN && monotonic_ns() < deadline_ns);
    return result;
}

static bool loop_departure(struct path *path, struct departure *departure)
{
    return near_of(path)->ops->departure(near_of(path), departure);
}

static int64_t loop_nic_clock(struct path *path)
{
    return near_of(path)->ops->nic_clock(near_of(path));
}

static void loop_close(struct path *path)
{
    struct loop_path *loop = (struct loop_path *)path;

    reflector_destroy(loop->reflector);
    path_close(loop->near);
    path_close(loop->far);
    free(loop);
}

struct path *loop_path_create(struct path *near, struct path *far, enum stamp_source stamps)
{
    static const struct path_ops ops = {.send = loop_send,
                                        .receive = loop_receive,
                                        .departure = loop_departure,
                                        .nic_clock = loop_nic_clock,
                                        .close = loop_close};
    struct loop_path *loop = allocate(1, sizeof(*loop));

    *loop = (struct loop_path){
        *near, near, far, reflector_create(far, &(struct reflector_settings){.stamps = stamps})};
    loop->path.ops = &ops;
    return &loop->path;
}

bool loop_path_shares_clock(struct path *path, const enum stamp_source sources[STAMP_POINTS])
{
    struct loop_path *loop = (struct loop_path *)path;
    bool on_nic = stamp_is_from_nic(sources[T4]);

    if (on_nic != stamp_is_from_nic(sources[T2]))
        return false;
    if (!on_nic)
        return true;
    /* Readings alone cannot tell one clock from two that were started a microsecond apart. */
    if (strcmp(loop->near->nic.clock_name, loop->far->nic.clock_name) != 0)
        return false;
    for (int i = 0; i < CLOCK_COMPARISONS; i++) {
        int64_t before_ns = loop_nic_clock(path);
        int64_t far_ns = loop->far->ops->nic_clock(loop->far);

        if (before_ns == STAMP_ABSENT || far_ns < before_ns || far_ns > loop_nic_clock(path))
            return false;
    }
    return true;
}
