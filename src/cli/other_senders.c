#include "cli/other_senders.h"

#include <inttypes.h>
#include <math.h>

#include "core/base.h"
#include "core/text.h"

bool other_senders_prepare(struct other_senders *others, const struct stream_test *test,
                           struct error *error)
{
    struct options near = test->options;

    for (; others->count < near.froms.count; others->count++)
        if (!remote_open(&others->remotes[others->count], near.froms.items[others->count], error))
            return false;
    others->both_ways = near.both_ways;
    if (!near.both_ways)
        return true;
    near.far.cpu = NOT_GIVEN;
    others->near = test->links->path->local;
    address_set_port(&others->near, 0);
    return reflectors_add(&others->receiver, "env", &near, &test->choice, &others->near, error) &&
           remote_open(&others->remotes[others->count++], near.vias.items[0], error);
}

void other_senders_start(struct other_senders *others, const struct stream_test *test,
                         const struct stream_settings *settings)
{
    for (size_t i = 0; i < others->count; i++) {
        bool back = others->both_ways && i + 1 == others->count;
        json_t *words =
            json_pack("[s s s]", "throughput",
                      address_text(back ? &others->near : &test->links->target).text, "--json");

        words_add(words, "path", "%s:%s", test->choice.kind->name, test->choice.wait_text);
        words_add(words, "size", "%zu", settings->size);
        /* A precision of 0 prints nothing for 0, which leaves the option out. */
        words_add(words, "count", "%.0" PRId64, settings->count);
        words_add(words, "until-received", "%.0" PRId64, settings->until_received);
        words_add(words, "latency-every", "%.0" PRId64, settings->latency_every);
        if (settings->duration_ns > 0)
            words_add(words, "duration", "%" PRId64 "ns", settings->duration_ns);
        if (settings->rate > 0)
            words_add(words, "rate", "%.15g", settings->rate);
        if (test->options.no_offload)
            json_array_append_new(words, json_string("--no-offload"));
        remote_start(&others->remotes[i], words);
    }
}

/* Over the time from the first packet of any stream to the last, all on the one receiver's clock.
 */
static json_t *total_json(const json_t *run, size_t streams, json_t *warnings)
{
    double first_ns[2] = {INFINITY, -INFINITY};
    double last_ns[2] = {INFINITY, -INFINITY};
    double received = 0;
    double lost = 0;

    for (size_t i = 0; i < streams; i++) {
        const json_t *row = json_array_get(json_object_get(run, "receivers"), i);

        received += member_number(row, "received");
        lost += member_number(row, "lost");
        if (member_integer(row, "received") == 0)
            continue;
        first_ns[0] = fmin(first_ns[0], member_number(row, "first_ns"));
        first_ns[1] = fmax(first_ns[1], member_number(row, "first_ns"));
        last_ns[0] = fmin(last_ns[0], member_number(row, "last_ns"));
        last_ns[1] = fmax(last_ns[1], member_number(row, "last_ns"));
    }
    double per_s = (received - 1) * 1e9 / (last_ns[1] - first_ns[0]);

    if (last_ns[0] - first_ns[1] < 0.8 * (last_ns[1] - first_ns[0]))
        warn_once(warnings,
                  "the senders overlapped for under 80%% of the time; use a longer --duration");
    return json_pack("{so so so so so}", "received", number_json(received), "lost",
                     number_json(lost), "lost_percent", number_json(100 * lost / (lost + received)),
                     "packets_per_s", number_json(per_s), "mbps",
                     number_json(per_s * member_number(run, "size") * 8e-6));
}

bool other_senders_collect(struct other_senders *others, json_t *run, json_t *warnings,
                           struct error *error)
{
    size_t inward = others->count - others->both_ways;

    for (struct remote *remote = others->remotes; remote < others->remotes + others->count;
         remote++) {
        json_t *result = remote_result(remote, error);
        json_t *row = json_array_get(json_object_get(result, "receivers"), 0);
        bool done =
            result && ((row && !json_object_get(result, "error")) ||
                       FAIL(error, "at '%s': %s", remote->prefix, member_text(result, "error")));

        if (done) {
            json_object_set_new(row, "sender", text_json("%s", remote->prefix));
            json_array_append(json_object_get(run, "receivers"), row);
            warn_all(warnings, "", json_object_get(result, "warnings"));
        }
        json_decref(result);
        if (!done)
            return false;
    }
    if (inward > 0)
        json_object_set_new(run, "total", total_json(run, inward + 1, warnings));
    return true;
}

void other_senders_close(struct other_senders *others)
{
    for (size_t i = 0; i < COUNT_OF(others->remotes); i++)
        remote_close(&others->remotes[i]);
    reflectors_stop(&others->receiver);
}
