#include "analysis/report/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/report/chart.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>Network latency report</title><style>\n"
    "body{font:16px/1.5 "
    "system-ui,sans-serif;color:#222;background:#fff;max-width:72rem;margin:auto;"
    "padding:1rem;overflow-wrap:anywhere}\n"
    "h2{margin-top:2rem;border-bottom:1px solid #ccc}li{margin:.3rem 0}\n"
    ".wide{overflow-x:auto}table{border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.2rem .6rem;text-align:right;white-space:nowrap;border-bottom:1px solid #eee}\n"
    "th:first-child,td:first-child{text-align:left}\n"
    ".charts{display:grid;gap:1rem "
    "2rem;grid-template-columns:repeat(auto-fill,minmax(min(100%,26rem),1fr))}\n"
    "figure{margin:0}figcaption{font-weight:600}svg{width:100%;height:auto}\n"
    ".key{font-size:.85rem;margin:0}.key span{display:inline-block;margin-right:1em}\n"
    ".key i{display:inline-block;width:.9em;height:.9em;margin-right:.3em}\n"
    "dl{display:grid;grid-template-columns:max-content 1fr;gap:0 "
    "1rem;font-size:.9rem}dd{margin:0}\n"
    "</style></head><body>\n<h1>Network latency report</h1>\n";

/* A member of the row, or of one of its objects. A scale of 0 marks text, and 1 a count. */
struct column {
    const char *heading;
    const char *object;
    const char *key;
    double scale;
};

static const struct column latency_columns[] = {{"run", NULL, "name", 0},
                                                {"bytes", NULL, "size", 1},
                                                {"median", "rtt", "median_ns", 1e3},
                                                {"p99", "rtt", "p99_ns", 1e3},
                                                {"p99.9", "rtt", "p99_9_ns", 1e3},
                                                {"p99.99", "rtt", "p99_99_ns", 1e3},
                                                {"max", "rtt", "max_ns", 1e3},
                                                {"min", "rtt", "min_ns", 1e3},
                                                {"mean", "rtt", "mean_ns", 1e3},
                                                {"jitter MAD", "jitter", "mad_ns", 1e3},
                                                {"replies", NULL, "received", 1},
                                                {"lost", NULL, "lost", 1},
                                                {0}};
static const struct column baseline_columns[] = {{"run", NULL, "name", 0},
                                                 {"bytes", NULL, "size", 1},
                                                 {"median", NULL, "median_ns", 1e3},
                                                 {"baseline", NULL, "baseline_ns", 1e3},
                                                 {"added", NULL, "added_ns", 1e3},
                                                 {"95% from", NULL, "added_low_ns", 1e3},
                                                 {"to", NULL, "added_high_ns", 1e3},
                                                 {"added %", NULL, "added_percent", 1},
                                                 {0}};
static const struct column stream_columns[] = {{"path", NULL, "path", 0},
                                               {"receiver", NULL, "address", 0},
                                               {"bytes", NULL, "size", 1},
                                               {"offered/s", NULL, "offered_per_s", 1},
                                               {"received", NULL, "received", 1},
                                               {"packets/s", NULL, "packets_per_s", 1},
                                               {"Mbit/s", NULL, "mbps", 1},
                                               {"lost %", NULL, "lost_percent", 1},
                                               {0}};
static const struct column transit_columns[] = {
    {"from", NULL, "first", 0},        {"to", NULL, "second", 0},
    {"matched", NULL, "matched", 1},   {"forward median", "forward", "median_ns", 1e3},
    {"p99", "forward", "p99_ns", 1e3}, {"reverse median", "reverse", "median_ns", 1e3},
    {"p99", "reverse", "p99_ns", 1e3}, {0}};

static void put_text(FILE *page, const char *before, const char *text, const char *after)
{
    json_t *clean = text_json("%s", text ? text : "");

    fputs(before, page);
    for (text = json_string_value(clean); *text; text++)
        fprintf(page, strchr("<>&\"'", *text) ? "&#%d;" : "%c", *text);
    fputs(after, page);
    json_decref(clean);
}

static void put_list(FILE *page, const char *heading, const json_t *items)
{
    if (json_array_size(items) == 0)
        return;
    put_text(page, "<h2>", heading, "</h2>\n<ul>\n");
    for (size_t i = 0; i < json_array_size(items); i++)
        put_text(page, "<li>", json_string_value(json_array_get(items, i)), "</li>\n");
    fputs("</ul>\n", page);
}

static void put_cell(FILE *page, const json_t *row, const struct column *column)
{
    const json_t *object = column->object ? json_object_get(row, column->object) : row;
    double value = member_number(object, column->key) / column->scale;

    if (column->scale == 0)
        put_text(page, "<td>", member_text(object, column->key), "</td>");
    else if (column->scale == 1 && json_is_integer(json_object_get(object, column->key)))
        put_text(page, "<td>", format_count(member_integer(object, column->key)).text, "</td>");
    else
        put_text(page, "<td>", isfinite(value) ? format_significant(value).text : "–", "</td>");
}

/* Of the rows that have the member `needed`. */
static void put_table(FILE *page, const char *heading, const json_t *rows, const char *needed,
                      const struct column *columns)
{
    bool started = false;

    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (!json_object_get(json_array_get(rows, i), needed))
            continue;
        if (!started) {
            put_text(page, "<h2>", heading, "</h2>\n<div class=\"wide\"><table><tr>");
            for (const struct column *column = columns; column->heading; column++)
                put_text(page, "<th>", column->heading, "</th>");
        }
        started = true;
        fputs("</tr>\n<tr>", page);
        for (const struct column *column = columns; column->heading; column++)
            put_cell(page, json_array_get(rows, i), column);
    }
    fputs(started ? "</tr></table></div>\n" : "", page);
}

static json_t *stream_rows(const json_t *runs)
{
    json_t *rows = json_array();

    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *streams = json_object_get(json_array_get(runs, i), "runs");

        for (size_t j = 0; j < json_array_size(streams); j++) {
            const json_t *receivers = json_object_get(json_array_get(streams, j), "receivers");

            for (size_t k = 0; k < json_array_size(receivers); k++) {
                json_t *row = json_copy(json_array_get(streams, j));

                json_object_update(row, json_array_get(receivers, k));
                json_array_append_new(rows, row);
            }
        }
    }
    return rows;
}

static void put_figure(FILE *page, const json_t *chart, const char *picture)
{
    const json_t *all = json_object_get(chart, "series");
    const char *start = strstr(picture, "<svg");

    put_text(page, "<figure><figcaption>", member_text(chart, "title"), "</figcaption>\n");
    fprintf(page, "%s<p class=\"key\">", start ? start : "");
    for (size_t i = 0; i < json_array_size(all); i++) {
        if (!*member_text(json_array_get(all, i), "label"))
            continue;
        fprintf(page, "<span><i style=\"background:%s\"></i>",
                chart_colour(json_array_get(all, i)));
        put_text(page, "", member_text(json_array_get(all, i), "label"), "</span>");
    }
    fputs("</p></figure>\n", page);
}

static void put_charts(FILE *page, const json_t *charts, json_t *warnings)
{
    const char *section = NULL;
    struct error error;
    size_t size;

    for (size_t i = 0; i < json_array_size(charts); i++) {
        const json_t *chart = json_array_get(charts, i);
        char *picture = chart_draw(chart, CHART_INLINE, &size, &error);

        if (!picture) {
            warn_once(warnings, "%s%s%s", error.message, *error.remedy ? "; " : "", error.remedy);
            continue;
        }
        if (!section || strcmp(section, member_text(chart, "section")) != 0)
            put_text(page, section ? "</div>\n<h2>" : "<h2>", member_text(chart, "section"),
                     "</h2>\n<div class=\"charts\">\n");
        section = member_text(chart, "section");
        put_figure(page, chart, picture);
        free(picture);
    }
    fputs(section ? "</div>\n" : "", page);
}

static void put_members(FILE *page, const char *prefix, json_t *object)
{
    const char *key;
    json_t *value;

    json_object_foreach (object, key, value) {
        if (json_is_object(value) || json_is_array(value) || json_is_null(value))
            continue;
        char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(6));

        fprintf(page, "<dt>%s", prefix);
        put_text(page, "", key, "</dt>");
        put_text(page, "<dd>", json_is_string(value) ? json_string_value(value) : text, "</dd>\n");
        free(text);
    }
}

static void put_conditions(FILE *page, const json_t *runs)
{
    json_t *run;
    size_t index;

    fputs("<h2>Conditions</h2>\n", page);
    json_array_foreach (runs, index, run) {
        json_t *conditions =
            json_object_get(run, "conditions") ? json_object_get(run, "conditions") : run;

        put_text(page, "<details><summary>", member_text(run, "name"), ", ");
        if (member_integer(run, "size") > 0)
            fprintf(page, "%s B, ", format_count(member_integer(run, "size")).text);
        put_text(page, "from ", member_text(run, "file"), "</summary><dl>\n");
        put_members(page, "", conditions);
        put_members(page, "stamp ", json_object_get(run, "stamps"));
        put_members(page, "host ", json_object_get(conditions, "host"));
        fputs("</dl></details>\n", page);
    }
}

void report_write(FILE *page, const json_t *result)
{
    const json_t *runs = json_object_get(result, "runs");
    json_t *warnings = json_object_get(result, "warnings");
    json_t *streams = stream_rows(runs);

    fputs(head, page);
    put_list(page, "Findings", json_object_get(result, "findings"));
    put_table(page, "Above the baseline (µs of round trip)",
              json_object_get(json_object_get(result, "baseline"), "rows"), "name",
              baseline_columns);
    put_table(page, "Full round trips (µs)", runs, "rtt", latency_columns);
    put_table(page, "Streams", streams, "address", stream_columns);
    put_table(page, "One way, between two points (µs)", runs, "matched", transit_columns);
    put_charts(page, json_object_get(result, "charts"), warnings);
    put_list(page, "Notes", warnings);
    put_conditions(page, runs);
    fputs("<p>Written by twohop " TWOHOP_VERSION
          ". A dash is a figure that the data cannot give.</p>\n</body></html>\n",
          page);
    json_decref(streams);
}
