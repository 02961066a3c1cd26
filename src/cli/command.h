/* A command builds one JSON result, which is then printed as it is or as text. */
#pragma once

#include <jansson.h>

#include "cli/options.h"

struct command {
    const char *name;
    const char *usage; /* the arguments */
    size_t fewest_arguments;
    size_t most_arguments;
    const char *summary;
    const char *description;
    const char *options;
    const char *examples;
    /* What can be found wrong without doing anything, for the commands that plans use. */
    bool (*check)(const struct options *options, struct error *error);
    /* What it adds to `result` is printed even if it then fails. */
    bool (*run)(const struct options *options, json_t *result, struct error *error);
    void (*print)(const json_t *result);
};

static inline json_t *result_warnings(const json_t *result)
{
    return json_object_get(result, "warnings");
}

extern const struct command demo_command;
extern const struct command reflect_command;
extern const struct command ping_command;
extern const struct command compare_command;
extern const struct command sweep_command;
extern const struct command throughput_command;
extern const struct command run_command;
extern const struct command loop_command;
extern const struct command skew_command;
extern const struct command capture_command;
extern const struct command transit_command;
extern const struct command stats_command;
extern const struct command report_command;
extern const struct command export_command;
extern const struct command doctor_command;
