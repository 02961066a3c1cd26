#include "analysis/report/csv.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "analysis/stats/breakdown.h"
#include "analysis/import/saved_runs.h"
#include "core/text.h"

struct export
{
    FILE *output;
    uint32_t columns;
    int64_t rows;

    size_t run;
    const struct saved_run *saved;
    bool believed;
    struct splitter splitter;
};

/* A spreadsheet would take a leading =, +, - or @ for a formula. */
static void put_text(FILE *output, const char *text)
{
    bool formula = *text && strchr("=+-@", *text);

    if (!formula && !strpbrk(text, "\",")) {
        fputs(text, output);
        return;
    }
    fputs(formula ? "\"'" : "\"", output);
    for (; *text; text++)
        fprintf(output, *text == '"' ? "\"%c" : "%c", *text);
    fputc('"', output);
}

static void put_time(FILE *output, int64_t ns)
{
    if (ns == STAMP_ABSENT)
        fputc(',', output);
    else
        fprintf(output, ",%" PRId64, ns);
}

static const char *status_of(const struct sample *sample)
{
    if (sample->flags & SAMPLE_UNSENT)
        return "unsent";
    if (!sample_has_rtt(sample))
        return sample->flags & SAMPLE_ANSWERED ? "one_way" : "lost";
    return sample->flags & SAMPLE_LATE ? "late" : "answered";
}

static void put_row(void *context, const struct sample *sample)
{
    struct export *export = context;
    const union sample_row row = {.sample = *sample};
    FILE *output = export->output;
    bool answered = sample_has_rtt(sample);
    char label[256];

    if (ferror(output))
        return;
    int64_t parts[PARTS];
    bool split = answered && export->believed &&
                 sample_split(&export->splitter, sample, parts) == SPLIT_DONE;

    fprintf(output, "%zu,", export->run);
    snprintf(label, sizeof(label), "%s", saved_run_series_name(export->saved, sample->series));
    text_sanitise(label);
    put_text(output, label);
    fprintf(output, ",%" PRId64 ",%s", sample->sequence, status_of(sample));
    put_time(output, answered ? sample_rtt_ns(sample) : STAMP_ABSENT);
    put_time(output, answered && sample->due_ns != STAMP_ABSENT
                         ? difference(sample->at[T4].ns[STAMP_USER], sample->due_ns)
                         : STAMP_ABSENT);
    for (int part = 0; part < PARTS; part++)
        put_time(output, split ? parts[part] : STAMP_ABSENT);
    for (int column = COLUMN_FLAGS; column < SAMPLE_COLUMNS; column++)
        if (export->columns >> column & 1)
            put_time(output, row.columns[column]);
    fputc('\n', output);
    export->rows++;
}

static void put_heading(const struct export *export)
{
    fputs("run,label,sequence,status,rtt_ns,rtt_from_schedule_ns", export->output);
    for (int part = 0; part < PARTS; part++)
        fprintf(export->output, ",%s%s_ns", part_names[part], part == PART_NETWORK ? "_rtt" : "");
    for (int column = COLUMN_FLAGS; column < SAMPLE_COLUMNS; column++)
        if (export->columns >> column & 1)
            fprintf(export->output, ",%s", sample_column_names[column]);
    fputc('\n', export->output);
}

int64_t csv_write_samples(FILE *output, const struct run_file *file, json_t *warnings)
{
    struct export export = {.output = output};

    for (size_t i = 0; i < file->count; i++)
        export.columns |= file->runs[i].columns;
    put_heading(&export);
    for (; export.run < file->count && !ferror(output); export.run++) {
        const struct saved_run *run = &file->runs[export.run];
        json_t *summary = saved_run_summarise(run, warnings);

        export.believed = json_is_object(json_object_get(summary, "network_rtt"));
        export.saved = run;
        export.splitter = splitter_for(run->conditions);
        saved_run_settle(run, (struct sample_sink){put_row, &export});
        json_decref(summary);
    }
    return export.rows;
}

static void put_member(FILE *output, const json_t *object, const char *key)
{
    fprintf(output, isfinite(member_number(object, key)) ? ",%.15g" : ",",
            member_number(object, key));
}

int64_t csv_write_summary(FILE *output, const json_t *runs)
{
    static const char *const counts[] = {"size", "sent", "received", "lost", "late", "duplicates"};
    static const char *const figures[] = {"rtt", "network_rtt", "jitter"};
    static const char *const keys[] = {"min_ns",    "median_ns",   "mean_ns", "stddev_ns",
                                       "mad_ns",    "p90_ns",      "p99_ns",  "p99_9_ns",
                                       "p99_99_ns", "p99_9999_ns", "max_ns"};
    int64_t rows = 0;

    fputs("file,label", output);
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        fprintf(output, ",%s", counts[i]);
    for (size_t i = 0; i < COUNT_OF(figures) * COUNT_OF(keys); i++)
        fprintf(output, ",%s_%s", figures[i / COUNT_OF(keys)], keys[i % COUNT_OF(keys)]);
    for (size_t index = 0; index < json_array_size(runs); index++) {
        const json_t *run = json_array_get(runs, index);

        if (!json_object_get(run, "rtt"))
            continue;
        fputc('\n', output);
        put_text(output, member_text(run, "file"));
        fputc(',', output);
        put_text(output, member_text(run, "name"));
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            put_member(output, run, counts[i]);
        for (size_t i = 0; i < COUNT_OF(figures) * COUNT_OF(keys); i++)
            put_member(output, json_object_get(run, figures[i / COUNT_OF(keys)]),
                       keys[i % COUNT_OF(keys)]);
        rows++;
    }
    fputc('\n', output);
    return rows;
}
