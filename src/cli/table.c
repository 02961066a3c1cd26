#include "cli/table.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

static void start_row(struct table *table, json_t *row)
{
    if (!table->rows)
        table->rows = json_array();
    json_array_append_new(table->rows, row);
}

static json_t *last_row(const struct table *table)
{
    return json_array_get(table->rows, json_array_size(table->rows) - 1);
}

void table_heading(struct table *table, const char *names)
{
    start_row(table, json_array());
    do {
        int length = (int)strcspn(names, "|");

        table_cell(table, "%.*s", length, names);
        names += length;
    } while (*names++);
}

void table_row(struct table *table, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    start_row(table, json_pack("[o]", text_json_list(format, arguments)));
    va_end(arguments);
}

void table_remark(struct table *table, const char *name, const char *remark)
{
    table_row(table, "%s", name);
    json_array_append_new(last_row(table), json_pack("{so}", "remark", text_json("%s", remark)));
}

void table_line(struct table *table, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    start_row(table, text_json_list(format, arguments));
    va_end(arguments);
}

void table_cell(struct table *table, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_array_append_new(last_row(table), text_json_list(format, arguments));
    va_end(arguments);
}

void table_count(struct table *table, int64_t count)
{
    table_cell(table, "%s", format_count(count).text);
}

void table_figure(struct table *table, const json_t *object, const char *key, double unit)
{
    double value = member_number(object, key) / unit;

    table_cell(table, "%s", isfinite(value) ? format_significant(value).text : "-");
}

static void print_row(const json_t *row, const size_t widths[TABLE_COLUMNS], unsigned left_aligned)
{
    const char *remark = member_text(json_array_get(row, 1), "remark");
    size_t owed = 0;

    if (json_is_string(row))
        fputs(json_string_value(row), stdout);
    if (*remark) {
        json_t *lead =
            text_json("%-*s  ", (int)widths[0], json_string_value(json_array_get(row, 0)));

        print_wrapped(stdout, json_string_value(lead), remark);
        json_decref(lead);
        return;
    }
    for (size_t column = 0; column < MIN(json_array_size(row), TABLE_COLUMNS); column++) {
        const char *text = json_string_value(json_array_get(row, column));
        size_t padding = text ? widths[column] - text_width(text) : 0;
        bool left = (left_aligned | 1) >> column & 1;

        printf("%*s%s", (int)(owed + (left ? 0 : padding)), "", text ? text : "");
        owed = 2 + (left ? padding : 0);
    }
    putchar('\n');
}

void table_print(struct table *table)
{
    size_t widths[TABLE_COLUMNS] = {0};
    const json_t *row;
    size_t index;

    json_array_foreach (table->rows, index, row) {
        for (size_t column = 0; column < TABLE_COLUMNS; column++) {
            const char *text = json_string_value(json_array_get(row, column));

            if (text)
                widths[column] = MAX(widths[column], text_width(text));
        }
    }
    json_array_foreach (table->rows, index, row)
        print_row(row, widths, table->left_aligned);
    json_decref(table->rows);
    table->rows = NULL;
}
