#include "cli/help.h"

#include "cli/print/terminal.h"

/* Where a field has another default or object in some jobs. */
static const struct {
    unsigned jobs;
    const char *field;
    const char *help;
} own_help[] = {
    {JOB_COMPARE | JOB_SWEEP, "count", "probes in each turn, after its warm-up (default 10000)"},
    {JOB_COMPARE | JOB_SWEEP, "duration", "the length of each turn instead, such as 1s"},
    {JOB_COMPARE | JOB_SWEEP, "stamps", "user (the default), kernel, hardware or best"},
    {JOB_DEMO | JOB_PLAN, "output", "save into this folder"},
    {JOB_EXPORT, "output", "write this file, or this folder of files"},
    {JOB_LOOP, "far-dpdk-dev", "the other port"},
    {JOB_LOOP, "far-dpdk-ip", "its address"},
    {JOB_LOOP | JOB_REFLECT, "realtime", "run at real-time priority"},
    {JOB_LOOP | JOB_REFLECT, "stay-awake", "keep the CPUs out of idle states"},
    {JOB_LOOP | JOB_THROUGHPUT, "size", "UDP payload, 44 to 65507 (default 64)"},
    {JOB_REPORT, "output", "write this page"},
    {JOB_SKEW, "count", "probes to measure, after the warm-up"},
    {JOB_SKEW, "rate", "probes each second (default 100)"},
    {JOB_SWEEP, "paths", "several paths, as PATH[:WAIT] separated by commas"},
    {JOB_SWEEP, "rounds", "turns for each path and size (default 1)"},
    {JOB_THROUGHPUT, "count", "send so many messages, instead of for a time"},
    {JOB_THROUGHPUT, "rate", "messages each second (default as many as it can)"},
    {JOB_THROUGHPUT, "via",
     "start a receiver through a command such as 'ssh hostb'; again for each further one"},
};

static struct text help_of(const struct field *field, enum job job)
{
    struct text help = text_of("%s", field->help);

    for (size_t i = 0; i < COUNT_OF(own_help); i++)
        if ((own_help[i].jobs & job) && strcmp(own_help[i].field, field->name) == 0)
            help = text_of("%s", own_help[i].help);
    /* The choices of these two are the registry's. */
    if (strcmp(field->name, "path") == 0)
        text_add(&help, ": %s", path_kind_names(0).chars);
    if (strcmp(field->name, "wait") == 0) {
        text_add(&help, " (default the first)");
        for (size_t i = 0; path_kinds[i]; i++)
            text_add(&help, "; %s: %s", path_kinds[i]->name, path_wait_names(path_kinds[i]).chars);
    }
    return help;
}

static void print_field(const struct field *field, enum job job)
{
    struct text usage = {0};

    if (field->letter)
        text_add(&usage, "-%c, ", field->letter);
    text_add(&usage, "--%s", field->name);
    if (field->value_name)
        text_add(&usage, " %s", field->value_name);
    print_wrapped(stdout, text_of("  %-28s  ", usage.chars).chars, help_of(field, job).chars);
}

void print_help(const struct command *command)
{
    struct options options;

    printf("Usage: twohop %s ", command->name);
    if (*command->usage)
        printf("%s ", command->usage);
    puts("[OPTION...]\n");
    print_wrapped(stdout, "", command->description);
    puts("\nOptions:");
    options_start(&options, NULL);
    for (struct field_cursor cursor = {0}; bindings_next(&options.bindings, &cursor);)
        if (cursor.at.jobs & command->job)
            print_field(cursor.at.field, command->job);
    printf("\nExamples:\n%s", command->examples);
}
