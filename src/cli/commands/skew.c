#include "analysis/json/clock_json.h"
#include "cli/command.h"
#include "cli/print/clock.h"

static bool run(struct options *options, struct console *console, struct error *error)
{
    struct skew_result *result = NULL;
    bool done;

    if (options->arguments.count + options->skew.files.count != 1)
        return REFUSE(error, "skew needs either a HOST or one -r FILE") ||
               ADVISE(error, "see twohop skew --help");
    if (options->arguments.count > 0) {
        done = skew_measure(&options->run, &options->skew, &options->output, &console->observer,
                            &result, error);
    } else {
        if (options_allow_only(options, JOB_SKEW_FILE, "with -r", error))
            result = skew_read(&options->skew, &console->observer.warnings, error);
        done = result != NULL;
    }
    enum form form = console_form(console, done, error);

    if (result && form == FORM_JSON)
        console_add_members(console, skew_json(result));
    if (result && form == FORM_TEXT)
        print_skew(result);
    skew_result_destroy(result);
    return done;
}

const struct command skew_command = {
    .name = "skew",
    .job = JOB_SKEW,
    .usage = "[HOST[:PORT]]",
    .most_arguments = 1,
    .summary = "measure the offset and drift between two clocks, and one-way delay",
    .description = "Finds the offset, the drift and the steps between this host's clock and a "
                   "reflector's, with bounds that hold whatever the path's asymmetry, and corrects "
                   "the one-way delays. It sends 100 probes a second for 15 s unless told "
                   "otherwise. -r reads a run file, a table with columns t1 to t4, or ntpd's "
                   "rawstats instead.",
    .examples = "  twohop skew 192.0.2.2 --duration 10m -o clocks.run\n"
                "  twohop skew hostb --via 'ssh hostb' --clock raw\n"
                "  twohop skew -r exchanges.csv\n",
    .run = run,
};
