#include "analysis/clock/skew.h"

#include <stdlib.h>

#include "core/units.h"

static void take_from_run(struct skew_result *result, const struct run_result *run,
                          struct warnings *warnings)
{
    const char *near = run->conditions.clock;
    const char *far = run->conditions.far_clock;

    result->has_run = true;
    result->conditions = conditions_copy(&run->conditions);
    memcpy(result->stamps, run->stamps, sizeof(result->stamps));
    result->gaps = run->gaps;
    result->rtt = run->rtt;
    if (*far && strcmp(near, far) != 0)
        warn_once(warnings, "this compares the sender's %s clock with the reflector's %s clock",
                  near, far);
}

/* Each exchange is two packets. One whose far end held it for longer than it took is left out. */
static void cross(const struct exchanges *exchanges, struct crossings *crossings,
                  struct skew_result *result)
{
    struct tally rtt = {0};
    struct tally network_rtt = {0};

    for (size_t i = 0; i < exchanges->count; i++) {
        const int64_t *ns = exchanges->items[i].ns;
        int64_t loop_ns = difference(ns[T4], ns[T1]);
        int64_t residence_ns = difference(ns[T3], ns[T2]);

        if (residence_ns < 0 || residence_ns > loop_ns)
            continue;
        tally_add(&rtt, loop_ns);
        tally_add(&network_rtt, loop_ns - residence_ns);
        crossings_add(crossings, ns[T1], ns[T2], true, exchanges->items[i].sample);
        crossings_add(crossings, ns[T4], ns[T3], false, exchanges->items[i].sample);
    }
    result->samples = exchanges->samples;
    result->exchanges = rtt.count;
    result->rtt = tally_distribution(&rtt);
    result->network_rtt = tally_distribution(&network_rtt);
    tally_clear(&rtt);
    tally_clear(&network_rtt);
}

static bool check_enough(const struct skew_result *result, int64_t impossible, struct error *error)
{
    if (result->exchanges > impossible)
        return true;
    return FAIL(error, "too little data: %s of %s exchanges have four possible stamps",
                format_count(result->exchanges).text, format_count(result->samples).text) ||
           ADVISE(error, "t1 and t4 are the sender's, and t2 and t3 the far end's arrival and "
                         "departure");
}

struct skew_result *skew_analyse(const struct exchanges *exchanges, const struct run_result *run,
                                 bool synchronised, struct warnings *warnings, struct error *error)
{
    struct skew_result *result = allocate(1, sizeof(*result));
    struct crossings crossings = {0};

    cross(exchanges, &crossings, result);
    int64_t impossible = (int64_t)exchanges->count - result->exchanges;
    bool done = check_enough(result, impossible, error) &&
                one_way_analyse(&crossings, synchronised, &result->delays, warnings, error);

    crossings_free(&crossings);
    if (!done) {
        free(result);
        return NULL;
    }
    if (run)
        take_from_run(result, run, warnings);
    if (exchanges->halvings > 0)
        warn_once(warnings,
                  "to keep memory flat, the clocks and the delays are from one exchange in %s; "
                  "twohop skew -r on a run file uses all",
                  format_count(INT64_C(1) << exchanges->halvings).text);
    if (impossible > 0)
        warn_once(warnings, "%s exchanges have impossible stamps, and are left out",
                  format_count(impossible).text);
    return result;
}

void skew_result_destroy(struct skew_result *result)
{
    if (!result)
        return;
    one_way_free(&result->delays);
    conditions_free(&result->conditions);
    free(result);
}
