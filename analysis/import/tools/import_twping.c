/* The summary of perfSONAR's twping. */
#include "analysis/import/importer.h"

static bool is_round_trip(const char *line)
{
    return strcasestr(line, "round-trip time min/median/max") != NULL;
}

static bool recognises(const char *line)
{
    return strcasestr(line, "twping statistics") || is_round_trip(line);
}

static bool read_figures(struct import *import, struct reported *reported)
{
    static const enum statistic order[] = {STAT_MIN, STAT_MEDIAN, STAT_MAX};
    const char *at = strchr(import->text.line, '=');
    double values[COUNT_OF(order)];
    char unit[8] = "";

    if (reported->received == 0) {
        import_report(import, reported);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(order); i++)
        values[i] = at && *at ? import_number(at + 1, &at) : NAN;
    if (!at || sscanf(at, " %7[^ ,;\t]", unit) != 1 || heading_unit_ns(unit, "") <= 0)
        return import_refuse(import, "the summary is not min/median/max with a unit");
    for (size_t i = 0; i < COUNT_OF(order); i++)
        reported->figures_ns[order[i]] = values[i] * (double)heading_unit_ns(unit, "");
    warn_once(&import->warnings, "twping's round trips leave out its reflector's own time");
    import_report(import, reported);
    return true;
}

static bool read_all(struct import *import)
{
    const char *line = import->text.line;
    struct reported reported = reported_nothing();

    while (text_table_next(&import->text)) {
        if (strcasestr(line, " sent,") && strcasestr(line, " lost")) {
            reported.sent = import_number(line, NULL);
            reported.received = reported.sent - number_after(line, " sent,");
        } else if (is_round_trip(line)) {
            if (!read_figures(import, &reported))
                return false;
            reported = reported_nothing();
        }
    }
    return true;
}

const struct importer twping_importer = {"twping", recognises, read_all};
