#include "measure/passive/capture.h"
#include "analysis/json/passive_json.h"
#include "cli/command.h"
#include "cli/print/passive.h"

static bool settle_source(struct options *options, struct error *error)
{
    struct capture_spec *spec = &options->capture;
    bool has_files = spec->files.count > 0;

    if (spec->interface ? has_files || options->arguments.count > 0 : !has_files)
        return REFUSE(error, "capture needs either -i INTERFACE or -r FILE") ||
               ADVISE(error, "see twohop capture --help");
    /* A shell expands -r cap* to one option and some arguments. */
    for (size_t i = 0; i < options->arguments.count; i++)
        text_list_append(&spec->files, options->arguments.items[i]);
    return spec->interface || options_allow_only(options, JOB_CAPTURE_FILE, "with -r", error);
}

static bool run(struct options *options, struct console *console, struct error *error)
{
    struct capture_result *result;

    if (!settle_source(options, error))
        return false;
    options->capture.flow_rows = console->wants_json ? FLOW_LIST_LIMIT : FLOW_ROWS;
    bool done =
        capture_measure(&options->capture, &options->output, &console->observer, &result, error);
    enum form form = console_form(console, done, error);

    if (result && form == FORM_JSON)
        console_add_members(console, capture_json(result));
    if (result && form == FORM_TEXT)
        print_capture(result);
    capture_result_destroy(result);
    return done;
}

const struct command capture_command = {
    .name = "capture",
    .job = JOB_CAPTURE,
    .usage = "[FILE...]",
    .most_arguments = SIZE_MAX,
    .reads_arguments = true,
    .summary = "time round trips passively, on a mirror port or in capture files",
    .description = "Pairs requests with replies in other people's traffic, and sends nothing: "
                   "STAMP, ICMP echo, TCP, DNS, NTP, PTP, RTPS, and one private protocol. Each "
                   "figure is from the tap to the responder and back. It reads pcap and pcapng, "
                   "plain, gzip or zstd; several files are one rotated capture.",
    .examples = "  twohop capture -i eth2 --duration 1m -w mirror.pcap\n"
                "  twohop capture -r mirror.pcap* --filter 'host 192.0.2.2'\n"
                "  twohop capture -r feed.pcapng.gz --match port=9000,offset=4,length=8\n",
    .run = run,
};
