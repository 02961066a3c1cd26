#include "cli/stream_test.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/stats/distribution.h"
#include "cli/other_senders.h"
#include "cli/output.h"
#include "cli/tuning.h"
#include "core/base.h"
#include "core/random.h"
#include "core/text.h"
#include "core/units.h"
#include "probe/host_counters.h"

#define SHORTEST_SOUND_NS (50 * MILLISECOND)

struct stream_run {
    struct stream_control control;
    struct tally latencies[RECEIVER_LIMIT];
};

static bool open_link(struct stream_test *test, size_t index, struct error *error)
{
    const struct options *options = &test->options;
    struct stream_link *link = &test->links[index];
    struct address_list found;

    if (!address_resolve(options->arguments.items[index], options->vias.count ? 0 : STAMP_PORT,
                         &found, error))
        return false;
    link->target = found.items[0];
    /* A reflector that is bound to one address is most often bound to its IPv4 one. */
    for (size_t i = found.count; i-- > 0;)
        if (found.items[i].any.sa_family == AF_INET)
            link->target = found.items[i];
    if (options->arguments.count == 1
            ? !reflectors_start(&test->reflectors, options, &test->choice, &link->target, error)
            : options->vias.count > 0 &&
                  !reflectors_add(&test->reflectors, options->vias.items[index], options,
                                  &test->choice, &link->target, error))
        return false;
    link->path = path_open_chosen(&test->choice, options, &link->target, PATH_STREAMS, error);
    test->link_count += link->path != NULL;
    return link->path != NULL;
}

struct stream_test *stream_test_open(const struct options *options,
                                     const struct path_choice *choice, struct error *error)
{
    struct stream_test *test = allocate(1, sizeof(*test));
    bool done = true;

    test->options = *options;
    test->options.stamps = STAMP_USER;
    test->choice = *choice;
    for (size_t i = 0; i < options->arguments.count && done; i++)
        done = open_link(test, i, error);
    if (done && tuning_apply(options, error))
        return test;
    stream_test_close(test);
    return NULL;
}

static void take_latency(void *context, size_t peer, int64_t ns)
{
    struct tally *tally = &((struct stream_run *)context)->latencies[peer];

    tally->list_limit = 1 << 18;
    tally_add(tally, ns);
}

static json_t *receiver_json(const struct stream_peer *peer, const struct stream_settings *settings,
                             struct tally *latency, json_t *warnings)
{
    const struct stream_report *report = &peer->report;
    struct address_text name = address_text(&peer->address);
    double span_ns = (double)(report->last_ns - report->first_ns);
    double messages_per_s = (double)report->timed_messages * 1e9 / span_ns;
    /* What was sent after the receiver had its count was not lost. */
    int64_t offered = settings->until_received && report->packets == settings->until_received
                          ? report->span
                          : peer->link->messages;
    bool known = peer->drained && !peer->unknown;
    double lost = known ? (double)(offered - report->messages) : NAN;

    if (known && span_ns < SHORTEST_SOUND_NS && report->packets > 0)
        warn_once(warnings, "a stream lasted under 50 ms, so its rate says little");
    return json_pack(
        "{so sI so so so sI sI sI so so so sI sI so? so so}", "address", text_json("%s", name.text),
        "sent", (json_int_t)peer->link->messages, "received",
        number_json(known ? (double)report->messages : NAN), "lost", number_json(lost),
        "lost_percent", number_json(100 * lost / (double)offered), "duplicates",
        (json_int_t)report->duplicates, "reordered", (json_int_t)report->reordered, "packets",
        (json_int_t)report->packets, "packets_per_s",
        number_json(known ? (double)report->timed_packets * 1e9 / span_ns : NAN), "messages_per_s",
        number_json(known ? messages_per_s : NAN), "mbps",
        number_json(known ? messages_per_s * (double)settings->size * 8e-6 : NAN), "first_ns",
        (json_int_t)report->first_ns, "last_ns", (json_int_t)report->last_ns, "latency",
        settings->latency_every ? tally_json(latency) : NULL, "receive_method",
        text_json("%s", report->method), "host_cost", host_cost_json(&report->cost));
}

static int by_address(const void *left, const void *right)
{
    return strverscmp(address_text(&(*(const struct stream_peer *const *)left)->address).text,
                      address_text(&(*(const struct stream_peer *const *)right)->address).text);
}

static json_t *run_json(const struct stream_test *test, struct stream_run *state,
                        const struct stream_settings *settings, json_t *warnings)
{
    const struct stream_control *control = &state->control;
    const struct stream_peer *order[RECEIVER_LIMIT];
    json_t *receivers = json_array();

    for (size_t i = 0; i < control->peer_count; i++)
        order[i] = &control->peers[i];
    qsort(order, control->peer_count, sizeof(const void *), by_address);
    for (size_t i = 0; i < control->peer_count; i++)
        json_array_append_new(receivers, receiver_json(order[i], settings,
                                                       &state->latencies[order[i] - control->peers],
                                                       warnings));
    return json_pack("{ss ss sI sI so sI sI ss? so}", "path", test->choice.kind->name, "wait",
                     test->choice.wait_text, "size", (json_int_t)settings->size,
                     "messages_per_packet", (json_int_t)settings->per_datagram, "offered_per_s",
                     number_json(settings->rate > 0 ? settings->rate : NAN), "sent",
                     (json_int_t)control->links->messages, "sent_packets",
                     (json_int_t)control->links->packets, "send_method",
                     control->links->path->send_method, "receivers", receivers);
}

static bool check_reports(const struct stream_control *control, size_t expected, json_t *warnings,
                          struct error *error)
{
    if (control->peer_count < expected)
        warn_once(warnings, "only %zu of %zu reflectors answered", control->peer_count, expected);
    for (const struct stream_peer *peer = control->peers;
         peer < control->peers + control->peer_count; peer++)
        if (!peer->drained || peer->unknown)
            return FAIL(error, "%s %s, so its count is not known",
                        address_text(&peer->address).text,
                        peer->unknown ? "restarted, or missed the start" : "gave no report");
    return true;
}

bool stream_test_run(struct stream_test *test, const struct stream_settings *settings, json_t **run,
                     json_t *warnings, struct error *error)
{
    struct stream_run *state = allocate(1, sizeof(*state));
    struct stream_control *control = &state->control;
    struct other_senders others = {0};

    *run = NULL;
    *control = (struct stream_control){random_seed() | 1, .link_count = test->link_count,
                                       .take_latency = take_latency, .context = state};
    for (size_t i = 0; i < test->link_count; i++) {
        control->links[i] = test->links[i];
        control->links[i].path->send_method = NULL;
    }
    progress_show("streaming %s B messages", format_count((int64_t)settings->size).text);
    bool done =
        other_senders_prepare(&others, test, error) &&
        stream_control_start(control, settings->until_received, test->reflectors.count, error);

    if (done) {
        other_senders_start(&others, test, settings);
        const struct host_cost before = host_counters_now();

        done = stream_send(control, settings, error);
        const struct host_cost cost = host_counters_since(&before);

        stream_control_stop(control);
        *run = run_json(test, state, settings, warnings);
        json_object_set_new(*run, "host_cost", host_cost_json(&cost));
        done = done && check_reports(control, test->reflectors.count, warnings, error) &&
               other_senders_collect(&others, *run, warnings, error);
    }
    other_senders_close(&others);
    for (size_t i = 0; i < RECEIVER_LIMIT; i++)
        tally_clear(&state->latencies[i]);
    free(state);
    return done;
}

void stream_test_close(struct stream_test *test)
{
    if (!test)
        return;
    for (size_t i = 0; i < test->link_count; i++)
        path_close(test->links[i].path);
    tuning_release();
    reflectors_stop(&test->reflectors);
    free(test);
}
