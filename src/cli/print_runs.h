/* RUN objects as text. */
#pragma once

#include <jansson.h>

#include "cli/table.h"

/* The array "runs" of a result: each comparison as one table, and each other run in full. */
void print_runs(const json_t *result);
void print_histograms(const json_t *result);

/* A table of DISTs. A null one gets no row. */
void table_distribution_heading(struct table *table, const char *first);
void table_distribution(struct table *table, const char *name, const json_t *distribution,
                        double unit_ns);

/* The unit for a table whose leading median is `ns`. */
const char *table_unit(double ns, double *unit_ns);
