#include "cli/print_throughput.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "cli/table.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

/* The columns that say something in this result. */
struct layout {
    bool offered;
    bool batch;
    bool latency;
    bool names;
};

void print_host_cost(const char *whose, const json_t *cost)
{
    static const char *const drops[][2] = {
        {"udp_receive_buffer_drops", "dropped by full UDP receive buffers"},
        {"udp_send_buffer_drops", "sends refused for lack of room"},
        {"interface_receive_drops", "dropped by interfaces on the way in"},
        {"interface_transmit_drops", "dropped by interfaces on the way out"},
        {"swapped_pages", "pages swapped"}};
    char more[512] = "";

    if (!isfinite(member_number(cost, "process_cpu_share")))
        return;
    for (size_t i = 0; i < COUNT_OF(drops); i++) {
        size_t used = strlen(more);

        if (member_integer(cost, drops[i][0]) > 0)
            snprintf(more + used, sizeof(more) - used, "; %s %s",
                     format_count(member_integer(cost, drops[i][0])).text, drops[i][1]);
    }
    print_paragraph("%s: %.0f%% of a CPU, %.0f MB, %s context switches%s.", whose,
                    100 * member_number(cost, "process_cpu_share"),
                    member_number(cost, "peak_memory_bytes") / 1e6,
                    format_count(sum_of(member_integer(cost, "voluntary_switches"),
                                        member_integer(cost, "involuntary_switches")))
                        .text,
                    more);
}

static void add_count(struct table *table, const json_t *row, const char *key)
{
    if (json_is_integer(json_object_get(row, key)))
        table_count(table, member_integer(row, key));
    else
        table_cell(table, "-");
}

static void add_row(struct table *table, struct layout layout, const json_t *run, const json_t *row)
{
    double lost = member_number(row, "lost_percent");

    table_row(table, "%s", format_count(member_integer(run, "size")).text);
    if (layout.offered)
        table_figure(table, run, "offered_per_s", 1);
    if (layout.batch)
        table_count(table, member_integer(run, "messages_per_packet"));
    add_count(table, row, "received");
    table_figure(table, row, "packets_per_s", 1);
    table_cell(table, isfinite(member_number(row, "mbps")) ? "%.1f" : "-",
               member_number(row, "mbps"));
    add_count(table, row, "lost");
    table_cell(table, "%s", isfinite(lost) ? format_significant(lost).text : "-");
    if (layout.latency) {
        table_figure(table, json_object_get(row, "latency"), "median_ns", 1000);
        table_figure(table, json_object_get(row, "latency"), "p99_ns", 1000);
    }
    if (member_flag(run, "short"))
        table_cell(table, "short");
    if (layout.names)
        table_line(table, "  %s%s%s%s", *member_text(row, "address") ? "to " : "in total",
                   member_text(row, "address"), *member_text(row, "sender") ? " from " : "",
                   member_text(row, "sender"));
    if (member_integer(row, "duplicates") > 0)
        table_line(table, "  and %s duplicates",
                   format_count(member_integer(row, "duplicates")).text);
}

static void print_rows(const json_t *result)
{
    const json_t *receivers = json_object_get(result, "receivers");
    struct layout layout = {
        .offered = json_is_number(json_object_get(result, "offered_per_s")),
        .latency = json_is_object(json_object_get(json_array_get(receivers, 0), "latency")),
        .names = json_array_size(receivers) > 1,
    };
    struct table table = {0};
    const json_t *run;
    char heading[160];
    size_t index;

    json_array_foreach (json_object_get(result, "runs"), index, run)
        layout.batch |= member_integer(run, "messages_per_packet") > 1;
    snprintf(heading, sizeof(heading), "bytes|%s%sreceived|packets/s|Mbit/s|lost|lost %%%s",
             layout.offered ? "offered/s|" : "", layout.batch ? "batch|" : "",
             layout.latency ? "|rtt µs|p99" : "");
    table_heading(&table, heading);
    json_array_foreach (json_object_get(result, "runs"), index, run) {
        for (size_t i = 0; i < json_array_size(json_object_get(run, "receivers")); i++)
            add_row(&table, layout, run, json_array_get(json_object_get(run, "receivers"), i));
        if (json_object_get(run, "total"))
            add_row(&table, layout, run, json_object_get(run, "total"));
    }
    table_print(&table);
}

static void print_findings(const json_t *result, const json_t *run)
{
    const json_t *first = json_array_get(json_object_get(run, "receivers"), 0);
    struct label size = format_count(member_integer(run, "size"));
    double cost_ns = member_number(run, "batch_latency_cost_ns");

    if (member_flag(run, "highest"))
        print_paragraph(
            "At %s B, the highest rate within %g%% loss is %s a second, or %.1f Mbit/s.", size.text,
            member_number(result, "loss_limit_percent"),
            format_significant(member_number(run, "offered_per_s")).text,
            member_number(first, "mbps"));
    if (isfinite(member_number(run, "batch_gain")))
        print_paragraph("At %s B, batching delivers %.2f times the messages a second, and changes "
                        "the median round trip by %s.",
                        size.text, member_number(run, "batch_gain"),
                        isfinite(cost_ns) ? format_time(cost_ns).text : "an unknown time");
}

void print_throughput(const json_t *result)
{
    const json_t *receivers = json_object_get(result, "receivers");
    const json_t *first = json_array_get(receivers, 0);
    const json_t *runs = json_object_get(result, "runs");

    print_paragraph("Payload throughput%s%s, %s, counted and timed by the receiver",
                    json_array_size(receivers) == 1 ? " to " : "",
                    json_array_size(receivers) == 1 ? member_text(first, "address") : "",
                    member_text(result, "path"));
    putchar('\n');
    print_rows(result);
    putchar('\n');
    for (size_t i = 0; i < json_array_size(runs); i++)
        print_findings(result, json_array_get(runs, i));
    if (member_number(result, "rated_mbps") > 0)
        print_paragraph("%s (%s) is rated at %s Mbit/s.", member_text(result, "interface"),
                        member_text(result, "driver"),
                        format_significant(member_number(result, "rated_mbps")).text);
    if (member_number(result, "tcp_mbps") > 0)
        print_paragraph("A bulk TCP transfer gets %.1f Mbit/s.", member_number(result, "tcp_mbps"));
    print_paragraph("%s %s messages of %s B by %s, read by %s.",
                    json_array_size(runs) > 1 ? "The main run sent" : "Sent",
                    format_count(member_integer(result, "sent")).text,
                    format_count(member_integer(result, "size")).text,
                    member_text(result, "send_method"), member_text(first, "receive_method"));
    print_host_cost("Sender", json_object_get(result, "host_cost"));
    print_host_cost(json_array_size(receivers) > 1 ? "First receiver" : "Receiver",
                    json_object_get(first, "host_cost"));
}
