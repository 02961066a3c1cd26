#include "measure/probe/skew.h"

#include "analysis/import/saved_clocks.h"
#include "measure/probe/probing.h"

#define DEFAULT_DURATION_NS (15 * SECOND)
#define DEFAULT_RATE 100

const struct field skew_fields[] = {
    {"read", "FILE", FIELD_LIST, offsetof(struct skew_spec, files),
     "read this file; - is standard input", JOB_SKEW | JOB_SKEW_FILE, .letter = 'r',
     .file = FILE_READ},
    {"synchronised", NULL, FIELD_FLAG, offsetof(struct skew_spec, synchronised),
     "trust the clocks, and give plain one-way delay", .jobs = JOB_SKEW | JOB_SKEW_FILE},
    {0},
};

static bool prepare(struct probing *probing, const struct output_spec *output, struct error *error)
{
    struct run_spec *run = &probing->spec;

    if (run->rate == 0)
        run->rate = DEFAULT_RATE;
    if (run->count == NOT_GIVEN && run->duration_ns == NOT_GIVEN && !output_is_monitored(output))
        run->duration_ns = DEFAULT_DURATION_NS;
    if (!far_protocol_stamps((enum far_protocol)run->protocol))
        return REFUSE(error, "skew needs the far clock's stamps, and --protocol %s has none",
                      protocol_choices[run->protocol]);
    return run_spec_prepare(run, error) && run_spec_check_idle(run, error) &&
           run_spec_check_path(run, error) && run_spec_resolve(run, 0, &probing->targets, error);
}

bool skew_measure(const struct run_spec *run, const struct skew_spec *spec,
                  const struct output_spec *output, struct observer *observer,
                  struct skew_result **result, struct error *error)
{
    struct exchanges exchanges = {.limit = EXCHANGES_LIVE_LIMIT};
    struct results results = {0};
    struct probing probing = {
        .spec = *run,
        .role.skew = true,
        .recording = {.observer = observer, .results = &results, .exchanges = &exchanges},
        .synchronised = spec->synchronised,
    };
    bool done = prepare(&probing, output, error) &&
                probing_run_to_output(&probing, output, probing_run, error);

    *result = NULL;
    if (results.count > 0) {
        const struct run_result *figures = &results.items->run;
        struct error later;

        exchanges.samples = figures->counts.scheduled;
        /* Stamps that are often wrong are not believed when they seem right. */
        if (!run_has_breakdown(figures))
            exchanges.count = 0;
        *result = skew_analyse(&exchanges, figures, spec->synchronised, &observer->warnings,
                               done ? error : &later);
        done &= *result != NULL;
    }
    exchanges_free(&exchanges);
    results_free(&results);
    return done;
}

struct skew_result *skew_read(const struct skew_spec *spec, struct warnings *warnings,
                              struct error *error)
{
    struct input input;

    if (!input_open(&input, spec->files.items[0], error))
        return NULL;
    struct skew_result *result = input_analyse_clocks(&input, spec->synchronised, warnings, error);

    input_close(&input);
    return result;
}
