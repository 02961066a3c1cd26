#include "cli/interim.h"

#include <math.h>
#include <stdio.h>

#include "analysis/distribution.h"
#include "core/base.h"
#include "core/sample.h"
#include "core/text.h"
#include "core/units.h"

#define ROW_FORMAT "%8s  %-13s  %9s  %10s  %9s  %9s  %9s\n"

void interim_add(struct interim *interim, const struct passive_sample *sample)
{
    interim->tallies[sample->protocol].list_limit = 1 << 20;
    if (sample->reply_ns == STAMP_ABSENT)
        interim->unanswered[sample->protocol]++;
    else
        tally_add(&interim->tallies[sample->protocol], sample->reply_ns - sample->request_ns);
}

bool interim_is_due(struct interim *interim, int64_t now_ns)
{
    if (!interim->started)
        interim->end_ns = sum_of(now_ns, interim->period_ns);
    interim->started = true;
    return difference(now_ns, interim->end_ns) >= 0;
}

static struct label microseconds(const json_t *rtt, const char *key)
{
    double ns = member_number(rtt, key);

    return isfinite(ns) ? format_significant(ns / 1000) : (struct label){"-"};
}

static void print_rows(const json_t *line, bool is_first)
{
    const char *name;
    json_t *protocol;
    struct label at = format_significant(member_number(line, "at_ns") / 1e9);

    if (is_first)
        printf(ROW_FORMAT, "at (s)", "protocol", "count", "unanswered", "median us", "max us",
               "dropped");
    json_object_foreach (json_object_get(line, "protocols"), name, protocol) {
        const json_t *rtt = json_object_get(protocol, "rtt");

        printf(ROW_FORMAT, at.text, name, format_count(member_integer(rtt, "count")).text,
               format_count(member_integer(protocol, "unanswered")).text,
               microseconds(rtt, "median_ns").text, microseconds(rtt, "max_ns").text,
               format_count(member_integer(line, "dropped")).text);
    }
}

void interim_print(struct interim *interim, int64_t now_ns, int64_t packets, int64_t dropped)
{
    json_t *protocols = json_object();
    int64_t passed = MAX(difference(now_ns, interim->end_ns), 0) / interim->period_ns + 1;

    for (int protocol = 0; protocol < PROTOCOLS; protocol++) {
        if (interim->tallies[protocol].count + interim->unanswered[protocol] > 0)
            json_object_set_new(protocols, protocol_names[protocol],
                                json_pack("{so sI}", "rtt", tally_json(&interim->tallies[protocol]),
                                          "unanswered", (json_int_t)interim->unanswered[protocol]));
        tally_clear(&interim->tallies[protocol]);
        interim->unanswered[protocol] = 0;
    }
    json_t *line = json_pack(
        "{si sb so sI sI so}", "schema", 1, "interim", true, "at_ns",
        number_json((double)(interim->periods + 1) * (double)interim->period_ns), "packets",
        (json_int_t)packets, "dropped", (json_int_t)dropped, "protocols", protocols);

    if (interim->json) {
        json_dumpf(line, stdout, JSON_COMPACT | JSON_REAL_PRECISION(15));
        putchar('\n');
    } else {
        print_rows(line, interim->periods == 0);
    }
    fflush(stdout);
    json_decref(line);
    interim->periods = sum_of(interim->periods, passed);
    interim->end_ns =
        (int64_t)((uint64_t)interim->end_ns + (uint64_t)passed * (uint64_t)interim->period_ns);
}
