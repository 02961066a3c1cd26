#include "analysis/report/page.h"

#include <stdlib.h>

#include "analysis/json/results_json.h"
#include "analysis/report/gnuplot.h"
#include "analysis/report/html.h"
#include "analysis/report/page_tables.h"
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

static void put_list(FILE *page, const char *heading, const struct texts *items)
{
    if (items->count == 0)
        return;
    html_text(page, "<h2>", heading, "</h2>\n<ul>\n");
    for (size_t i = 0; i < items->count; i++)
        html_text(page, "<li>", items->items[i], "</li>\n");
    fputs("</ul>\n", page);
}

static void put_figure(FILE *page, const struct chart *chart, const char *picture)
{
    const char *start = strstr(picture, "<svg");

    html_text(page, "<figure><figcaption>", chart->title.chars, "</figcaption>\n");
    fprintf(page, "%s<p class=\"key\">", start ? start : "");
    for (size_t i = 0; i < chart->count; i++) {
        const struct series *series = &chart->items[i];

        if (!*series->label)
            continue;
        fprintf(page, "<span><i style=\"background:%s\"></i>", series_colour(series));
        html_text(page, "", series->label, "</span>");
    }
    fputs("</p></figure>\n", page);
}

static void put_charts(FILE *page, const struct charts *charts, struct warnings *warnings)
{
    const char *section = NULL;

    for (size_t i = 0; i < charts->count; i++) {
        const struct chart *chart = &charts->items[i];
        struct error error;
        size_t size;
        char *picture = chart_draw(chart, CHART_INLINE, &size, &error);

        if (!picture) {
            warn_once(warnings, "%s", error_sentence(&error).chars);
            continue;
        }
        if (!section || strcmp(section, chart->section) != 0) {
            if (section)
                fputs("</div>\n", page);
            html_text(page, "<h2>", chart->section, "</h2>\n<div class=\"charts\">\n");
        }
        section = chart->section;
        put_figure(page, chart, picture);
        free(picture);
    }
    if (section)
        fputs("</div>\n", page);
}

/* Every plain member, whatever its key: a file may record more than this version knows of. */
static void put_members(FILE *page, const char *prefix, json_t *object)
{
    const char *key;
    json_t *value;

    json_object_foreach (object, key, value) {
        if (json_is_object(value) || json_is_array(value) || json_is_null(value))
            continue;
        char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(6));

        fprintf(page, "<dt>%s", prefix);
        html_text(page, "", key, "</dt>");
        html_text(page, "<dd>", json_is_string(value) ? json_string_value(value) : text, "</dd>\n");
        free(text);
    }
}

static void put_conditions(FILE *page, const struct result *result)
{
    json_t *recorded = result_conditions_json(result);

    html_text(page, "<details><summary>", result->name, ", ");
    if (result->run.size > 0)
        fprintf(page, "%s B, ", format_count(result->run.size).text);
    html_text(page, "from ", result->file, "</summary><dl>\n");
    put_members(page, "", recorded);
    for (int point = 0; point < STAMP_POINTS; point++)
        if (result->run.stamps[point] != STAMP_NONE)
            fprintf(page, "<dt>stamp %s</dt><dd>%s</dd>\n", stamp_point_names[point],
                    stamp_source_names[result->run.stamps[point]]);
    put_members(page, "host ", json_object_get(recorded, "host"));
    fputs("</dl></details>\n", page);
    json_decref(recorded);
}

void page_write(FILE *page, const struct report *report, struct warnings *warnings)
{
    fputs(head, page);
    put_list(page, "Findings", &report->findings);
    page_write_tables(page, &report->runs, &report->baseline);
    put_charts(page, &report->charts, warnings);
    put_list(page, "Notes", &warnings->sentences);
    fputs("<h2>Conditions</h2>\n", page);
    for (size_t i = 0; i < report->runs.count; i++)
        put_conditions(page, &report->runs.items[i]);
    fputs("<p>Written by twohop " TWOHOP_VERSION
          ". A dash is a figure that the data cannot give.</p>\n</body></html>\n",
          page);
}

void report_free(struct report *report)
{
    results_free(&report->runs);
    results_free(&report->floor);
    baseline_free(&report->baseline);
    charts_free(&report->charts);
    texts_free(&report->findings);
}
