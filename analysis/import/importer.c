#include "analysis/import/importer.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/json/distribution_json.h"

/* The caller frees it. */
static json_t *header_of(const struct import *import)
{
    json_t *header = json_object();

    set_text(header, "path", import->tool);
    set_text(header, "imported", import->tool);
    set_text(header, "label", basename(import->name));
    set_positive(header, "size", (double)import->size);
    set_member(header, "warnings", texts_json(&import->warnings.sentences));
    set_flag(header, "complete", true);
    set_integer(header, "duplicates", import->duplicates);
    set_integer(header, "window", 1);
    return header;
}

void import_summary(struct import *import, const struct distribution *rtt, int64_t sent)
{
    json_t *header = header_of(import);
    json_t *summary = set_object(header, "summary");

    set_positive(summary, "sent", (double)sent);
    set_positive(summary, "received", (double)rtt->count);
    set_integer(summary, "lost", sent > 0 && rtt->count > 0 ? sent - rtt->count : COUNT_UNKNOWN);
    set_member(summary, "rtt", reported_distribution_json(rtt));
    run_writer_begin(import->writer, header, 0);
    json_decref(header);
}

void import_add(struct import *import, int64_t rtt_ns)
{
    import->rtts_ns = grow(import->rtts_ns, &import->capacity, import->count + 1, sizeof(rtt_ns));
    import->rtts_ns[import->count++] = rtt_ns;
}

void import_end_samples(struct import *import)
{
    json_t *header = header_of(import);
    struct sample sample;

    if (import->count > 0)
        run_writer_begin(import->writer, header,
                         stamp_column_bit(T1, STAMP_USER) | stamp_column_bit(T4, STAMP_USER));
    for (size_t i = 0; i < import->count; i++) {
        sample_clear(&sample, (int64_t)i);
        sample.flags = import->rtts_ns[i] == STAMP_ABSENT ? 0 : SAMPLE_ANSWERED;
        sample.at[T1].ns[STAMP_USER] = 0;
        sample.at[T4].ns[STAMP_USER] = import->rtts_ns[i];
        run_writer_put(import->writer, &sample);
    }
    json_decref(header);
    import->count = 0;
    import->duplicates = 0;
}

double import_doubling(struct import *import)
{
    warn_once(&import->warnings, "%s gives half round trips; they are doubled here", import->tool);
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
    struct text cause = {0};
    va_list arguments;

    va_start(arguments, format);
    text_add_list(&cause, format, arguments);
    va_end(arguments);
    return REFUSE(import->error, "%s, line %zu: %s", import->name, import->text.line_number,
                  cause.chars);
}
