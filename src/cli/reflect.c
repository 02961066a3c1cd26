#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/paths.h"
#include "cli/process.h"
#include "cli/tuning.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"
#include "probe/exchange.h"
#include "probe/reflector.h"
#include "wire/stamp_packet.h"

#define FAKE_OFFSET_LIMIT_NS (SECOND * 86400 * 365 * 60) /* NTP's format wraps at 68 years */
#define FAKE_DRIFT_LIMIT_PPM 10000.0

static bool parse_fake_term(const char *term, struct fake_clock *fake)
{
    const char *number = term + strlen("drift=");
    int64_t millionths;

    if (strncmp(term, "offset=", 7) == 0)
        return parse_time(term + 7, &fake->offset_ns) &&
               llabs(fake->offset_ns) <= FAKE_OFFSET_LIMIT_NS;
    if (strncmp(term, "drift=", 6) != 0 || !scan_decimal(&number, 1000000, &millionths))
        return false;
    fake->drift_ppm = (double)millionths / 1e6;
    return (strcmp(number, "ppm") == 0 || (millionths == 0 && !*number)) &&
           fabs(fake->drift_ppm) <= FAKE_DRIFT_LIMIT_PPM;
}

static bool parse_fake_clock(const char *text, struct fake_clock *fake, struct error *error)
{
    fake->on = text != NULL;
    for (struct list_cursor at = {.rest = text}; list_next(&at);) {
        if (!parse_fake_term(at.item, fake))
            return REFUSE(error, "--fake-clock cannot use '%s'", at.item) ||
                   ADVISE(error, "write offset=3ms,drift=50ppm, within 60 years and 10000ppm");
    }
    return true;
}

static bool choose_address(const struct options *options, union address *address,
                           struct error *error)
{
    uint16_t port = options->port == NOT_GIVEN ? STAMP_PORT : (uint16_t)options->port;
    struct address_list list = {0};

    address_set_port(list.items, port);
    if (options->bind && !address_resolve(options->bind, port, &list, error))
        return false;
    *address = list.items[0];
    return options->port == NOT_GIVEN || address_port(address) == port ||
           REFUSE(error, "--bind and --port name different ports");
}

static bool refuse_hardware(const struct path *path, const struct stamp_choice *choice,
                            struct error *error)
{
    struct fault_report report = stamp_choice_explain(choice);

    return FAIL(error, "no hardware stamps on %s: %s",
                path->interface[0] ? path->interface : "this host", report.cause) ||
           ADVISE(error, "%s", report.remedy);
}

static bool check_offer(const struct options *options, const struct path *path, struct error *error)
{
    const struct nic_offer *nic = &path->nic;

    if (options->stamps == STAMP_KERNEL && !path->kernel_stamps)
        return FAIL(error, "no kernel stamps on this path") || ADVISE(error, "use --stamps best");
    if (options->stamps != STAMP_HARDWARE ||
        (nic->receive == FAULT_NONE && (nic->transmit == FAULT_NONE || nic->clock_before_send)))
        return true;
    return refuse_hardware(
        path,
        &(struct stamp_choice){.receive_fault = nic->receive, .transmit_fault = nic->transmit},
        error);
}

static bool serve(const struct options *options, const struct path_choice *choice,
                  struct path *path, const struct reflector_settings *settings, json_t *result,
                  struct error *error)
{
    struct reflector *reflector = reflector_create(path, settings);
    const struct reflector_counts *counts = reflector_counts(reflector);
    bool done = true;

    /* A memif server maps each client's memory as it connects. */
    process_lock_memory(path_is_dpdk(choice));
    /* DPDK's drivers need root to close their devices. */
    bool is_root = path_is_dpdk(choice) ? geteuid() == 0 : !process_give_up_root();

    /* --via waits for this line. */
    fprintf(stderr, "Reflecting on port %u of %s (%s, %s)%s%s%s\n", address_port(&path->local),
            address_is_wildcard(&path->local) ? "every address"
                                              : address_host_text(&path->local).text,
            choice->kind->name, choice->wait_text, path->authenticated ? ", authenticated" : "",
            is_root ? ", as root" : "", settings->fake.on ? ", with a simulated clock" : "");
    while (!stop_requested && done) {
        reflector_serve(reflector, monotonic_ns() + WAIT_SLICE_NS);
        if (options->stamps == STAMP_HARDWARE && counts->failed_self_tests > 0 &&
            counts->hardware_sessions == 0)
            done = refuse_hardware(path, &counts->last_failure, error);
    }
    json_object_update_new(
        result,
        json_pack("{sI sI sI sI sI sI sb}", "refused", (json_int_t)counts->refused, "limited",
                  (json_int_t)counts->limited, "streamed", (json_int_t)counts->streamed, "answered",
                  (json_int_t)counts->answered, "ignored", (json_int_t)counts->ignored, "failed",
                  (json_int_t)counts->failed, "simulated_clock", settings->fake.on));
    reflector_destroy(reflector);
    return done;
}

static bool run(const struct options *options, json_t *result, struct error *error)
{
    struct reflector_settings settings = {.stamps = stamps_limit(options),
                                          .clock = (enum host_clock)options->clock,
                                          .answers_multicast = options->groups.count > 0,
                                          .answers_broadcast = options->broadcast,
                                          .allowed = options->allowed,
                                          .max_rate = options->max_rate};
    struct path_choice choice;
    union address address;

    if (!path_choose(options->path, options->wait, &choice, error) ||
        !parse_fake_clock(options->fake_clock, &settings.fake, error) ||
        !choose_address(options, &address, error))
        return false;
    if (path_is_dpdk(&choice))
        paths_hand_over_to_dpdk(options);
    if (!path_check_ends(&choice, options, error))
        return false;
    if ((options->groups.count > 0 || options->broadcast) &&
        (options->bind || !has_word("udp uring", choice.kind->name)))
        return REFUSE(error, "--join and --broadcast need the udp or uring path, without --bind");
    process_catch_signals();
    if (options->until_eof && !process_stop_at_eof(error))
        return false;
    struct path *path = path_open_chosen(&choice, options, &address, PATH_REFLECTS, error);
    bool done = path && tuning_apply(options, error) && check_offer(options, path, error) &&
                serve(options, &choice, path, &settings, result, error);

    path_close(path);
    return done;
}

static void print(const json_t *result)
{
    if (member_integer(result, "streamed") > 0)
        print_paragraph("Counted %s packets of streams.",
                        format_count(member_integer(result, "streamed")).text);
    print_paragraph("Answered %s probes, ignored %s datagrams, failed to send %s replies.",
                    format_count(member_integer(result, "answered")).text,
                    format_count(member_integer(result, "ignored")).text,
                    format_count(member_integer(result, "failed")).text);
    if (member_integer(result, "refused") > 0)
        print_paragraph("Refused %s datagrams that were not allowed or not authenticated.",
                        format_count(member_integer(result, "refused")).text);
    if (member_integer(result, "limited") > 0)
        print_paragraph("Withheld %s replies that were beyond --max-rate; their senders saw loss.",
                        format_count(member_integer(result, "limited")).text);
}

const struct command reflect_command = {
    .name = "reflect",
    .usage = "",
    .summary = "answer probes",
    .description = "Answers STAMP and TWAMP-Light probes from any number of senders, over IPv4 and "
                   "IPv6, and counts the streams of twohop throughput, until it is interrupted. It "
                   "gives up root once its socket is open.",
    .options = "path wait bind join broadcast interface port allow max-rate key-file stamps clock "
               "fake-clock until-eof "
               "json " TUNING_OPTIONS DPDK_OPTIONS,
    .examples = "  twohop reflect\n"
                "  twohop reflect --port 8620 --wait spin --cpu 2\n"
                "  twohop reflect --allow 192.0.2.0/24 --key-file stamp.key\n"
                "  twohop reflect --path dpdk --dpdk-dev 0000:3b:00.0 --dpdk-ip 192.0.2.2/24\n",
    .run = run,
    .print = print,
};
