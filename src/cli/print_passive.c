#include "cli/print_passive.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "cli/print_clock.h"
#include "cli/table.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

enum {
    FLOW_ROWS = 10
};

static void print_packet_counts(const json_t *result, const char *const *keys)
{
    char more[512] = "";

    for (; *keys; keys++) {
        size_t used = strlen(more);

        if (member_integer(result, *keys) > 0)
            snprintf(more + used, sizeof(more) - used, ", %s %s", *keys,
                     format_count(member_integer(result, *keys)).text);
    }
    print_paragraph("Packets %s, dropped %s%s.",
                    format_count(member_integer(result, "packets")).text,
                    json_is_integer(json_object_get(result, "dropped"))
                        ? format_count(member_integer(result, "dropped")).text
                        : "not recorded",
                    more);
}

static void print_protocols(json_t *protocols)
{
    static const char *const keys[] = {"min_ns", "median_ns", "p99_ns", "max_ns"};
    struct table table = {0};
    const char *name;
    json_t *protocol;

    table_heading(&table, "protocol|count|unanswered|min|median|p99|max");
    json_object_foreach (protocols, name, protocol) {
        const json_t *rtt = json_object_get(protocol, "rtt");

        table_row(&table, "%s", name);
        table_count(&table, member_integer(rtt, "count"));
        table_count(&table, member_integer(protocol, "unanswered"));
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            table_figure(&table, rtt, keys[i], 1000);
    }
    table_print(&table);
}

static json_t *end_text(const json_t *flow, const char *key, const char *port_key)
{
    const char *address = member_text(flow, key);

    if (!json_is_integer(json_object_get(flow, port_key)))
        return text_json("%s", address);
    return text_json(strchr(address, ':') ? "[%s]:%d" : "%s:%d", address,
                     (int)member_integer(flow, port_key));
}

static json_t *network_text(const json_t *flow)
{
    const json_t *vlans = json_object_get(flow, "vlans");
    char text[80] = "";
    size_t used = 0;

    for (size_t i = 0; i < MIN(json_array_size(vlans), 2); i++)
        used += (size_t)snprintf(text + used, sizeof(text) - used, "%s%d", i ? "." : " vlan ",
                                 (int)json_integer_value(json_array_get(vlans, i)));
    if (member_integer(flow, "tunnel"))
        snprintf(text + used, sizeof(text) - used, " tunnel %u",
                 (unsigned)member_integer(flow, "tunnel"));
    return json_string(text);
}

/* Two lines for each, since two IPv6 addresses leave no room for figures. */
static void add_flow(struct table *table, const json_t *flow)
{
    const json_t *rtt = json_object_get(flow, "rtt");
    json_t *texts =
        json_pack("[o o o]", end_text(flow, "source", "source_port"),
                  end_text(flow, "destination", "destination_port"), network_text(flow));

    table_row(table, "%s", member_text(flow, "protocol"));
    table_count(table, member_integer(rtt, "count"));
    table_count(table, member_integer(flow, "unanswered"));
    table_figure(table, rtt, "min_ns", 1000);
    table_figure(table, rtt, "median_ns", 1000);
    table_figure(table, rtt, "p99_ns", 1000);
    table_figure(table, rtt, "max_ns", 1000);
    table_line(table, "  %s > %s%s", json_string_value(json_array_get(texts, 0)),
               json_string_value(json_array_get(texts, 1)),
               json_string_value(json_array_get(texts, 2)));
    json_decref(texts);
}

static void print_flows(const json_t *result)
{
    const json_t *flows = json_object_get(result, "flows");
    size_t rows = MIN(json_array_size(flows), FLOW_ROWS);
    struct table table = {0};

    print_paragraph("Flows with the highest median, %zu of %s, as requester > responder:", rows,
                    format_count(member_integer(result, "flow_count")).text);
    putchar('\n');
    table_heading(&table, "flow|count|unanswered|min|median|p99|max");
    for (size_t i = 0; i < rows; i++)
        add_flow(&table, json_array_get(flows, i));
    table_print(&table);
}

void print_capture(const json_t *result)
{
    static const char *const rare[] = {"truncated", "duplicates", "unstamped", "undecoded",
                                       "repeated",  "ambiguous",  "reordered", "reversed",
                                       "evicted",   NULL};
    json_t *protocols = json_object_get(result, "protocols");

    if (json_object_size(protocols) > 0) {
        print_paragraph("From the tap to the responder and back, on %s, by %s stamps (µs)",
                        member_text(result, "source"), member_text(result, "stamps"));
        putchar('\n');
        print_protocols(protocols);
        putchar('\n');
        print_flows(result);
        putchar('\n');
    } else {
        print_paragraph("There is no request of a known protocol on %s.",
                        member_text(result, "source"));
    }
    print_packet_counts(result, rare);
    if (json_object_get(protocols, "tcp_handshake"))
        print_paragraph(
            "tcp_handshake is from the SYN to the final ACK, and so covers both sides of "
            "the tap.");
    if (json_object_get(protocols, "tcp_ack") || json_object_get(protocols, "rtps_acknack"))
        print_paragraph("The time to an acknowledgement includes any timer that delayed it.");
}

void print_transit(const json_t *result)
{
    static const char *const rare[] = {"truncated", "duplicates", "unstamped",
                                       "undecoded", "ambiguous",  NULL};

    if (!json_object_get(result, "matched"))
        return;
    print_paragraph("One-way delay from %s to %s (forward) and back (reverse)",
                    member_text(result, "first"), member_text(result, "second"));
    putchar('\n');
    if (json_object_get(result, "forward")) {
        if (!member_flag(result, "synchronised")) {
            print_clock(result);
            putchar('\n');
        }
        print_one_way_delays(result);
        putchar('\n');
    }
    print_paragraph("Matched %s, only at the first point %s, only at the second %s.",
                    format_count(member_integer(result, "matched")).text,
                    format_count(member_integer(result, "only_first")).text,
                    format_count(member_integer(result, "only_second")).text);
    print_packet_counts(result, rare);
    if (json_object_get(result, "forward"))
        print_clock_conclusion(result);
}
