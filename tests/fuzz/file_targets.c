/* Fuzzes run files, other tools' results, tables of exchanges and plans. */
#include <netdb.h>

#include "analysis/report/charts.h"
#include "analysis/report/findings.h"
#include "analysis/import/saved_runs.h"
#include "analysis/clock/skew.h"
#include "cli/plan.h"
#include "cli/plan_file.h"
#include "fuzz.h"

/* The linker sends twohop's calls here, so that no made-up host name reaches a name server. */
int numeric_lookup(const char *host, const char *service, const struct addrinfo *hints,
                   struct addrinfo **found) __asm__("__wrap_getaddrinfo");
int real_lookup(const char *host, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) __asm__("__real_getaddrinfo");

int numeric_lookup(const char *host, const char *service, const struct addrinfo *hints,
                   struct addrinfo **found)
{
    struct addrinfo numeric = *hints;

    numeric.ai_flags |= AI_NUMERICHOST;
    return real_lookup(host, service, &numeric, found);
}

/* Run files and other tools' results, as far as the report's charts and findings. */
static void fuzz_results(const struct target *target, struct input input)
{
    const struct import_hints hints = {.unit_ns = (int64_t)(input.size & 1),
                                       .measure = input.size % 3};
    struct charting charting = {0};
    json_t *runs = library_read((const char *[]){as_file(input)}, 1, &hints,
                                &(struct library_visitor){charting_visit, &charting}, warnings,
                                &(struct error){0});

    json_decref(charting_finish(&charting, runs));
    json_decref(findings_of(runs, NULL));
    json_decref(runs);
}

static void fuzz_plan(const struct target *target, struct input input)
{
    const struct options overrides = options_defaults();
    struct error error = {0};
    json_t *sections = plan_file_read(as_file(input), &error);
    json_t *hosts = sections ? plan_hosts("plan", sections, &error) : NULL;

    json_decref(hosts ? plan_cells("plan", sections, hosts, &overrides, &error) : NULL);
    json_decref(hosts);
    json_decref(sections);
}

static void fuzz_saved(const struct target *target, struct input input)
{
    json_t *result = json_object();
    struct exchanges exchanges;
    struct error error;

    json_decref(input_summarise(&input, warnings, &error));
    if (exchanges_read(&exchanges, &input, warnings, &error))
        skew_analyse(&exchanges, input.size & 1, result, warnings, &error);
    exchanges_free(&exchanges);
    json_decref(result);
}

const struct target file_targets[] = {
    {"results", .run = fuzz_results},
    {"plan", .run = fuzz_plan},
    {"saved", .run = fuzz_saved},
    {0},
};
