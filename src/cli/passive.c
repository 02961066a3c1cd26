#include "cli/passive.h"

#include "cli/command.h"
#include "core/text.h"
#include "core/units.h"

const char *passive_stamp_name(const struct options *options, bool live, enum stamp_source source)
{
    if (options->switch_stamps)
        return switch_format_names[options->switch_stamps];
    return live ? stamp_source_names[source] : "file";
}

void passive_begin_run(struct run_writer *writer, const char *path, json_t *conditions,
                       enum stamp_source source, unsigned points)
{
    uint32_t columns = 1U << COLUMN_SERIES;

    for (enum stamp_point point = T1; point < STAMP_POINTS; point++)
        columns |= points >> point & 1 ? stamp_column_bit(point, source) : 0;
    json_object_update_new(conditions, json_pack("{ss ss ss si}", "path", path, "label", path,
                                                 "version", TWOHOP_VERSION, "window", 1));
    run_writer_begin(writer, conditions, columns);
    json_decref(conditions);
}

bool passive_end_run(struct run_writer *writer, const json_t *result, const char *const *keys,
                     struct error *error)
{
    json_t *ending = json_pack("{sb sO}", "complete", true, "warnings", result_warnings(result));

    for (; *keys; keys++)
        if (json_object_get(result, *keys))
            json_object_set(ending, *keys, json_object_get(result, *keys));
    run_writer_amend(writer, ending);
    json_decref(ending);
    return run_writer_flush(writer, error);
}

bool passive_count_packets(struct decode_counts counts, const struct source_counts *source,
                           json_t *result, struct error *error)
{
    json_object_update_new(
        result, json_pack("{sI so? sI sI sI sI}", "packets", (json_int_t)counts.packets, "dropped",
                          source->knows_drops ? json_integer(source->dropped) : NULL, "truncated",
                          (json_int_t)counts.truncated + source->cut, "duplicates",
                          (json_int_t)counts.duplicates, "unstamped", (json_int_t)counts.unstamped,
                          "undecoded", (json_int_t)counts.undecoded));
    if (source->dropped > 0)
        warn_once(
            result_warnings(result),
            "the capture dropped %s packets, so some that were sent or answered seem not to be",
            format_count(source->dropped).text);
    return counts.unstamped == 0 || counts.datagrams > 0 ||
           FAIL(error, "no packet has a usable stamp (source: %s)",
                member_text(result, "stamps")) ||
           ADVISE(error, "check --switch-stamps and that the snap length keeps any trailer; if the "
                         "NIC stamps nothing, use --stamps kernel");
}
