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
    {JOB_COMPARE | JOB_SWEEP, "stamps",
     "user (the default, except on dds), kernel, hardware or best"},
    {JOB_DEMO | JOB_PLAN, "output", "save into this folder"},
    {JOB_EXPORT, "output", "write this file, or this folder of files"},
    {JOB_LOOP, "far-dpdk-dev", "the other port"},
    {JOB_LOOP, "far-dpdk-ip", "its address"},
    {JOB_LOOP | JOB_REFLECT, "realtime", "run at real-time priority"},
    {JOB_LOOP | JOB_REFLECT, "stay-awake", "keep the CPUs out of idle states"},
    {JOB_LOOP, "size", "UDP payload, 44 to 65507 (default 64)"},
    {JOB_THROUGHPUT, "size", "payload, 44 to 65507, or on dds to 1MiB (default 64)"},
    {JOB_REFLECT, "dscp", "mark the replies so, instead of as each request came"},
    {JOB_REFLECT, "explain", "record what holds it up, for stats to join with a sender's run"},
    {JOB_REFLECT, "output", "with --explain, save those events to this file"},
    {JOB_REPORT, "output", "write this page"},
    {JOB_SKEW, "count", "probes to measure, after the warm-up"},
    {JOB_SKEW, "rate", "probes each second (default 100)"},
    {JOB_SWEEP, "paths", "several paths, as PATH[:WAIT] separated by commas"},
    {JOB_SWEEP, "rounds", "turns for each path and size (default 1)"},
    {JOB_THROUGHPUT, "count", "send so many messages, instead of for a time"},
    {JOB_THROUGHPUT, "rate",
     "messages each second, or payload as in 100Mbit (default as many as it can)"},
    {JOB_THROUGHPUT, "via",
     "start a receiver through a command such as 'ssh hostb'; again for each further one"},
};

/* An option that no group names is listed in the first, among the common ones. */
static const struct {
    const char *heading;
    const char *fields;
} groups[] = {
    {"Options", ""},
    {"Probe options", "poisson short-reply warmup until-stable protocol key-file"},
    {"Network options", "source dscp priority dont-fragment flows ipv4 ipv6"},
    {"Timing options", "wait stamps clock fake-clock cpu far-cpu realtime stay-awake explain"},
    {"Output options", "force histogram each report-every prometheus quiet until-eof"},
    {"Options of one path", ""},
};

enum {
    COMMON_GROUP = 0,
    PATH_GROUP = COUNT_OF(groups) - 1,
    FEW_OPTIONS = 12, /* so many need no groups */
};

static size_t group_of(const struct binding *binding, const struct field *field)
{
    for (size_t i = 0; path_kinds[i]; i++)
        if (binding->rows == path_kinds[i]->options || binding->rows == path_kinds[i]->far_options)
            return PATH_GROUP;
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        if (has_word(groups[i].fields, field->name))
            return i;
    return COMMON_GROUP;
}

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

static void print_options(enum job job)
{
    struct options options;
    size_t count = 0;

    options_start(&options, NULL);
    const struct bindings *bindings = &options.bindings;

    for (struct field_cursor cursor = {0}; bindings_next(bindings, &cursor);)
        count += (cursor.at.jobs & job) != 0;
    for (size_t group = 0; group < COUNT_OF(groups); group++) {
        bool has_heading = false;

        for (struct field_cursor cursor = {0}; bindings_next(bindings, &cursor);) {
            const struct field *field = cursor.at.field;
            size_t own = count > FEW_OPTIONS ? group_of(&bindings->items[cursor.binding], field)
                                             : COMMON_GROUP;

            if (!(cursor.at.jobs & job) || own != group)
                continue;
            if (!has_heading)
                printf("\n%s:\n", groups[group].heading);
            has_heading = true;
            print_field(field, job);
        }
    }
}

void print_help(const struct command *command)
{

    printf("Usage: twohop %s ", command->name);
    if (*command->usage)
        printf("%s ", command->usage);
    puts("[OPTION...]\n");
    print_wrapped(stdout, "", command->description);
    print_options(command->job);
    printf("\nExamples:\n%s", command->examples);
}
