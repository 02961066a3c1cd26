#include "analysis/import/library.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/stats/breakdown.h"
#include "analysis/import/saved_passive.h"
#include "analysis/import/saved_runs.h"
#include "analysis/clock/skew.h"
#include "core/text.h"

struct gathering {
    struct run_samples samples;
    size_t capacity;
    size_t round_start;
    const struct saved_run *saved;
    const char *series; /* of a capture */
};

struct bins bins_of_values(const int64_t *values, size_t count)
{
    struct tally tally = {0};

    for (size_t i = 0; i < count; i++)
        if (values[i] != STAMP_ABSENT)
            tally_add(&tally, values[i]);
    struct bins bins = tally_bins(&tally);

    tally_clear(&tally);
    return bins;
}

static void put_at(struct gathering *gathering, size_t place, int64_t rtt_ns)
{
    struct run_samples *samples = &gathering->samples;

    samples->rtts_ns = grow(samples->rtts_ns, &gathering->capacity, place + 1, sizeof(rtt_ns));
    while (samples->count <= place)
        samples->rtts_ns[samples->count++] = STAMP_ABSENT;
    samples->rtts_ns[place] = rtt_ns;
}

static void gather(void *context, const struct sample *sample)
{
    struct gathering *gathering = context;
    int64_t rtt_ns = sample_has_rtt(sample) ? sample_rtt_ns(sample) : STAMP_ABSENT;

    if (gathering->series &&
        strcmp(gathering->series, saved_run_series_name(gathering->saved, sample->series)) == 0)
        put_at(gathering, gathering->samples.count, rtt_ns);
    else if (!gathering->series && (uint64_t)sample->sequence < gathering->saved->size)
        put_at(gathering, gathering->round_start + (size_t)sample->sequence, rtt_ns);
}

static void visit_run(const struct run_file *file, json_t *run,
                      const struct library_visitor *visitor)
{
    const struct saved_run *first = &file->runs[member_integer(run, "run")];
    json_t *row = json_object_get(first->conditions, "row");
    struct gathering gathering = {.series = saved_run_is_passive(first) ? member_text(run, "label")
                                                                        : NULL};
    struct run_samples *samples = &gathering.samples;

    for (gathering.saved = first; gathering.saved < file->runs + file->count; gathering.saved++) {
        if (gathering.saved > first &&
            !json_equal(row, json_object_get(gathering.saved->conditions, "row")))
            continue;
        /* A gap between rounds, so that no jitter spans two. */
        gathering.round_start = samples->count + (samples->count > 0);
        saved_run_replay(gathering.saved, (struct sample_sink){gather, &gathering});
    }
    samples->jitters_ns = allocate(samples->count, sizeof(int64_t));
    for (size_t i = 0; i < samples->count; i++)
        samples->jitters_ns[i] = i == 0 || gathering.series ||
                                         samples->rtts_ns[i] == STAMP_ABSENT ||
                                         samples->rtts_ns[i - 1] == STAMP_ABSENT
                                     ? STAMP_ABSENT
                                     : difference(samples->rtts_ns[i], samples->rtts_ns[i - 1]);
    visitor->visit(visitor->context, run, samples);
    free(samples->rtts_ns);
    free(samples->jitters_ns);
}

static void add_skew(const struct input *input, json_t *run, json_t *warnings)
{
    json_t *skew = json_object();
    struct exchanges exchanges;
    struct error error;

    if (exchanges_read(&exchanges, input, warnings, &error) &&
        skew_analyse(&exchanges, false, skew, warnings, &error))
        json_object_set(run, "skew", skew);
    else
        warn_once(warnings, "%s", error.message);
    exchanges_free(&exchanges);
    json_decref(skew);
}

static bool clashes(const json_t *runs, const json_t *earlier)
{
    for (size_t i = 0; i < json_array_size(runs); i++)
        for (size_t j = 0; j < json_array_size(earlier); j++)
            if (json_equal(json_object_get(json_array_get(runs, i), "label"),
                           json_object_get(json_array_get(earlier, j), "label")) &&
                json_equal(json_object_get(json_array_get(runs, i), "size"),
                           json_object_get(json_array_get(earlier, j), "size")))
                return true;
    return false;
}

/* Without its folder, unless an earlier file has the same name. */
static const char *shortest_name(const json_t *earlier, const char *path)
{
    for (size_t i = 0; i < json_array_size(earlier); i++)
        if (strcmp(basename(member_text(json_array_get(earlier, i), "file")), basename(path)) == 0)
            return path;
    return basename(path);
}

static void take_runs(json_t *all, json_t *runs, const char *path)
{
    bool needs_file = clashes(runs, all);
    const char *file = shortest_name(all, path);
    json_t *run;
    size_t index;

    json_array_foreach (runs, index, run) {
        const json_t *conditions = json_object_get(run, "conditions");
        const char *label = json_object_get(conditions, "group") ? member_text(conditions, "target")
                            : json_object_get(run, "label")      ? member_text(run, "label")
                                                                 : member_text(run, "path");

        json_object_set_new(run, "file", text_json("%s", path));
        json_object_set_new(
            run, "name", needs_file ? text_json("%s (%s)", label, file) : text_json("%s", label));
        json_array_append(all, run);
    }
}

static bool read_file(json_t *all, const struct input *input, const char *path,
                      const struct library_visitor *visitor, json_t *warnings, struct error *error)
{
    json_t *runs = input_summarise(input, warnings, error);
    struct run_file file = {0};
    bool done = runs && (!visitor || run_file_open(&file, input, warnings, error));
    json_t *run;
    size_t index;

    take_runs(all, runs, path);
    json_array_foreach (runs, index, run) {
        if (!done || !visitor || !json_object_get(run, "run") ||
            (size_t)member_integer(run, "run") >= file.count)
            continue;
        visit_run(&file, run, visitor);
        if (member_flag(json_object_get(run, "conditions"), "skew"))
            add_skew(input, run, warnings);
    }
    run_file_close(&file);
    json_decref(runs);
    return done;
}

json_t *library_read(const char *const *paths, size_t count, const struct import_hints *hints,
                     const struct library_visitor *visitor, json_t *warnings, struct error *error)
{
    json_t *all = json_array();
    bool done = true;

    for (size_t i = 0; i < count && done; i++) {
        struct input input;
        json_t *own = json_array();
        size_t known = json_array_size(all);

        done = import_open(&input, paths[i], hints, error);
        if (done) {
            done = read_file(all, &input, paths[i], visitor, own, error);
            input_close(&input);
        }
        for (size_t run = known; run < json_array_size(all); run++)
            json_object_set_new(json_array_get(all, run), "file_number",
                                json_integer((json_int_t)i));
        warn_all(warnings, count > 1 ? paths[i] : "", own);
        json_decref(own);
    }
    if (done)
        return all;
    json_decref(all);
    return NULL;
}
