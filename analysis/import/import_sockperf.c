/* sockperf's --full-log. Its two times give the full round trip, whatever its last column holds. */
#include "analysis/import/importer.h"
#include "core/text.h"

static bool recognises(const char *line)
{
    return strcasestr(line, "txTime(sec)") && strcasestr(line, "rxTime(sec)");
}

static bool read_row(struct import *import, size_t column)
{
    const struct text_table *text = &import->text;
    int64_t sent_ns;
    int64_t received_ns;

    if (!field_time_ns(text_table_field(text, column), SECOND, &sent_ns) ||
        !field_time_ns(text_table_field(text, column + 1), SECOND, &received_ns) ||
        (received_ns != 0 && received_ns < sent_ns))
        return import_refuse(import, "the row has no sound txTime and rxTime");
    import_add(import, received_ns == 0 ? STAMP_ABSENT : difference(received_ns, sent_ns));
    return true;
}

static bool read_all(struct import *import)
{
    struct text_table *text = &import->text;
    size_t column = SIZE_MAX;

    while (text_table_next(text)) {
        double size = number_after(text->line, "--msg-size=");
        double dropped = number_after(text->line, "dropped messages =");

        if (size >= 1 && size < 1e9) {
            import_end_samples(import);
            import->size = (int64_t)size;
        } else if (dropped > 0) {
            warn_once(&import->warnings, "sockperf also counted %.0f dropped messages", dropped);
        } else if (recognises(text->line)) {
            import_end_samples(import);
            for (column = 0;
                 column < text->field_count && !strcasestr(text->fields[column], "txTime");)
                column++;
            if (strcasestr(text->line, "latency("))
                import_doubling(import);
        } else if (column != SIZE_MAX &&
                   (isfinite(import_number(text->fields[0], NULL)) ||
                    isfinite(import_number(text_table_field(text, column), NULL))) &&
                   !read_row(import, column)) {
            return false;
        }
    }
    return true;
}

const struct importer sockperf_importer = {"sockperf", recognises, read_all};
