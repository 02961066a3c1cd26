/* The table printer: cells are collected, then printed in aligned columns. */
#pragma once

#include <jansson.h>

#include "core/error.h"

enum {
    TABLE_COLUMNS = 16
};

struct table {
    json_t *rows;
    unsigned left_aligned; /* a bit for each column; the first always is */
};

/* These two start a row. `names` are separated by '|'. */
void table_heading(struct table *table, const char *names);
void table_row(struct table *table, const char *format, ...) PRINTF_LIKE(2);

/* A name, and a remark that runs across the other columns. */
void table_remark(struct table *table, const char *name, const char *remark);

/* A line by itself, outside the columns. */
void table_line(struct table *table, const char *format, ...) PRINTF_LIKE(2);

void table_cell(struct table *table, const char *format, ...) PRINTF_LIKE(2);
void table_count(struct table *table, int64_t count);

/* Three significant digits of the member in `unit`s, or a dash if it is null. */
void table_figure(struct table *table, const json_t *object, const char *key, double unit);

/* Prints to stdout, and empties the table. */
void table_print(struct table *table);
