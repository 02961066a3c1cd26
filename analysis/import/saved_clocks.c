#include "analysis/import/saved_clocks.h"

#include "analysis/import/exchange_table.h"
#include "analysis/import/saved_runs.h"

struct reading {
    struct exchanges exchanges;
    struct splitter splitter;
};

static void take_sample(void *context, const struct sample *sample)
{
    struct reading *reading = context;
    int64_t parts[PARTS];
    int64_t ns[STAMP_POINTS];

    reading->exchanges.samples++;
    if (sample_has_rtt(sample) && sample_split(&reading->splitter, sample, parts) == SPLIT_DONE &&
        sample_clock_readings(sample, reading->splitter.sources, ns))
        exchanges_add(&reading->exchanges, ns, sample->sequence);
}

static struct skew_result *analyse_run(const struct input *input, const struct saved_run *saved,
                                       bool synchronised, struct warnings *warnings,
                                       struct error *error)
{
    struct reading reading = {.splitter = splitter_for(saved->conditions.stamps)};
    struct run_result run = saved_run_summarise(saved, warnings);

    if (run_has_breakdown(&run))
        saved_run_settle(saved, (struct sample_sink){take_sample, &reading});
    input_release_pages(input);
    struct skew_result *skew =
        skew_analyse(&reading.exchanges, &run, synchronised, warnings, error);

    exchanges_free(&reading.exchanges);
    run_result_free(&run);
    return skew;
}

static bool check_one_run(const struct run_file *file, const char *name, struct error *error)
{
    if (file->count == 1)
        return true;
    return REFUSE(error, "%s holds %zu runs, and the clocks are measured from one", name,
                  file->count) ||
           ADVISE(error, "save one with twohop skew HOST -o FILE, or with ping");
}

struct skew_result *input_analyse_clocks(const struct input *input, bool synchronised,
                                         struct warnings *warnings, struct error *error)
{
    struct skew_result *skew = NULL;

    if (run_file_recognise(input)) {
        struct run_file file;

        if (run_file_open(&file, input, warnings, error) &&
            check_one_run(&file, input->name, error))
            skew = analyse_run(input, file.runs, synchronised, warnings, error);
        run_file_close(&file);
    } else {
        struct exchanges exchanges = {0};

        if (exchanges_read_table(&exchanges, input, warnings, error)) {
            input_release_pages(input);
            skew = skew_analyse(&exchanges, NULL, synchronised, warnings, error);
        }
        exchanges_free(&exchanges);
    }
    return skew;
}
