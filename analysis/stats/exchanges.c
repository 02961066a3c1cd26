#include "analysis/stats/exchanges.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/stats/breakdown.h"
#include "analysis/import/saved_runs.h"

struct reading {
    struct exchanges *exchanges;
    struct splitter splitter;
};

void exchanges_add(struct exchanges *exchanges, const int64_t ns[STAMP_POINTS], int64_t sample)
{
    if (exchanges->offered++ % (UINT64_C(1) << exchanges->halvings) != 0)
        return;
    if (exchanges->limit > 0 && exchanges->count == exchanges->limit) {
        exchanges->count /= 2;
        exchanges->halvings++;
        for (size_t i = 0; i < exchanges->count; i++)
            exchanges->items[i] = exchanges->items[2 * i];
    }
    exchanges->items = grow(exchanges->items, &exchanges->capacity, exchanges->count + 1,
                            sizeof(*exchanges->items));
    struct exchange *exchange = &exchanges->items[exchanges->count++];

    memcpy(exchange->ns, ns, sizeof(exchange->ns));
    exchange->sample = sample;
}

static void take_sample(void *context, const struct sample *sample)
{
    struct reading *reading = context;
    int64_t parts[PARTS];
    int64_t ns[STAMP_POINTS];

    reading->exchanges->samples++;
    if (sample_has_rtt(sample) && sample_split(&reading->splitter, sample, parts) == SPLIT_DONE &&
        sample_clock_readings(sample, reading->splitter.sources, ns))
        exchanges_add(reading->exchanges, ns, sample->sequence);
}

static bool read_run(struct exchanges *exchanges, const struct run_file *file, const char *name,
                     json_t *warnings, struct error *error)
{
    struct reading reading = {exchanges, splitter_for(file->runs[0].conditions)};

    if (file->count > 1)
        return REFUSE(error, "%s holds %zu runs, and the clocks are measured from one", name,
                      file->count) ||
               ADVISE(error, "save one with twohop skew HOST -o FILE, or with ping");
    exchanges->run = saved_run_summarise(file->runs, warnings);
    if (json_is_object(json_object_get(exchanges->run, "network_rtt")))
        saved_run_settle(file->runs, (struct sample_sink){take_sample, &reading});
    return true;
}

bool exchanges_read(struct exchanges *exchanges, const struct input *input, json_t *warnings,
                    struct error *error)
{
    struct run_file file;

    *exchanges = (struct exchanges){0};
    if (!run_file_recognise(input))
        return exchanges_read_table(exchanges, input, warnings, error);
    bool done = run_file_open(&file, input, warnings, error) &&
                read_run(exchanges, &file, input->name, warnings, error);

    run_file_close(&file);
    return done;
}

void exchanges_free(struct exchanges *exchanges)
{
    free(exchanges->items);
    json_decref(exchanges->run);
    *exchanges = (struct exchanges){0};
}
