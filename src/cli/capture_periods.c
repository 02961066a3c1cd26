#include "cli/capture_periods.h"

#include "analysis/stats/distribution.h"
#include "core/base.h"
#include "core/text.h"

#define ROW "%8s  %-13s  %9s  %10s  %9s  %9s  %9s\n"

void capture_periods_add(struct capture_periods *periods, const struct passive_sample *sample)
{
    periods->tallies[sample->protocol].list_limit = TALLY_LIVE_LIMIT;
    if (sample->reply_ns == STAMP_ABSENT)
        periods->unanswered[sample->protocol]++;
    else
        tally_add(&periods->tallies[sample->protocol], sample->reply_ns - sample->request_ns);
}

static void count_packets(struct capture_periods *periods, int64_t packets, int64_t dropped)
{
    const struct monitor *monitor = &periods->monitor;

    metrics_count(monitor->metrics,
                  (struct metric){"twohop_capture_packets_total", "Packets read.", monitor->labels},
                  packets - periods->packets);
    metrics_count(monitor->metrics,
                  (struct metric){"twohop_capture_dropped_packets_total",
                                  "Packets that the kernel or the NIC dropped.", monitor->labels},
                  dropped - periods->dropped);
    periods->packets = packets;
    periods->dropped = dropped;
}

bool capture_period_is_over(struct capture_periods *periods, int64_t now_ns)
{
    if (!periods->started) {
        periods->end_ns = sum_of(now_ns, periods->monitor.period_ns);
        count_packets(periods, 0, 0);
        monitor_save(&periods->monitor);
    }
    periods->started = true;
    return difference(now_ns, periods->end_ns) >= 0;
}

static void print_rows(const json_t *line, bool with_heading)
{
    const char *name;
    json_t *protocol;
    struct label at = format_significant(member_number(line, "at_ns") / 1e9);

    if (with_heading)
        printf(ROW, "at (s)", "protocol", "count", "unanswered", "median us", "max us", "dropped");
    json_object_foreach (json_object_get(line, "protocols"), name, protocol) {
        const json_t *rtt = json_object_get(protocol, "rtt");

        printf(ROW, at.text, name, format_count(member_integer(rtt, "count")).text,
               format_count(member_integer(protocol, "unanswered")).text,
               row_microseconds(rtt, "median_ns").text, row_microseconds(rtt, "max_ns").text,
               format_count(member_integer(line, "dropped")).text);
    }
}

static void count_protocol(struct capture_periods *periods, int protocol)
{
    json_t *metrics = periods->monitor.metrics;
    json_t *labels = json_copy(periods->monitor.labels);

    json_object_set_new(labels, "protocol", json_string(protocol_names[protocol]));
    metrics_observe(metrics,
                    (struct metric){"twohop_capture_rtt_seconds",
                                    "From the tap to the responder and back.", labels},
                    &periods->tallies[protocol]);
    metrics_count(
        metrics,
        (struct metric){"twohop_capture_unanswered_total", "Requests without a reply.", labels},
        periods->unanswered[protocol]);
    json_decref(labels);
}

void capture_period_report(struct capture_periods *periods, int64_t now_ns, int64_t packets,
                           int64_t dropped)
{
    uint64_t period_ns = (uint64_t)periods->monitor.period_ns;
    uint64_t passed = (uint64_t)MAX(difference(now_ns, periods->end_ns), 0) / period_ns + 1;
    json_t *protocols = json_object();

    for (int protocol = 0; protocol < PROTOCOLS; protocol++) {
        if (periods->tallies[protocol].count + periods->unanswered[protocol] == 0)
            continue;
        json_object_set_new(protocols, protocol_names[protocol],
                            json_pack("{so sI}", "rtt", tally_json(&periods->tallies[protocol]),
                                      "unanswered", (json_int_t)periods->unanswered[protocol]));
        if (periods->monitor.options->prometheus)
            count_protocol(periods, protocol);
        tally_clear(&periods->tallies[protocol]);
        periods->unanswered[protocol] = 0;
    }
    count_packets(periods, packets, dropped);
    monitor_report(&periods->monitor, (int64_t)((uint64_t)(periods->number + 1) * period_ns),
                   json_pack("{sI sI so}", "packets", (json_int_t)packets, "dropped",
                             (json_int_t)dropped, "protocols", protocols),
                   print_rows);
    periods->number += (int64_t)passed;
    periods->end_ns = sum_of(periods->end_ns, (int64_t)(passed * period_ns));
}
