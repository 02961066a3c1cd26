#include "cli/options.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "capture/switch_stamps.h"
#include "cli/output.h"
#include "core/base.h"
#include "core/units.h"
#include "wire/stamp_packet.h"

#define YEAR_NS (365 * 86400e9)
#define AT(member) offsetof(struct options, member)

enum kind {
    FLAG,
    TEXT,
    PREFIXES,
    LIST, /* a text that can be given again */
    COUNT,
    TIME,
    QUANTITY,
    CHOICE,
};

struct option_row {
    const char *name;
    const char *value_name;
    enum kind kind;
    size_t at;
    const char *help;
    double low;
    double high;
    const char *const *choices; /* ends with NULL; "" is a gap */
    char letter;
};

const char *const stamps_option_names[] = {"user", "kernel", "", "hardware", "best", NULL};
const char *const unit_names[] = {"", "ns", "us", "µs", "ms", "s", NULL};
static const char *const measure_choices[] = {"", "round-trip", "one-way", NULL};
static const char *const decimal_choices[] = {"", "point", "comma", NULL};
static const char *const format_choices[] = {"csv", "summary", "svg", "png", "gnuplot", NULL};
static const char *const clock_choices[] = {"system", "raw", NULL};

static const struct option_row rows[] = {
    {"read", "FILE", LIST, AT(files), "read this file; - is standard input", .letter = 'r'},
    {"interface", "NAME", TEXT, AT(interface), "the interface to capture on, or for multicast",
     .letter = 'i'},
    {"filter", "EXPRESSION", TEXT, AT(filter),
     .help = "take only the packets that pass, as in tcpdump"},
    {"write", "FILE", TEXT, AT(write), "also save the packets, as a nanosecond pcap",
     .letter = 'w'},
    {"match", "SPEC", TEXT, AT(match),
     .help = "time a private protocol, such as port=9000,offset=4,length=8"},
    {"switch-stamps", "FORMAT", CHOICE, AT(switch_stamps),
     "use a switch's stamps: arista, metamako, exablaze or erspan", .choices = switch_format_names},
    {"report-every", "T", TIME, AT(report_every_ns),
     "print each period's figures, as rows or as JSON lines, until stopped",
     .low = 10 * MILLISECOND, .high = YEAR_NS},
    {"prometheus", "FILE", TEXT, AT(prometheus),
     .help = "keep metrics in this file, every 10s or each period, until stopped"},
    {"synchronised", NULL, FLAG, AT(synchronised),
     .help = "trust the clocks, and give plain one-way delay"},
    {"path", "NAME", TEXT, AT(path), .help = "udp (the default), uring, tcp or dpdk"},
    {"paths", "LIST", TEXT, AT(paths),
     .help = "PATH[:WAIT], separated by commas (default udp,udp:spin,uring, and dpdk with "
             "--dpdk-dev)"},
    {"wait", "MODE", TEXT, AT(wait),
     .help =
         "block, epoll (udp, tcp), spin, busy (udp, uring), sleep=T or sqpoll (uring); the default "
         "is block, and spin for dpdk"},
    {"bind", "ADDRESS", TEXT, AT(bind), .help = "listen on one address (default all)"},
    {"join", "GROUP", LIST, AT(groups), .help = "also answer this multicast group; again for each"},
    {"broadcast", NULL, FLAG, AT(broadcast), .help = "also answer broadcasts"},
    {"port", "N", COUNT, AT(port), "UDP port (default 862; 0 takes a free one)", .high = 65535},
    {"allow", "PREFIX", PREFIXES, AT(allowed),
     .help = "answer only these addresses, such as 192.0.2.0/24; again for more"},
    {"max-rate", "PER_SECOND", QUANTITY, AT(max_rate),
     "the most replies to any one address (default 2M)", .low = 1, .high = 1e9},
    {"key-file", "FILE", TEXT, AT(key_file),
     .help = "use STAMP's authenticated mode, with the key in this file, in hexadecimal"},
    {"size", "BYTES", COUNT, AT(size),
     "UDP payload, 44 to 65507 (default 64; with a key 152, and at least 112)",
     .low = STAMP_BASE_SIZE, .high = STAMP_SIZE_LIMIT},
    {"sizes", "LIST", TEXT, AT(sizes),
     .help = "such as 64,1024; 64..8192, which doubles; 100..1000+100; or perftest (the default of "
             "sweep), opendds or pow2"},
    {"short-reply", NULL, FLAG, AT(short_reply),
     .help = "have each probe answered with a minimal acknowledgement"},
    {"count", "N", COUNT, AT(count),
     "probes to measure, after the warm-up (default 10000); or packets to capture", .low = 1,
     .high = 1e15},
    {"duration", "T", TIME, AT(duration_ns), "stop after this long, such as 10s or 2h",
     .low = MILLISECOND, .high = 10 * YEAR_NS},
    {"rate", "PER_SECOND", QUANTITY, AT(rate), "send on a schedule, instead of one probe at a time",
     .low = 0.001, .high = 1e8},
    {"poisson", NULL, FLAG, AT(poisson), .help = "with --rate, leave random gaps between probes"},
    {"until-received", "N", COUNT, AT(until_received),
     "send until each receiver has counted exactly so many", .low = 1, .high = 1e15},
    {"ramp", NULL, FLAG, AT(ramp),
     .help = "raise the rate in steps of --duration (1s), to find the highest that gets through"},
    {"loss-limit", "PERCENT", QUANTITY, AT(loss_limit), "the loss that --ramp allows (default 0.1)",
     .high = 100},
    {"batch", "BYTES", COUNT, AT(batch),
     "also pack the messages into datagrams this large, and compare", .low = 2 * STAMP_BASE_SIZE,
     .high = STAMP_SIZE_LIMIT},
    {"latency-every", "N", COUNT, AT(latency_every), "have one message in N reflected, and time it",
     .low = 1, .high = 1e9},
    {"no-offload", NULL, FLAG, AT(no_offload), .help = "do without UDP segmentation offload"},
    {"warmup", "N", COUNT, AT(warmup),
     "probes to send first and leave out (default 100; more for dpdk, to go round its rings)",
     .high = 1e9},
    {"timeout", "T", TIME, AT(timeout_ns),
     "a reply after this long is late (default 1s; for capture, unanswered, 30s)",
     .low = MICROSECOND, .high = 3600 * SECOND},
    {"rounds", "N", COUNT, AT(rounds),
     "turns for each path, each of --count probes (default 10, and 1 for sweep; intervals need 6)",
     .low = 1, .high = 10000},
    {"stamps", "SOURCE", CHOICE, AT(stamps),
     "user, kernel, hardware, or the best that passes a self-test (the default; user for compare)",
     .choices = stamps_option_names},
    {"clock", "CLOCK", CHOICE, AT(clock),
     "system (the default), or raw for the free-running oscillator", .choices = clock_choices},
    {"fake-clock", "SPEC", TEXT, AT(fake_clock),
     .help = "simulate a wrong clock, such as offset=3ms,drift=50ppm"},
    {"cpu", "N", COUNT, AT(near.cpu), "pin to this CPU", .high = CPU_SETSIZE - 1},
    {"realtime", NULL, FLAG, AT(realtime),
     .help = "run at real-time priority; with --via, at both ends"},
    {"stay-awake", NULL, FLAG, AT(stay_awake),
     .help = "keep the CPUs out of idle states; with --via, at both ends"},
    {"via", "PREFIX", LIST, AT(vias),
     .help = "start the reflector through a command such as 'ssh hostb'; again for each further "
             "receiver"},
    {"from", "PREFIX", LIST, AT(froms),
     .help = "also stream from the host that this command reaches; again for each"},
    {"both-ways", NULL, FLAG, AT(both_ways),
     .help = "with --via, the far host streams back at the same time"},
    {"test-hosts", NULL, FLAG, AT(test_hosts),
     .help = "make each of the plan's hosts a namespace on a bridge (needs root)"},
    {"far-cpu", "N", COUNT, AT(far.cpu), "pin that reflector to this CPU", .high = CPU_SETSIZE - 1},
    {"dpdk-dev", "DEVICE", TEXT, AT(near.dpdk.device),
     .help = "a PCI address, or a virtual device such as net_af_packet0,iface=eth1"},
    {"dpdk-ip", "ADDRESS/PREFIX", TEXT, AT(near.dpdk.ip), .help = "the DPDK port's IPv4 address"},
    {"dpdk-gateway", "ADDRESS", TEXT, AT(near.dpdk.gateway),
     .help = "the router to hosts outside that prefix"},
    {"dpdk-vlan", "ID", COUNT, AT(near.dpdk.vlan), "tag frames with this VLAN", .low = 1,
     .high = 4094},
    {"dpdk-eal", "ARGUMENTS", TEXT, AT(near.dpdk.eal), .help = "more arguments for DPDK's EAL"},
    {"far-dpdk-dev", "DEVICE", TEXT, AT(far.dpdk.device),
     .help = "the far end's DPDK device (default one like --dpdk-dev)"},
    {"far-dpdk-ip", "ADDRESS/PREFIX", TEXT, AT(far.dpdk.ip),
     .help = "its address, where that is not HOST"},
    {"until-eof", NULL, FLAG, AT(until_eof), .help = "end when the pipe on standard input closes"},
    {"histogram", NULL, FLAG, AT(histogram), .help = "also draw the round trips"},
    {"baseline", "FILE", TEXT, AT(baseline),
     .help = "set each run against the one of its size in this file"},
    {"fail-above", "PERCENT", QUANTITY, AT(fail_above),
     "fail if a median is this far above the baseline's", .high = 1e6},
    {"bandwidth", "T", TIME, AT(bandwidth_ns),
     "of the density's kernel (default by Silverman's rule)", .low = 1, .high = 3600 * SECOND},
    {"column", "NAME", TEXT, AT(column), .help = "the column to read in a plain table"},
    {"unit", "UNIT", CHOICE, AT(unit), "its unit, if its heading has none: ns, us, ms or s",
     .choices = unit_names},
    {"measure", "KIND", CHOICE, AT(measure),
     "what it holds, if its heading does not say: round-trip or one-way",
     .choices = measure_choices},
    {"decimal", "MARK", CHOICE, AT(decimal),
     "its decimal mark, point or comma; the other marks thousands", .choices = decimal_choices},
    {"format", "FORMAT", CHOICE, AT(format), "csv (the default), summary, svg, png or gnuplot",
     .choices = format_choices},
    {"output", "PATH", TEXT, AT(output), "save to this file (or folder)", .letter = 'o'},
    {"force", NULL, FLAG, AT(force), .help = "overwrite an existing file"},
    {"json", NULL, FLAG, AT(json), .help = "print the result as one JSON object"},
    {"help", NULL, FLAG, AT(help), "show this text", .letter = 'h'},
};

struct options options_defaults(void)
{
    return (struct options){
        .stamps = NOT_GIVEN,
        .near.cpu = NOT_GIVEN,
        .far.cpu = NOT_GIVEN,
        .size = 64,
        .count = NOT_GIVEN,
        .duration_ns = NOT_GIVEN,
        .warmup = NOT_GIVEN,
        .timeout_ns = NOT_GIVEN,
        .rounds = NOT_GIVEN,
        .loss_limit = 0.1,
        .fail_above = NOT_GIVEN,
        .port = NOT_GIVEN,
        .max_rate = 2e6,
    };
}

static bool is_accepted(const struct option_row *row, const char *accepted)
{
    size_t length = strlen(row->name);

    for (const char *at = accepted; *at; at += strspn(at, " ")) {
        if (strcspn(at, " ") == length && strncmp(at, row->name, length) == 0)
            return true;
        at += strcspn(at, " ");
    }
    return row->at == AT(help);
}

static bool set_choice(const struct option_row *row, const char *text, int64_t *value,
                       struct error *error)
{
    char names[120] = "";

    for (*value = 0; row->choices[*value]; ++*value) {
        const char *name = row->choices[*value];
        size_t used = strlen(names);

        if (!*name)
            continue;
        if (strcmp(name, text) == 0)
            return true;
        snprintf(names + used, sizeof(names) - used, "%s%s", used ? ", " : "", name);
    }
    return REFUSE(error, "--%s takes one of %s, not '%s'", row->name, names, text);
}

void text_list_append(struct text_list *list, const char *text)
{
    list->items = grow(list->items, &list->capacity, list->count + 1, sizeof(*list->items));
    list->items[list->count++] = text;
}

static bool set_value(const struct option_row *row, const char *text, void *member,
                      struct error *error)
{
    int64_t *integer = member;
    double *real = member;
    struct prefix_list **prefixes = member;
    char number[64];

    switch (row->kind) {
    case COUNT:
        return (parse_count(text, integer) && (double)*integer >= row->low &&
                (double)*integer <= row->high) ||
               REFUSE(error, "--%s takes a whole number from %.0f to %.0f, not '%s'", row->name,
                      row->low, row->high, text);
    case TIME:
        if (!parse_time(text, integer))
            return REFUSE(error, "--%s takes a time with a unit, not '%s'", row->name, text) ||
                   ADVISE(error, "for example 250us, 10s or 2h");
        return ((double)*integer >= row->low && (double)*integer <= row->high) ||
               REFUSE(error, "--%s takes a time from %s to %s, not '%s'", row->name,
                      format_time(row->low).text, format_time(row->high).text, text);
    case QUANTITY:
        snprintf(number, sizeof(number), "%.*s",
                 (int)strcspn(text, strcmp(row->value_name, "PERCENT") == 0 ? "%" : ""), text);
        return (parse_quantity(number, real) && *real >= row->low && *real <= row->high) ||
               REFUSE(error, "--%s takes a number from %g to %.0f, not '%s'", row->name, row->low,
                      row->high, text);
    case CHOICE:
        return set_choice(row, text, integer, error);
    case PREFIXES:
        *prefixes = *prefixes ? *prefixes : allocate(1, sizeof(**prefixes));
        return prefix_list_add(*prefixes, text, error);
    case LIST:
        text_list_append(member, text);
        return true;
    default:
        *(const char **)member = text;
        return *text || REFUSE(error, "--%s is empty", row->name);
    }
}

/* Sets *value to what is attached to the option in the same word, if anything. */
static const struct option_row *find_row(const char *word, const char **value)
{
    size_t length = strcspn(word, "=");

    for (const struct option_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (word[1] == row->letter) {
            *value = word[2] ? word + 2 : NULL;
            return row;
        }
        if (word[1] == '-' && strlen(row->name) + 2 == length &&
            strncmp(word + 2, row->name, length - 2) == 0) {
            *value = word[length] ? word + length + 1 : NULL;
            return row;
        }
    }
    return NULL;
}

/* Advances *words over the option's value, if that is a word of its own. */
static bool take_option(struct options *options, char ***words, const char *accepted,
                        struct error *error)
{
    const char *word = **words;
    const char *value = NULL;
    const struct option_row *row = find_row(word, &value);

    if (!row)
        return REFUSE(error, "unknown option '%s'", word);
    if (!is_accepted(row, accepted))
        return REFUSE(error, "this command has no option --%s", row->name);
    void *member = (char *)options + row->at;

    options->given[(row - rows) / 64] |= UINT64_C(1) << (row - rows) % 64;
    if (row->kind == FLAG) {
        *(bool *)member = true;
        return !value || REFUSE(error, "--%s takes no value", row->name);
    }
    if (!value) {
        value = *++*words;
        if (!value || (strncmp(value, "--", 2) == 0 && row->at != AT(near.dpdk.eal)))
            return REFUSE(error, "%s needs a value: %s", word, row->value_name);
    }
    return set_value(row, value, member, error);
}

bool options_parse(struct options *options, char **words, const char *accepted, struct error *error)
{
    bool options_ended = false;

    for (; *words; words++) {
        if (options_ended || (*words)[0] != '-' || (*words)[1] == '\0') {
            text_list_append(&options->arguments, *words);
        } else if (strcmp(*words, "--") == 0) {
            options_ended = true;
        } else if (!take_option(options, &words, accepted, error)) {
            return false;
        }
    }
    return true;
}

void options_free(struct options *options)
{
    free(options->arguments.items);
    free(options->files.items);
    free(options->vias.items);
    free(options->froms.items);
    free(options->groups.items);
    free(options->allowed);
}

bool options_given(const struct options *options, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (strcmp(rows[i].name, name) == 0)
            return options->given[i / 64] >> i % 64 & 1;
    return false;
}

bool options_allow_only(const struct options *options, const char *accepted, const char *when,
                        struct error *error)
{
    _Static_assert(COUNT_OF(rows) <= 8 * sizeof(options->given), "a bit for each row");
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if ((options->given[i / 64] >> i % 64 & 1) && !is_accepted(&rows[i], accepted))
            return REFUSE(error, "--%s has no effect %s", rows[i].name, when);
    return true;
}

void options_print_help(const char *accepted)
{
    for (const struct option_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        char letter[] = {'-', row->letter, ',', ' ', '\0'};
        char usage[64];
        char lead[72];

        if (!is_accepted(row, accepted))
            continue;
        snprintf(usage, sizeof(usage), "%s--%s %s", row->letter ? letter : "", row->name,
                 row->value_name ? row->value_name : "");
        snprintf(lead, sizeof(lead), "  %-28s  ", usage);
        print_wrapped(stdout, lead, row->help);
    }
}
