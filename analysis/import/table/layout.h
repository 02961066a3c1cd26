/* Finds a table in a text: its heading, the role of each column, and the meaning of its times. */
#pragma once

#include "analysis/import/importer.h"
#include "analysis/import/table/columns.h"

struct table_layout {
    bool is_summary; /* each row has a run's figures, and there is no column of single times */
    size_t width;
    char headings[FIELD_LIMIT][128];
    enum column_role roles[FIELD_LIMIT];
    size_t value_column;
    bool is_numbered; /* its first row has a sequence number */
    double unit_ns;
    double factor; /* 2 for one-way times */

    /* What the values have shown of their decimal mark. */
    bool has_point;
    bool has_comma;
    bool has_whole;
    bool comma_is_decimal;
    bool point_is_decimal;
};

/* Leaves the text before the first row. */
bool table_find_layout(struct import *import, struct table_layout *layout);

/* The first column with that role, or the width. */
size_t table_column_of(const struct table_layout *layout, enum column_role role);

/* A whole field as a number, or NaN. */
double table_number(const struct import *import, struct table_layout *layout, const char *field);
/* After the last row: refuses numbers whose commas could mean two things. */
bool table_check_commas(struct import *import, const struct table_layout *layout);

/* A comment, or the heading again. */
bool table_row_is_noise(const struct text_table *text, const struct table_layout *layout);
/* The word that marks a row of totals or of averages, or NULL. */
const char *table_row_total(const struct text_table *text, const struct table_layout *layout);
