/* The report: one page of HTML that needs nothing else. */
#pragma once

#include <stdio.h>

#include "analysis/report/chart.h"
#include "analysis/results/gate.h"

/* What a set of files shows. Zero is empty. */
struct report {
    struct results runs;
    struct results floor; /* the runs of the baseline's file */
    struct baseline baseline;
    struct gate gate;
    struct charts charts;
    struct texts findings;
};

/* The warnings become its notes. It adds one if the charts cannot be drawn. */
void page_write(FILE *page, const struct report *report, struct warnings *warnings);

void report_free(struct report *report);
