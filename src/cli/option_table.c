#include "cli/option_table.h"

#include <sched.h>
#include <string.h>

#include "capture/decode/switch_stamps.h"
#include "core/base.h"
#include "core/text.h"
#include "wire/stamp_packet.h"

#define YEAR_NS (365 * 86400e9)
#define AT(member) offsetof(struct options, member)

const char *const stamps_option_names[] = {"user", "kernel", "", "hardware", "best", NULL};
const char *const unit_names[] = {"", "ns", "us", "µs", "ms", "s", NULL};
static const char *const measure_choices[] = {"", "round-trip", "one-way", NULL};
static const char *const decimal_choices[] = {"", "point", "comma", NULL};
static const char *const format_choices[] = {"csv", "summary", "svg", "png", "gnuplot", NULL};
static const char *const clock_choices[] = {"system", "raw", NULL};

const struct option_row option_rows[] = {
    {"read", "FILE", LIST, AT(files), "read this file; - is standard input", .letter = 'r'},
    {"interface", "NAME", TEXT, AT(interface), "the interface for multicast", .letter = 'i'},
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
    {"count", "N", COUNT, AT(count), "probes to measure, after the warm-up (default 10000)",
     .low = 1, .high = 1e15},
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
    {"timeout", "T", TIME, AT(timeout_ns), "a reply after this long is late (default 1s)",
     .low = MICROSECOND, .high = 3600 * SECOND},
    {"rounds", "N", COUNT, AT(rounds), "turns for each path (default 10; intervals need 6)",
     .low = 1, .high = 10000},
    {"stamps", "SOURCE", CHOICE, AT(stamps),
     "user, kernel, hardware, or the best that passes a self-test (the default)",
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
     .help = "start the reflector through a command such as 'ssh hostb'"},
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
    {"output", "PATH", TEXT, AT(output), "save the run to this file", .letter = 'o'},
    {"force", NULL, FLAG, AT(force), .help = "overwrite an existing file"},
    {"json", NULL, FLAG, AT(json), .help = "print the result as one JSON object"},
    {"help", NULL, FLAG, AT(help), "show this text", .letter = 'h'},
};

const size_t option_count = COUNT_OF(option_rows);
_Static_assert(COUNT_OF(option_rows) <= 8 * sizeof((struct options){0}.given), "a bit for each");

/* Where an option has another default or object in some commands. */
static const struct {
    const char *commands;
    const char *option;
    const char *help;
} own_help[] = {
    {"capture", "interface", "capture on this interface"},
    {"capture", "timeout", "a request is unanswered after this long (default 30s)"},
    {"capture transit", "count", "stop after so many packets"},
    {"capture transit", "realtime", "run at real-time priority"},
    {"capture transit", "stamps", "kernel, hardware, or best (the default)"},
    {"capture transit", "stay-awake", "keep the CPUs out of idle states"},
    {"compare sweep", "count", "probes in each turn, after its warm-up (default 10000)"},
    {"compare sweep", "duration", "the length of each turn instead, such as 1s"},
    {"compare sweep", "stamps", "user (the default), kernel, hardware or best"},
    {"demo run", "output", "save into this folder"},
    {"export", "output", "write this file, or this folder of files"},
    {"loop", "far-dpdk-dev", "the other port"},
    {"loop", "far-dpdk-ip", "its address"},
    {"loop reflect", "realtime", "run at real-time priority"},
    {"loop reflect", "stay-awake", "keep the CPUs out of idle states"},
    {"loop throughput", "size", "UDP payload, 44 to 65507 (default 64)"},
    {"report", "output", "write this page"},
    {"run", "count", "replace the plan's counts"},
    {"run", "duration", "replace the plan's times"},
    {"run", "rounds", "replace the plan's repeats"},
    {"skew", "count", "probes to measure, after the warm-up"},
    {"skew", "rate", "probes each second (default 100)"},
    {"sweep", "paths", "several paths, as PATH[:WAIT] separated by commas"},
    {"sweep", "rounds", "turns for each path and size (default 1)"},
    {"throughput", "count", "send so many messages, instead of for a time"},
    {"throughput", "rate", "messages each second (default as many as it can)"},
    {"throughput", "via",
     "start a receiver through a command such as 'ssh hostb'; again for each further one"},
};

const char *option_help(const struct option_row *row, const char *command)
{
    for (size_t i = 0; i < COUNT_OF(own_help); i++)
        if (strcmp(own_help[i].option, row->name) == 0 && has_word(own_help[i].commands, command))
            return own_help[i].help;
    return row->help;
}
