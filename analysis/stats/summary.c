#include "analysis/stats/summary.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/stats/breakdown.h"
#include "analysis/stats/distribution.h"
#include "analysis/stats/gaps.h"
#include "analysis/stats/shapes.h"
#include "core/host_cost.h"
#include "core/sample_window.h"
#include "core/text.h"
#include "core/units.h"

/* The parts of the breakdown come first. */
enum figure {
    FIGURE_RTT = PARTS,
    FIGURE_JITTER,
    FIGURE_FROM_SCHEDULE,
    FIGURE_SEND_ERROR,
    FIGURE_FORWARD,
    FIGURE_REVERSE,
    FIGURE_ROUND_RTT,
    FIGURES,
};

struct counts {
    int64_t sent;
    int64_t unsent;
    int64_t received;
    int64_t late;
    int64_t reordered;
    int64_t duplicates;
    int64_t invalid;
    int64_t stepped;
    int64_t splits[SPLIT_FAR_IMPLAUSIBLE + 1];
    int64_t instant_replies; /* t3 equal to t2 */
};

struct summary {
    json_t *conditions;
    json_t *round_medians; /* only in a comparison */
    json_t *warnings;
    struct splitter splitter;
    bool shared_clock;
    bool imported;
    bool passive; /* its samples are from many flows, and have only t1 and t4 */
    struct sample_window window;
    struct counts counts;
    struct gaps gaps;
    struct exchange_sink exchanges;
    struct host_cost cost;
    struct tally tallies[FIGURES];

    int64_t previous_sequence; /* the latest with a round trip */
    int64_t previous_rtt_ns;

    /* Sums over the rounds of the time from the first probe to the last. */
    int64_t first_sent_ns;
    int64_t last_sent_ns;
    double sending_ns;
    int64_t rounds;
};

struct summary *summary_create(bool bounded)
{
    struct summary *summary = allocate(1, sizeof(*summary));

    summary->warnings = json_array();
    for (int figure = 0; figure < FIGURES; figure++)
        summary->tallies[figure].list_limit = bounded ? TALLY_LIVE_LIMIT : 0;
    return summary;
}

static void add_breakdown(struct summary *summary, const struct sample *sample)
{
    int64_t parts[PARTS];
    int64_t ns[STAMP_POINTS];
    enum split_result result = sample_split(&summary->splitter, sample, parts);

    summary->counts.splits[result]++;
    if (result != SPLIT_DONE)
        return;
    summary->counts.instant_replies += parts[PART_REFLECTOR] == 0;
    for (int part = 0; part < PARTS; part++)
        if (parts[part] != STAMP_ABSENT)
            tally_add(&summary->tallies[part], parts[part]);
    if ((!summary->shared_clock && !summary->exchanges.put) ||
        !sample_clock_readings(sample, summary->splitter.sources, ns))
        return;
    if (summary->exchanges.put && sample->sequence > summary->previous_sequence)
        summary->exchanges.put(summary->exchanges.context, ns, sample->sequence);
    if (summary->shared_clock) {
        tally_add(&summary->tallies[FIGURE_FORWARD], difference(ns[T2], ns[T1]));
        tally_add(&summary->tallies[FIGURE_REVERSE], difference(ns[T4], ns[T3]));
    }
}

static void add_reply(void *context, const struct sample *sample)
{
    struct summary *summary = context;

    if (!sample_has_rtt(sample))
        return;
    summary->counts.received++;
    summary->counts.late += (sample->flags & SAMPLE_LATE) != 0;
    summary->counts.reordered += (sample->flags & SAMPLE_REORDERED) != 0;
    summary->counts.stepped += (sample->flags & SAMPLE_CLOCK_STEPPED) != 0;
    tally_add(&summary->tallies[FIGURE_RTT], sample_rtt_ns(sample));
    if (summary->round_medians)
        tally_add(&summary->tallies[FIGURE_ROUND_RTT], sample_rtt_ns(sample));
    if (sample->due_ns != STAMP_ABSENT)
        tally_add(&summary->tallies[FIGURE_FROM_SCHEDULE],
                  difference(sample->at[T4].ns[STAMP_USER], sample->due_ns));
    if (summary->splitter.sources[T2] == STAMP_NONE)
        summary->counts.splits[SPLIT_UNSTAMPED]++;
    else
        add_breakdown(summary, sample);
}

static void add_probe(void *context, const struct sample *sample)
{
    struct summary *summary = context;
    int64_t sent_ns = sample->at[T1].ns[sample_rtt_source(sample)];
    bool in_time = sample_has_rtt(sample) && !(sample->flags & SAMPLE_LATE);

    if (!in_time || summary->gaps.open.probes > 0 || !summary->gaps.started)
        gaps_add(&summary->gaps, sample->sequence, sent_ns, in_time);
    if (sample->flags & SAMPLE_UNSENT) {
        summary->counts.unsent++;
        return;
    }
    summary->counts.sent++;
    if (summary->first_sent_ns == STAMP_ABSENT)
        summary->first_sent_ns = sent_ns;
    summary->last_sent_ns = sent_ns;
    if (sample->due_ns != STAMP_ABSENT)
        tally_add(&summary->tallies[FIGURE_SEND_ERROR], difference(sent_ns, sample->due_ns));
    if (!sample_has_rtt(sample))
        return;
    add_reply(summary, sample);
    if (summary->previous_sequence == sample->sequence - 1 && !summary->passive)
        tally_add(&summary->tallies[FIGURE_JITTER],
                  difference(sample_rtt_ns(sample), summary->previous_rtt_ns));
    summary->previous_sequence = sample->sequence;
    summary->previous_rtt_ns = sample_rtt_ns(sample);
}

void summary_begin_round(struct summary *summary, const json_t *conditions)
{
    if (!summary->conditions || summary->splitter.sources[T1] == STAMP_NONE) {
        json_decref(summary->conditions);
        summary->conditions = json_deep_copy(conditions);
        summary->splitter = splitter_for(conditions);
        summary->passive = json_object_get(conditions, "series") != NULL;
        summary->imported = json_object_get(conditions, "imported") != NULL;
        summary->shared_clock = member_flag(conditions, "shared_clock");
    }
    if (!summary->round_medians && json_object_get(conditions, "round"))
        summary->round_medians = json_array();
    summary->previous_sequence = INT64_MIN;
    summary->first_sent_ns = summary->last_sent_ns = STAMP_ABSENT;
    sample_window_init(&summary->window, member_integer(conditions, "window"),
                       (struct sample_sink){add_probe, summary},
                       (struct sample_sink){add_reply, summary});
}

void summary_pass_exchanges(struct summary *summary, struct exchange_sink sink)
{
    summary->exchanges = sink;
}

void summary_reserve(struct summary *summary)
{
    bool splits_stacks = summary->splitter.sources[T4] != STAMP_USER;
    bool paced = member_number(summary->conditions, "rate") > 0;
    const bool unused[FIGURES] = {
        [PART_STACK_OUT] = !splits_stacks,
        [PART_STACK_IN] = !splits_stacks,
        [PART_SENDER_OTHER] = !stamp_is_from_nic(summary->splitter.sources[T4]),
        [FIGURE_FROM_SCHEDULE] = !paced,
        [FIGURE_SEND_ERROR] = !paced,
        [FIGURE_FORWARD] = !summary->shared_clock,
        [FIGURE_REVERSE] = !summary->shared_clock,
        [FIGURE_ROUND_RTT] = !summary->round_medians,
    };

    for (int figure = 0; figure < FIGURES; figure++)
        if (!unused[figure])
            tally_reserve(&summary->tallies[figure]);
}

static void put_sample(void *context, const struct sample *sample)
{
    sample_window_put(&((struct summary *)context)->window, sample);
}

struct sample_sink summary_sink(struct summary *summary)
{
    return (struct sample_sink){put_sample, summary};
}

/* A count from a file, kept small enough that sums of them cannot overflow. */
static int64_t stored_count(const json_t *conditions, const char *key)
{
    return MIN(MAX(member_integer(conditions, key), 0), INT64_C(1) << 48);
}

void summary_end_round(struct summary *summary, const json_t *conditions)
{
    sample_window_finish(&summary->window);
    gaps_close(&summary->gaps);
    host_cost_add(&summary->cost, json_object_get(conditions, "host_cost"));
    summary->counts.duplicates += stored_count(conditions, "duplicates");
    summary->counts.invalid += stored_count(conditions, "invalid");
    summary->counts.unsent += stored_count(conditions, "skipped");
    summary->sending_ns += (double)difference(summary->last_sent_ns, summary->first_sent_ns);
    summary->rounds += summary->first_sent_ns != STAMP_ABSENT;
    warn_all(summary->warnings, "", json_object_get(conditions, "warnings"));
    if (!member_flag(conditions, "complete"))
        warn_once(summary->warnings, "the run did not end normally: its last second may be "
                                     "missing, and probes then in flight count as lost");
    if (*member_text(conditions, "error")) {
        json_object_set(summary->conditions, "error", json_object_get(conditions, "error"));
        warn_once(summary->warnings, "%s", member_text(conditions, "error"));
    }
    if (summary->round_medians) {
        struct tally *round = &summary->tallies[FIGURE_ROUND_RTT];

        json_array_append_new(summary->round_medians,
                              number_json(tally_distribution(round).median));
        tally_clear(round);
    }
}

/* Returns false if the stamps are too often wrong for the remainder to be believed. */
static bool judge_stamps(const struct counts *counts, json_t *warnings)
{
    const int64_t *splits = counts->splits;
    int64_t wrong = splits[SPLIT_NEAR_IMPLAUSIBLE] + splits[SPLIT_FAR_IMPLAUSIBLE];
    struct label received = format_count(counts->received);

    if (counts->received > 0 && splits[SPLIT_DONE] <= wrong) {
        warn_once(warnings, "network_rtt and the breakdown are not known: %s",
                  splits[SPLIT_NEAR_IMPLAUSIBLE] > splits[SPLIT_FAR_IMPLAUSIBLE]
                      ? "the sender's stamps contradict one another"
                  : wrong > 0 ? "the reflector's t2 and t3 are impossible or do not advance"
                              : "no reply has all of t1, t2, t3 and t4");
        return false;
    }
    if (wrong > 0)
        warn_once(warnings,
                  "%s of %s replies have impossible stamps, and are left out of network_rtt",
                  format_count(wrong).text, received.text);
    if (splits[SPLIT_UNSTAMPED] > 0)
        warn_once(warnings, "%s of %s replies lack a stamp, and are left out of network_rtt",
                  format_count(splits[SPLIT_UNSTAMPED]).text, received.text);
    if (counts->instant_replies > splits[SPLIT_DONE] / 2)
        warn_once(warnings, "the reflector gives t3 equal to t2, so network_rtt includes its time");
    return counts->received > 0;
}

static void add_warnings(const struct summary *summary, double achieved_rate, json_t *warnings)
{
    const struct counts *counts = &summary->counts;
    double rate = member_number(summary->conditions, "rate");
    bool rounded = false;

    for (int figure = 0; figure < FIGURES; figure++)
        rounded |= tally_is_rounded(&summary->tallies[figure]);
    if (rounded)
        warn_once(warnings, "to keep memory flat, this summary is rounded by up to 0.013%%; twohop "
                            "stats on a run file is exact");
    if (counts->unsent > 0)
        warn_once(warnings, "%s scheduled probes could not be sent",
                  format_count(counts->unsent).text);
    if (counts->stepped > 0)
        warn_once(warnings, "the wall clock stepped during the run; rtt is not affected");
    /* Four deviations allow for a Poisson schedule's own scatter. */
    if (achieved_rate < rate * (0.95 - 4 / sqrt((double)counts->sent)))
        warn_once(warnings, "the sender kept only %s of %s probes a second; see rtt_from_schedule",
                  format_significant(achieved_rate).text, format_significant(rate).text);
}

static json_t *figure_json(struct summary *summary, int figure, bool known)
{
    return known && summary->tallies[figure].count > 0 ? tally_json(&summary->tallies[figure])
                                                       : json_null();
}

static json_t *hop_json(const json_t *rtt)
{
    double stddev_ns = member_number(rtt, "stddev_ns");

    return json_pack("{so so so so}", "mean_ns", number_json(member_number(rtt, "mean_ns") / 2),
                     "median_ns", number_json(member_number(rtt, "median_ns") / 2), "stddev_low_ns",
                     number_json(stddev_ns / 2), "stddev_high_ns",
                     number_json(stddev_ns * M_SQRT1_2));
}

static void add_counts(json_t *run, const struct counts *counts)
{
    const struct {
        const char *key;
        int64_t value;
    } rows[] = {
        {"scheduled", counts->sent + counts->unsent},
        {"sent", counts->sent},
        {"received", counts->received},
        {"lost", MAX(counts->sent - counts->received, 0)},
        {"late", counts->late},
        {"duplicates", counts->duplicates},
        {"reordered", counts->reordered},
        {"invalid", counts->invalid},
        {"unstamped", counts->received - counts->splits[SPLIT_DONE]},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        json_object_set_new(run, rows[i].key, json_integer(rows[i].value));
}

static void add_figures(json_t *run, struct summary *summary, bool believed)
{
    struct bins bins = tally_bins(&summary->tallies[FIGURE_RTT]);
    struct distribution measured = distribution_of(bins);
    json_t *given = json_object_get(json_object_get(summary->conditions, "summary"), "rtt");
    json_t *rtt = json_is_object(given) ? json_incref(given) : distribution_json(&measured);
    json_t *breakdown = believed ? json_object() : json_null();

    for (int part = 0; believed && part < PARTS; part++)
        json_object_set_new(breakdown, part_names[part], figure_json(summary, part, true));
    json_object_set_new(run, "rtt", rtt);
    json_object_set(run, "network_rtt",
                    believed ? json_object_get(breakdown, part_names[PART_NETWORK]) : json_null());
    json_object_set_new(run, "rtt_from_schedule", figure_json(summary, FIGURE_FROM_SCHEDULE, true));
    json_object_set_new(run, "send_error", figure_json(summary, FIGURE_SEND_ERROR, true));
    json_object_set_new(run, "jitter", tally_json(&summary->tallies[FIGURE_JITTER]));
    json_object_set_new(run, "jitter_share",
                        number_json(member_number(json_object_get(run, "jitter"), "mad_ns") /
                                    member_number(rtt, "median_ns")));
    /* With a short reply the two hops differ, and neither is half. */
    json_object_set_new(run, "hop",
                        hop_json(member_flag(summary->conditions, "short_reply") ? NULL : rtt));
    json_object_set_new(run, "breakdown", breakdown);
    json_object_set_new(run, "histogram", shape_histogram(bins, 0.05, 0.95));
    free(bins.items);
    if (summary->shared_clock) {
        json_object_set_new(run, "forward", figure_json(summary, FIGURE_FORWARD, believed));
        json_object_set_new(run, "reverse", figure_json(summary, FIGURE_REVERSE, believed));
    }
}

static json_t *member_or_null(const json_t *object, const char *key)
{
    json_t *value = json_object_get(object, key);

    return value ? json_incref(value) : json_null();
}

json_t *summary_json(struct summary *summary, json_t *warnings)
{
    static const char *const not_conditions[] = {"columns", "warnings", "duplicates", "invalid",
                                                 "skipped", "complete", "round",      "host_cost",
                                                 "summary", "stamps"};
    const struct counts *counts = &summary->counts;
    json_t *conditions = json_deep_copy(summary->conditions);
    json_t *own_warnings = json_copy(summary->warnings);
    json_t *run =
        json_pack("{so so so}", "path", member_or_null(conditions, "path"), "label",
                  member_or_null(conditions, "label"), "size", member_or_null(conditions, "size"));
    double achieved_rate = (double)(counts->sent - summary->rounds) * 1e9 / summary->sending_ns;
    enum stamp_source sources[STAMP_POINTS];
    bool has_stamps = !summary->passive && !summary->imported;
    bool believed = has_stamps && judge_stamps(counts, own_warnings);

    for (int point = 0; point < STAMP_POINTS; point++)
        sources[point] =
            believed || point == T1 || point == T4 ? summary->splitter.sources[point] : STAMP_NONE;
    add_counts(run, counts);
    if (has_stamps)
        gaps_describe(&summary->gaps, run, own_warnings);
    if (!believed)
        json_object_set_new(run, "unstamped", json_integer(has_stamps ? counts->received : 0));
    json_object_set_new(run, "stamps", stamp_sources_json(sources));
    add_figures(run, summary, believed);
    /* Another tool's summary has only the figures that it gave. */
    if (json_object_get(conditions, "summary"))
        json_object_update_new(run, json_pack("{sn sn sn sn sn sn sn}", "scheduled", "late",
                                              "duplicates", "reordered", "invalid", "unstamped",
                                              "jitter"));
    json_object_update(run, json_object_get(conditions, "summary"));
    json_object_set_new(run, "achieved_rate", number_json(achieved_rate));
    if (summary->cost.values[COST_ELAPSED_NS] > 0)
        json_object_set_new(run, "host_cost", host_cost_json(&summary->cost));
    if (summary->round_medians)
        json_object_set(run, "round_medians_ns", summary->round_medians);
    if (json_object_get(conditions, "error"))
        json_object_set(run, "error", json_object_get(conditions, "error"));
    for (size_t i = 0; i < COUNT_OF(not_conditions); i++)
        json_object_del(conditions, not_conditions[i]);
    json_object_set_new(run, "conditions", conditions);
    add_warnings(summary, achieved_rate, own_warnings);
    json_array_extend(warnings, own_warnings);
    json_decref(own_warnings);
    return run;
}

void summary_destroy(struct summary *summary)
{
    if (!summary)
        return;
    for (int figure = 0; figure < FIGURES; figure++)
        tally_clear(&summary->tallies[figure]);
    free(summary->window.held);
    json_decref(summary->conditions);
    json_decref(summary->round_medians);
    json_decref(summary->warnings);
    free(summary);
}
