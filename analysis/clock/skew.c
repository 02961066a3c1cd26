#include "analysis/clock/skew.h"

#include <string.h>

#include "analysis/stats/distribution.h"
#include "analysis/clock/one_way.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

static void describe_run(const json_t *run, json_t *result, json_t *warnings)
{
    json_t *conditions = json_object_get(run, "conditions");
    const char *near = member_text(conditions, "clock");
    const char *far = member_text(conditions, "far_clock");

    json_object_set(result, "rtt", json_object_get(run, "rtt"));
    json_object_set(result, "stamps", json_object_get(run, "stamps"));
    json_object_set(result, "gaps", json_object_get(run, "gaps"));
    json_object_set(result, "conditions", conditions);
    if (*far && strcmp(near, far) != 0)
        warn_once(warnings, "this compares the sender's %s clock with the reflector's %s clock",
                  near, far);
}

bool skew_analyse(const struct exchanges *exchanges, bool synchronised, json_t *result,
                  json_t *warnings, struct error *error)
{
    struct crossings crossings = {0};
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
        crossings_add(&crossings, ns[T1], ns[T2], true, exchanges->items[i].sample);
        crossings_add(&crossings, ns[T4], ns[T3], false, exchanges->items[i].sample);
    }
    int64_t impossible = (int64_t)exchanges->count - rtt.count;
    bool done = rtt.count > impossible
                    ? one_way_analyse(&crossings, synchronised, result, warnings, error)
                    : FAIL(error, "too little data: %s of %s exchanges have four possible stamps",
                           format_count(rtt.count).text, format_count(exchanges->samples).text) ||
                          ADVISE(error, "t1 and t4 are the sender's, and t2 and t3 the far end's "
                                        "arrival and departure");

    if (done) {
        json_object_update_new(result, json_pack("{sI sI so so}", "samples",
                                                 (json_int_t)exchanges->samples, "exchanges",
                                                 (json_int_t)rtt.count, "rtt", tally_json(&rtt),
                                                 "network_rtt", tally_json(&network_rtt)));
        if (exchanges->run)
            describe_run(exchanges->run, result, warnings);
        if (exchanges->halvings > 0)
            warn_once(warnings,
                      "to keep memory flat, the clocks and the delays are from one exchange in %s; "
                      "twohop skew -r on a run file uses all",
                      format_count(INT64_C(1) << exchanges->halvings).text);
        if (impossible > 0)
            warn_once(warnings, "%s exchanges have impossible stamps, and are left out",
                      format_count(impossible).text);
    }
    tally_clear(&rtt);
    tally_clear(&network_rtt);
    crossings_free(&crossings);
    return done;
}
