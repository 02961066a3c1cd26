#include "analysis/import/saved_runs.h"

#include <stdlib.h>

#include "analysis/stats/interval.h"
#include "analysis/import/saved_passive.h"
#include "analysis/stats/summary.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

/* The row of a comparison that a run is a round of, or -1. */
static int64_t row_of(const struct saved_run *run)
{
    return json_object_get(run->conditions, "round") ? member_integer(run->conditions, "row") : -1;
}

/* Pools run `first` with the later rounds of its row, and marks them all as done. */
static json_t *summarise_from(const struct run_file *file, size_t first, bool *done,
                              json_t *warnings)
{
    struct summary *summary = summary_create(false);
    int64_t row = row_of(&file->runs[first]);

    for (size_t i = first; i < (row < 0 ? first + 1 : file->count); i++) {
        if (row_of(&file->runs[i]) != row)
            continue;
        summary_begin_round(summary, file->runs[i].conditions);
        saved_run_replay(&file->runs[i], summary_sink(summary));
        summary_end_round(summary, file->runs[i].conditions);
        done[i] = true;
    }
    json_t *run = summary_json(summary, warnings);

    summary_destroy(summary);
    return run;
}

/* What tells a run from the others in its file. */
static struct label subject_of(const json_t *run)
{
    const json_t *conditions = json_object_get(run, "conditions");
    struct label subject;

    snprintf(subject.text, sizeof(subject.text),
             member_flag(conditions, "sweep") ? "%s, %d B" : "%s",
             json_object_get(conditions, "group") ? member_text(conditions, "target")
                                                  : member_text(run, "label"),
             (int)member_integer(run, "size"));
    return subject;
}

static json_t *summarise_all(const struct run_file *file, json_t *warnings)
{
    json_t *runs = json_array();
    bool *done = allocate(file->count, sizeof(*done));

    for (size_t i = 0; i < file->count; i++) {
        json_t *throughput = json_object_get(file->runs[i].conditions, "throughput");

        if (json_is_object(throughput)) {
            warn_all(warnings, "", json_object_get(throughput, "warnings"));
            json_array_append(runs, throughput);
            continue;
        }
        if (saved_run_is_passive(&file->runs[i])) {
            saved_passive_summarise(&file->runs[i], runs, warnings);
            continue;
        }
        if (done[i])
            continue;
        json_t *own = json_array();
        json_t *run = summarise_from(file, i, done, own);

        warn_all(warnings,
                 file->count > 1 && !json_object_get(file->runs[i].conditions, "imported")
                     ? subject_of(run).text
                     : "",
                 own);
        if (!json_object_get(file->runs[i].conditions, "summary"))
            json_object_set_new(run, "run", json_integer((json_int_t)i));
        json_array_append_new(runs, run);
        json_decref(own);
    }
    if (row_of(&file->runs[0]) >= 0)
        comparison_add_intervals(runs);
    free(done);
    return runs;
}

json_t *input_summarise(const struct input *input, json_t *warnings, struct error *error)
{
    struct run_file file;
    json_t *runs =
        run_file_open(&file, input, warnings, error) ? summarise_all(&file, warnings) : NULL;

    run_file_close(&file);
    return runs;
}

json_t *saved_run_summarise(const struct saved_run *run, json_t *warnings)
{
    struct saved_run only = *run;
    bool done;

    return summarise_from(&(struct run_file){&only, 1}, 0, &done, warnings);
}

json_t *descriptor_summarise(int descriptor, json_t *warnings, struct error *error)
{
    struct input input;

    if (!input_from_descriptor(&input, descriptor, "the run file", error))
        return NULL;
    json_t *runs = input_summarise(&input, warnings, error);

    input_close(&input);
    return runs;
}
