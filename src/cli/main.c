#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/print_runs.h"
#include "core/base.h"
#include "core/text.h"

static const struct command *const commands[] = {
    &demo_command,       &reflect_command, &ping_command,   &compare_command, &sweep_command,
    &throughput_command, &run_command,     &loop_command,   &skew_command,    &capture_command,
    &transit_command,    &stats_command,   &report_command, &export_command,  &doctor_command,
};

static void print_overview(FILE *file)
{
    fputs("twohop measures the latency of a network below any middleware.\n\n"
          "Usage: twohop COMMAND [OPTION...]\n\nCommands:\n",
          file);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(file, "  %-12s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExamples:\n"
          "  twohop demo                    on this machine alone\n"
          "  twohop reflect                 on the far host, and then on the near one:\n"
          "  twohop ping 192.0.2.2\n\n"
          "twohop COMMAND --help lists a command's options; twohop --version the version.\n",
          file);
}

static void print_help(const struct command *command)
{
    printf("Usage: twohop %s %s%s[OPTION...]\n\n", command->name, command->usage,
           *command->usage ? " " : "");
    print_wrapped(stdout, "", command->description);
    puts("\nOptions:");
    options_print_help(command->name, command->options);
    printf("\nExamples:\n%s", command->examples);
}

static bool check_arguments(const struct command *command, const struct options *options,
                            struct error *error)
{
    if (options->arguments.count < command->fewest_arguments)
        return REFUSE(error, "%s needs %s", command->name, command->usage);
    return options->arguments.count <= command->most_arguments ||
           REFUSE(error, "unexpected argument '%s'",
                  options->arguments.items[command->most_arguments]);
}

static bool run_and_print(const struct command *command, const struct options *options,
                          struct error *error)
{
    json_t *result = json_pack("{si s[]}", "schema", 1, "warnings");
    size_t empty_size = json_object_size(result);
    bool done = command->run(options, result, error);
    bool has_figures = json_object_size(result) > empty_size;

    progress_clear();
    if (!done)
        json_object_set_new(result, "error", text_json("%s", error->message));
    if (options->json && (done || error->status != STATUS_USAGE)) {
        /* After the lines of its periods, the result is one more line. */
        json_dumpf(result, stdout,
                   (options->report_every_ns ? JSON_COMPACT : JSON_INDENT(2)) |
                       JSON_REAL_PRECISION(15));
        putchar('\n');
    } else if (!options->json && has_figures && command->print &&
               (done || error->status != STATUS_USAGE)) {
        command->print(result);
        if (options->histogram)
            print_histograms(result);
    }
    fflush(stdout);
    /* A run keeps the error that ended it among its warnings. Once is enough on a terminal. */
    for (size_t i = json_array_size(result_warnings(result)); i-- > 0;)
        if (json_equal(json_array_get(result_warnings(result), i),
                       json_object_get(result, "error")))
            json_array_remove(result_warnings(result), i);
    print_warnings(result_warnings(result));
    json_decref(result);
    return done;
}

static bool carry_out(const struct command *command, char **words, struct error *error)
{
    struct options options = options_defaults();
    bool done = options_parse(&options, words + 2, command->options, error) &&
                (options.help || check_arguments(command, &options, error));

    options.words = words;
    if (!done && !error->remedy[0])
        error_set_remedy(error, "see twohop %s --help", command->name);
    if (done && options.help)
        print_help(command);
    else if (done)
        done = run_and_print(command, &options, error);
    options_free(&options);
    return done;
}

static bool dispatch(char **words, struct error *error)
{
    bool help = strcmp(words[1], "help") == 0;
    const char *name = help && words[2] ? words[2] : words[1];

    if (strcmp(name, "--version") == 0)
        return puts("twohop " TWOHOP_VERSION), true;
    if (strcmp(name, "help") == 0 || strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0)
        return print_overview(stdout), true;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i]->name) != 0)
            continue;
        if (!help)
            return carry_out(commands[i], words, error);
        print_help(commands[i]);
        return true;
    }
    return REFUSE(error, "unknown %s '%s'", name[0] == '-' ? "option" : "command", name) ||
           ADVISE(error, "twohop --help lists the commands");
}

int main(int word_count, char **words)
{
    struct error error = {0};

    /* A run file must not take the place of a closed standard stream. */
    for (int descriptor = 0; descriptor <= 2; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return STATUS_FAILED;
    /* A write that fails is reported, once the run has been saved. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    if (word_count < 2) {
        print_overview(stderr);
        return STATUS_USAGE;
    }
    if (dispatch(words, &error)) {
        if (fflush(stdout) == 0 && !ferror(stdout))
            return STATUS_DONE;
        error_set(&error, STATUS_FAILED, "cannot write the result to standard output");
    }
    print_error(&error);
    return (int)error.status;
}
