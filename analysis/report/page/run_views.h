/* What the page draws of each run's samples, thinned so that its size is bounded. */
#pragma once

#include "analysis/report/chart.h"
#include "analysis/results/results.h"

enum view_chart {
    VIEW_TIMELINE,
    VIEW_HEAT_MAP,
    VIEW_TAIL,
    VIEW_DENSITY,
    VIEW_CHARTS,
};

struct run_view {
    const char *name;     /* its result's own pointer, by which it is found */
    struct charts charts; /* in the order of view_chart; some may be empty */
};

/* Zero, with any bandwidth, is the start. */
struct run_views {
    double bandwidth_ns;
    struct run_view *items;
    size_t count;
    size_t capacity;
};

/* Past a limit, a run gets only its tail. */
void run_views_take(struct run_views *views, const struct result *result,
                    const struct run_samples *samples);
/* NULL if the result has no such chart. */
const struct chart *run_views_chart(const struct run_views *views, const struct result *result,
                                    enum view_chart which);
void run_views_free(struct run_views *views);
