/* The charts that a set of RUNs calls for. */
#pragma once

#include "analysis/report/chart.h"
#include "analysis/import/library.h"

enum {
    DRAWN_SERIES = 12 /* as many as there are colours */
};

/* Zero, with any bandwidth, is the start. */
struct charting {
    double bandwidth_ns;
    json_t *shapes; /* of the first run of each name */
    bool left_out;  /* there are more runs than shapes */
    json_t *names;  /* each one's colour */
    json_t *charts;
};

/* A library visitor. */
void charting_visit(void *charting, json_t *run, const struct run_samples *samples);

/* Returns the charts, and frees the rest. */
json_t *charting_finish(struct charting *charting, const json_t *runs);

/* For the files that make the charts. A name keeps its colour throughout. */
size_t charting_colour(struct charting *charting, const char *name);
void add_distribution_charts(struct charting *charting);
