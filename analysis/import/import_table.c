/* A plain table with a column of round trips, such as rtt_ns or "RTT (µs)". */
#include "analysis/import/importer.h"
#include "core/text.h"

enum {
    LINES_ABOVE_HEADING = 100
};

struct layout {
    char heading[128];
    size_t column;
    size_t width;
    double scale; /* to the nanoseconds of a round trip */

    /* What the values have shown of their decimal mark. */
    bool has_point;
    bool has_comma;
    bool comma_is_decimal;
};

static const struct {
    const char *name;
    enum measure measure;
} known[] = {
    {"rtt", MEASURE_ROUND_TRIP},
    {"round trip time", MEASURE_ROUND_TRIP},
    {"round-trip time", MEASURE_ROUND_TRIP},
    {"round trip", MEASURE_ROUND_TRIP},
    {"round_trip", MEASURE_ROUND_TRIP},
    {"round-trip", MEASURE_ROUND_TRIP},
    {"roundtrip", MEASURE_ROUND_TRIP},
    {"latency", MEASURE_UNSAID},
    {"delay", MEASURE_UNSAID},
};

/* The unit that a heading ends with, or 0. */
static int64_t trailing_unit_ns(const char *heading)
{
    for (const char *at = heading; (at = strpbrk(at, " _([/")); at++)
        if (heading_unit_ns(at, "") > 0)
            return heading_unit_ns(at, "");
    return 0;
}

/* How well a heading suits: 0 not at all, and a round trip better than a mere latency. */
static int rank_of(const struct import *import, const char *heading, enum measure *measure)
{
    const char *wanted = import->hints->column;

    *measure = MEASURE_UNSAID;
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (heading_unit_ns(heading, known[i].name) < 0)
            continue;
        *measure = known[i].measure;
        if (!wanted)
            return *measure == MEASURE_ROUND_TRIP ? 2 : 1;
    }
    return wanted && heading_unit_ns(heading, wanted) >= 0;
}

static bool settle_scale(struct import *import, struct layout *layout, enum measure measure)
{
    const struct import_hints *hints = import->hints;
    int64_t unit_ns = trailing_unit_ns(layout->heading);

    if (unit_ns == 0 && hints->unit_ns == 0)
        return import_refuse(import, "'%s' has no unit; give it with --unit ns, us, ms or s",
                             layout->heading);
    measure = measure == MEASURE_UNSAID ? hints->measure : measure;
    if (measure == MEASURE_UNSAID)
        return import_refuse(import,
                             "'%s' could be either; say which with --measure round-trip or "
                             "--measure one-way",
                             layout->heading);
    layout->scale = (double)(unit_ns ? unit_ns : hints->unit_ns) *
                    (measure == MEASURE_ONE_WAY ? import_doubling(import) : 1);
    return true;
}

static bool find_heading(struct import *import, struct layout *layout)
{
    struct text_table *text = &import->text;
    size_t passed_over = 0;

    for (int lines = 0; lines < LINES_ABOVE_HEADING && text_table_next(text); lines++) {
        /* A heading by itself can have spaces in it; a title is longer than its columns' names. */
        bool alone = text->guessed == ' ' && rank_of(import, text->line, &(enum measure){0}) > 0;
        enum measure measure = MEASURE_UNSAID;
        int best = 0;
        int ties = 0;

        for (size_t column = 0; column < (alone ? 1 : text->field_count); column++) {
            const char *heading = alone ? text->line : text->fields[column];
            enum measure own;
            int rank = rank_of(import, heading, &own);

            ties += rank > 0 && rank == best;
            if (rank <= best)
                continue;
            *layout = (struct layout){.column = column, .width = alone ? 1 : text->field_count};
            snprintf(layout->heading, sizeof(layout->heading), "%.127s", heading);
            best = rank;
            measure = own;
            ties = 0;
        }
        if (best == 0 || text_table_next_is_words(text)) {
            passed_over = best > 0 ? text->line_number : passed_over;
            continue;
        }
        text->separator = text->guessed;
        return ties == 0 ? settle_scale(import, layout, measure)
                         : import_refuse(import,
                                         "several columns could be meant; name one with --column");
    }
    if (passed_over > 0)
        return REFUSE(import->error, "%s, line %zu: the row under this heading has no number",
                      import->name, passed_over) ||
               ADVISE(import->error, "put any unit in the heading itself, as in RTT (us)");
    return REFUSE(import->error,
                  "%s is not a run file, a known tool's result, or a table with a column %s",
                  import->name, import->hints->column ? import->hints->column : "such as rtt_ns") ||
           ADVISE(import->error,
                  "name a table's column with --column; for packets, use twohop capture");
}

static double read_value(struct import *import, struct layout *layout, const char *field)
{
    enum decimal_mark mark = import->hints->decimal;
    const char *comma = strchr(field, ',');
    char plain[64];
    size_t length = 0;
    const char *end;

    for (const char *at = field; *at && length + 1 < sizeof(plain); at++)
        if (mark == DECIMAL_UNSAID || *at != (mark == DECIMAL_POINT ? ',' : '.'))
            plain[length++] = *at;
    plain[length] = '\0';
    layout->has_point |= strchr(field, '.') != NULL;
    layout->has_comma |= comma != NULL;
    layout->comma_is_decimal |= comma && (strlen(comma) != 4 || comma - field > 3 || *field == '0');
    double value = import_number(plain, &end);

    return *end ? NAN : value;
}

static bool read_all(struct import *import)
{
    struct text_table *text = &import->text;
    struct layout layout;
    size_t empty = 0;

    if (!find_heading(import, &layout))
        return false;
    while (text_table_next(text)) {
        const char *field = text_table_field(text, layout.column);
        double rtt_ns = read_value(import, &layout, field) * layout.scale;

        if (text_table_is_comment(text) || strcmp(field, layout.heading) == 0)
            continue;
        if (*text_table_field(text, layout.width) ||
            (layout.column >= text->field_count && text->guessed == ' '))
            return import_refuse(import, "the row has %zu fields, and the heading %zu",
                                 text->field_count, layout.width);
        if (!is_sound_time(rtt_ns) && !field_is_blank(field))
            return import_refuse(
                import, "'%.40s' is not a round trip%s", field,
                strchr(field, ',')
                    ? "; for thousands separators, name the decimal mark with --decimal"
                    : "");
        empty += field_is_blank(field);
        import_add(import, field_is_blank(field) ? STAMP_ABSENT : llround(rtt_ns));
    }
    if (empty > 0)
        warn_once(&import->warnings, "%zu rows without a value count as lost", empty);
    return import->hints->decimal != DECIMAL_UNSAID || !layout.has_comma ||
           (layout.comma_is_decimal && !layout.has_point) ||
           REFUSE(import->error, "%s: a comma in '%s' could mark thousands or decimals",
                  import->name, layout.heading) ||
           ADVISE(import->error, "name the decimal mark with --decimal point or --decimal comma");
}

const struct importer table_importer = {"table", NULL, read_all};
