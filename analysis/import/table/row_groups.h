/* The runs that a table's rows fall into. */
#pragma once

#include "analysis/import/table/layout.h"

struct row_group {
    char name[160]; /* from the columns that divide the rows */
    int64_t size;
    int part; /* from 1. A new one begins where the sequence numbers start again. */
    bool is_closed;
    double first_number;
    double latest_number;
    int64_t steps_of_one;
    int64_t skipped_numbers;

    /* Times, where STAMP_ABSENT is a lost probe; or with a column of counts, bins. */
    struct {
        int64_t *items;
        size_t count;
        size_t capacity;
    } times;
    struct {
        struct bin *items;
        size_t count;
        size_t capacity;
    } bins;
};

/* Zero is empty. */
struct row_groups {
    struct row_group *items;
    size_t count;
    size_t capacity;
    size_t latest;
};

/* What the current row's dividing columns hold, as "run 2, udp". */
void row_group_name(const struct text_table *text, const struct table_layout *layout, char *name,
                    size_t size);

/* The current row's group. NULL if the row is refused. */
struct row_group *row_groups_find(struct row_groups *groups, struct import *import,
                                  const struct table_layout *layout);

/* Makes a run of each. With `zero_is_lost`, a time of zero is a lost probe. */
void row_groups_write(struct row_groups *groups, struct import *import, bool zero_is_lost);
void row_groups_free(struct row_groups *groups);
