#include "analysis/import/saved_passive.h"

#include <string.h>

#include "analysis/stats/breakdown.h"
#include "analysis/clock/one_way.h"
#include "analysis/stats/summary.h"
#include "core/text.h"

enum {
    SERIES_LIMIT = 64
};

struct series {
    struct summary *summaries[SERIES_LIMIT];
    int64_t counts[SERIES_LIMIT];
    const json_t *conditions;
};

bool saved_run_is_passive(const struct saved_run *run)
{
    return json_is_array(json_object_get(run->conditions, "series"));
}

static void take_round_trip(void *context, const struct sample *sample)
{
    struct series *series = context;
    struct sample renumbered = *sample;

    if (sample->series < 0 || sample->series >= SERIES_LIMIT)
        return;
    struct summary **summary = &series->summaries[sample->series];

    if (!*summary) {
        *summary = summary_create(false);
        summary_begin_round(*summary, series->conditions);
    }
    renumbered.sequence = series->counts[sample->series]++;
    summary_sink(*summary).put(*summary, &renumbered);
}

static json_t *flows_of(const json_t *flows, const char *protocol)
{
    json_t *own = json_array();
    json_t *flow;
    size_t index;

    json_array_foreach (flows, index, flow)
        if (strcmp(member_text(flow, "protocol"), protocol) == 0)
            json_array_append(own, flow);
    return own;
}

static void summarise_capture(const struct saved_run *run, json_t *runs, json_t *warnings)
{
    json_t *conditions = json_copy(run->conditions);
    struct series series = {.conditions = conditions};

    json_object_del(conditions, "flows");
    saved_run_replay(run, (struct sample_sink){take_round_trip, &series});
    for (size_t i = 0; i < SERIES_LIMIT; i++) {
        if (!series.summaries[i])
            continue;
        summary_end_round(series.summaries[i], conditions);
        json_t *own_warnings = json_array();
        json_t *summary = summary_json(series.summaries[i], own_warnings);

        json_object_set_new(summary, "label",
                            text_json("%s", saved_run_series_name(run, (int64_t)i)));
        json_object_set_new(
            summary, "flows",
            flows_of(json_object_get(run->conditions, "flows"), member_text(summary, "label")));
        json_object_set_new(summary, "run", json_integer(0));
        json_array_append_new(runs, summary);
        warn_all(warnings, "", own_warnings);
        json_decref(own_warnings);
        summary_destroy(series.summaries[i]);
    }
    json_decref(conditions);
}

static void take_passage(void *context, const struct sample *sample)
{
    struct crossings *crossings = context;
    bool forward = sample->series == 0;
    const int64_t *near = sample->at[forward ? T1 : T4].ns;
    const int64_t *far = sample->at[forward ? T2 : T3].ns;

    for (int source = 0; source < STAMP_SOURCES; source++)
        if (near[source] != STAMP_ABSENT && far[source] != STAMP_ABSENT)
            crossings_add(crossings, near[source], far[source], forward,
                          (uint32_t)sample->sequence);
}

static void summarise_transit(const struct saved_run *run, json_t *runs, json_t *warnings)
{
    json_t *summary = json_copy(run->conditions);
    struct crossings crossings = {0};
    struct error error;

    saved_run_replay(run, (struct sample_sink){take_passage, &crossings});
    warn_all(warnings, "", json_object_get(summary, "warnings"));
    json_object_del(summary, "warnings");
    json_object_del(summary, "columns");
    json_object_set_new(summary, "matched", json_integer((json_int_t)crossings.count));
    if (crossings.count > 0 && !one_way_analyse(&crossings, member_flag(summary, "synchronised"),
                                                summary, warnings, &error))
        warn_once(warnings, "%s", error.message);
    json_array_append_new(runs, summary);
    crossings_free(&crossings);
}

void saved_passive_summarise(const struct saved_run *run, json_t *runs, json_t *warnings)
{
    if (strcmp(member_text(run->conditions, "path"), "transit") == 0)
        summarise_transit(run, runs, warnings);
    else
        summarise_capture(run, runs, warnings);
}
