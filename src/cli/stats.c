#include "analysis/saved_runs.h"
#include "cli/command.h"
#include "cli/print_runs.h"
#include "core/text.h"

static bool add_file(json_t *all, const char *name, bool several, json_t *warnings,
                     struct error *error)
{
    struct input input;
    json_t *item;
    size_t index;

    if (!input_open(&input, name, error))
        return false;
    json_t *own = json_array();
    json_t *runs = input_summarise(&input, own, error);
    bool done = runs != NULL;

    json_array_foreach (runs, index, item) {
        json_object_set_new(item, "file", text_json("%s", name));
        json_array_append(all, item);
    }
    warn_all(warnings, several ? name : "", own);
    json_decref(runs);
    json_decref(own);
    input_close(&input);
    return done;
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    json_t *runs = json_array();
    bool done = true;

    for (size_t i = 0; i < options->arguments.count && done; i++)
        done = add_file(runs, options->arguments.items[i], options->arguments.count > 1,
                        result_warnings(result), error);
    if (done)
        json_object_set(result, "runs", runs);
    json_decref(runs);
    return done;
}

const struct command stats_command = {
    .name = "stats",
    .usage = "FILE...",
    .fewest_arguments = 1,
    .most_arguments = SIZE_MAX,
    .summary = "summarise saved runs",
    .description = "Prints the figures of run files, as the commands that saved them did. A file "
                   "that was cut off gives its figures up to the cut. - is standard input.",
    .options = "json",
    .examples = "  twohop stats night.run\n"
                "  twohop stats before.run after.run --json\n",
    .run = run,
    .print = print_runs,
};
