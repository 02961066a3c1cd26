/* Fuzzes run files, other tools' results, tables of exchanges and plans. */
#include <netdb.h>
#include <stdlib.h>

#include "analysis/import/library.h"
#include "analysis/import/saved_clocks.h"
#include "analysis/json/results_json.h"
#include "analysis/report/charts.h"
#include "analysis/report/findings.h"
#include "fuzz.h"
#include "measure/passive/captured_clocks.h"
#include "measure/plan/matrix.h"
#include "remote/notice.h"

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

static void draw(void *drawn, struct result *result, const struct run_samples *samples)
{
    drawn_runs_take(drawn, result, samples);
}

/* Run files and other tools' results, as far as their JSON and the report's charts and findings. */
static void fuzz_results(const struct target *target, struct input input)
{
    const struct import_hints hints = {.unit_ns = (int64_t)(input.size & 1),
                                       .measure = input.size % 3};
    const char *name = as_file(input);
    struct drawn_runs drawn = {0};
    struct results results = {0};

    library_read(&(struct text_list){&name, 1, 1}, &hints, &(struct library_visitor){draw, &drawn},
                 &results, warnings, &(struct error){0});
    struct charts charts = charts_of(&results, &drawn);
    struct texts findings = findings_of(&results, &(struct baseline){0});

    json_decref(results_json(&results));
    texts_free(&findings);
    charts_free(&charts);
    drawn_runs_free(&drawn);
    results_free(&results);
}

static void fuzz_plan(const struct target *target, struct input input)
{
    struct plan_spec spec = {0};
    struct plan_file file;
    struct plan plan = {.file = &file, .spec = &spec};
    struct error error = {0};

    fields_reset(plan_fields, &spec);
    if (plan_file_read(&file, &input, &error) && plan_hosts_read(&plan.hosts, &file, &error))
        plan_make_cells(&plan, warnings, &error);
    plan_free(&plan);
    plan_file_free(&file);
}

static void fuzz_saved(const struct target *target, struct input input)
{
    struct skew_results results = {0};

    input_analyse_clocks(&input, NULL, &(struct one_way_request){.synchronised = input.size & 1},
                         &results, warnings, &(struct error){0});
    skew_results_free(&results);
}

static void fuzz_captured_clocks(const struct target *target, struct input input)
{
    struct peer_clocks clocks = {0};

    captured_clocks_read(&clocks, &input, warnings, &(struct error){0});
    peer_clocks_free(&clocks);
}

static void fuzz_notices(const struct target *target, struct input input)
{
    char *printed = strndup(input.size > 0 ? (const char *)input.bytes : "", input.size);

    notice_find(printed);
    free(printed);
}

const struct target file_targets[] = {
    {"results", .run = fuzz_results}, {"plan", .run = fuzz_plan},
    {"saved", .run = fuzz_saved},     {"captured-clocks", .run = fuzz_captured_clocks},
    {"notices", .run = fuzz_notices}, {0},
};
