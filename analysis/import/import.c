#include <ctype.h>
#include <stdlib.h>

#include "analysis/import/importer.h"
#include "core/run_file/run_reader.h"
#include "core/text.h"
#include "core/units.h"

enum {
    LINES_TO_RECOGNISE = 500
};

/* The last takes whatever no other knows. */
static const struct importer *const importers[] = {
    &perftest_importer, &ddsperf_importer, &sockperf_importer, &irtt_importer,
    &ping_importer,     &opendds_importer, &table_importer,
};

void import_add(struct import *import, int64_t rtt_ns)
{
    import->rtts_ns = grow(import->rtts_ns, &import->capacity, import->count + 1, sizeof(rtt_ns));
    import->rtts_ns[import->count++] = rtt_ns;
}

static json_t *conditions_of(const struct import *import)
{
    return json_pack("{ss ss so so? so sb sI si}", "path", import->tool, "imported", import->tool,
                     "label", text_json("%s", basename(import->name)), "size",
                     import->size > 0 ? json_integer(import->size) : NULL, "warnings",
                     json_copy(import->warnings), "complete", true, "duplicates",
                     (json_int_t)import->duplicates, "window", 1);
}

void import_end_samples(struct import *import)
{
    json_t *conditions = conditions_of(import);
    struct sample sample;

    if (import->count > 0)
        run_writer_begin(import->writer, conditions,
                         stamp_column_bit(T1, STAMP_USER) | stamp_column_bit(T4, STAMP_USER));
    for (size_t i = 0; i < import->count; i++) {
        sample_clear(&sample, (int64_t)i);
        sample.flags = import->rtts_ns[i] == STAMP_ABSENT ? 0 : SAMPLE_ANSWERED;
        sample.at[T1].ns[STAMP_USER] = 0;
        sample.at[T4].ns[STAMP_USER] = import->rtts_ns[i];
        run_writer_put(import->writer, &sample);
    }
    json_decref(conditions);
    import->count = 0;
    import->duplicates = 0;
}

struct distribution unknown_distribution(void)
{
    struct distribution unknown = distribution_of((struct bins){0});

    unknown.min = unknown.max = STAMP_ABSENT;
    return unknown;
}

void import_summary(struct import *import, const struct distribution *rtt, int64_t sent)
{
    json_t *conditions = conditions_of(import);
    json_t *figures = distribution_json(rtt);
    double count = rtt->count > 0 ? (double)rtt->count : NAN;
    double all = sent > 0 ? (double)sent : NAN;

    json_object_update_new(
        figures, json_pack("{so so? so?}", "count", number_json(count), "min_ns",
                           rtt->min == STAMP_ABSENT ? NULL : json_integer(rtt->min), "max_ns",
                           rtt->max == STAMP_ABSENT ? NULL : json_integer(rtt->max)));
    json_object_set_new(conditions, "summary",
                        json_pack("{so so so so}", "sent", number_json(all), "received",
                                  number_json(count), "lost", number_json(all - count), "rtt",
                                  figures));
    run_writer_begin(import->writer, conditions, 0);
    json_decref(conditions);
}

double import_doubling(struct import *import)
{
    warn_once(import->warnings, "%s gives half round trips; they are doubled here", import->tool);
    return 2;
}

double import_number(const char *text, const char **end)
{
    char copy[64];
    char *stop;

    text += strspn(text, " \t");
    snprintf(copy, sizeof(copy), "%.*s", (int)strspn(text, "0123456789.,eE+-"), text);
    char *comma = strchr(copy, ',');

    if (comma && isdigit((unsigned char)comma[1]))
        *comma = '.';
    double number = strtod(copy, &stop);

    if (end)
        *end = text + (stop - copy);
    return stop > copy && isfinite(number) ? number : NAN;
}

double number_after(const char *line, const char *word)
{
    const char *at = strcasestr(line, word);

    return at ? import_number(at + strlen(word), NULL) : NAN;
}

double time_after(const char *line, const char *word)
{
    const char *at = strcasestr(line, word);
    double number = at ? import_number(at + strlen(word), &at) : NAN;
    char unit[16] = "";

    if (at && sscanf(at, " %15[^ \t,;]", unit) == 1 && heading_unit_ns(unit, "") > 0)
        return number * (double)heading_unit_ns(unit, "");
    return NAN;
}

bool import_refuse(struct import *import, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_t *cause = text_json_list(format, arguments);

    va_end(arguments);
    error_set(import->error, STATUS_USAGE, "%s, line %zu: %s", import->name,
              import->text.line_number, json_string_value(cause));
    json_decref(cause);
    return false;
}

static const struct importer *recognise(struct text_table *text)
{
    const struct importer *found = NULL;
    const char *start = text->at;

    for (int lines = 0; !found && lines < LINES_TO_RECOGNISE && text_table_next(text); lines++)
        for (size_t i = 0; !found && importers[i]->recognises; i++)
            found = importers[i]->recognises(text->line) ? importers[i] : NULL;
    text->at = start;
    text->line_number = 0;
    return found ? found : importers[COUNT_OF(importers) - 1];
}

static bool convert(struct import *import)
{
    const struct importer *importer = recognise(&import->text);

    import->tool = importer->tool;
    if (!importer->read(import))
        return false;
    import_end_samples(import);
    return (run_writer_has_run(import->writer) ||
            REFUSE(import->error, "%s looks like a result of %s, but holds no latency",
                   import->name, import->tool)) &&
           run_writer_flush(import->writer, import->error);
}

bool import_open(struct input *input, const char *path, const struct import_hints *hints,
                 struct error *error)
{
    struct input text;

    if (!input_open(input, path, error))
        return false;
    if (run_file_recognise(input))
        return true;
    text = *input;
    struct import *import = allocate(1, sizeof(*import));

    import->name = text.name;
    import->hints = hints;
    import->error = error;
    import->warnings = json_array();
    import->writer = run_writer_create(NULL, false, error);
    bool done =
        import->writer && text_table_open(&import->text, &text, error) && convert(import) &&
        input_from_descriptor(input, run_writer_descriptor(import->writer), text.name, error);

    text_table_close(&import->text);
    run_writer_destroy(import->writer);
    json_decref(import->warnings);
    free(import->rtts_ns);
    free(import);
    input_close(&text);
    return done;
}
