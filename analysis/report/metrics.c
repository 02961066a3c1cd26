#include "analysis/report/metrics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base.h"
#include "core/text.h"

static const int64_t first_decade_ns[] = {100, 150, 200, 300, 500, 700};

enum {
    DECADES = 8
};

/* Returns the family's lines: an object with each line's value under the text that precedes it. */
static json_t *lines_of(json_t *metrics, struct metric metric, const char *type)
{
    if (!json_object_get(metrics, metric.name))
        json_object_set_new(metrics, metric.name,
                            json_pack("{ss ss s{}}", "type", type, "help", metric.help, "lines"));
    return json_object_get(json_object_get(metrics, metric.name), "lines");
}

/* The caller frees it. `bound` is a bucket's, or NULL. */
static char *line_name(struct metric metric, const char *suffix, const char *bound)
{
    char *name = NULL;
    size_t size;
    FILE *text = open_memstream(&name, &size);
    char separator = '{';
    const char *label;
    json_t *value;

    if (!text)
        abort();
    fprintf(text, "%s%s", metric.name, suffix);
    json_object_foreach ((json_t *)metric.labels, label, value) {
        fprintf(text, "%c%s=\"", separator, label);
        for (const char *at = json_string_value(value); *at; at++)
            fprintf(text, strchr("\"\\", *at) ? "\\%c" : "%c", *at);
        fputc('"', text);
        separator = ',';
    }
    fprintf(text, bound ? ",le=\"%s\"}" : "}", bound);
    fclose(text);
    return name;
}

static void add(json_t *lines, char *name, double more)
{
    json_object_set_new(lines, name,
                        json_real(json_number_value(json_object_get(lines, name)) + more));
    free(name);
}

void metrics_count(json_t *metrics, struct metric metric, int64_t more)
{
    add(lines_of(metrics, metric, "counter"), line_name(metric, "", NULL), (double)more);
}

void metrics_set(json_t *metrics, struct metric metric, double value)
{
    char *name = line_name(metric, "", NULL);

    json_object_set_new(lines_of(metrics, metric, "gauge"), name, number_json(value));
    free(name);
}

void metrics_observe(json_t *metrics, struct metric metric, struct tally *times)
{
    json_t *lines = lines_of(metrics, metric, "histogram");
    struct bins bins = tally_bins(times);
    int64_t within = 0;
    double sum_ns = 0;
    size_t next = 0;

    for (int64_t decade = 0, scale = 1; decade < DECADES; decade++, scale *= 10) {
        for (size_t step = 0; step < COUNT_OF(first_decade_ns); step++) {
            int64_t bound_ns = first_decade_ns[step] * scale;
            char bound[16];

            for (; next < bins.size && bins.items[next].value <= bound_ns; next++)
                within += bins.items[next].count;
            snprintf(bound, sizeof(bound), "%g", (double)bound_ns / 1e9);
            add(lines, line_name(metric, "_bucket", bound), (double)within);
        }
    }
    for (size_t i = 0; i < bins.size; i++)
        sum_ns += (double)bins.items[i].value * (double)bins.items[i].count;
    add(lines, line_name(metric, "_bucket", "+Inf"), (double)times->count);
    add(lines, line_name(metric, "_sum", NULL), sum_ns / 1e9);
    add(lines, line_name(metric, "_count", NULL), (double)times->count);
    free(bins.items);
}

void metrics_print(const json_t *metrics, FILE *file)
{
    const char *family_name;
    json_t *family;

    json_object_foreach ((json_t *)metrics, family_name, family) {
        const char *name;
        json_t *value;

        fprintf(file, "# HELP %s %s\n# TYPE %s %s\n", family_name, member_text(family, "help"),
                family_name, member_text(family, "type"));
        json_object_foreach (json_object_get(family, "lines"), name, value)
            fprintf(file, json_is_number(value) ? "%s %.15g\n" : "%s NaN\n", name,
                    json_number_value(value));
    }
}
