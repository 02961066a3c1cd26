#include "analysis/stats/breakdown.h"

const char *const part_names[PARTS] = {"stack_out", "network", "reflector", "stack_in",
                                       "sender_other"};

/* Two clocks' rates differ by less than one part in this many. */
enum {
    RATE_SLACK = 1000
};

static bool is_within(int64_t part_ns, int64_t whole_ns)
{
    return part_ns >= 0 && part_ns <= whole_ns;
}

struct splitter splitter_for(const enum stamp_source sources[STAMP_POINTS])
{
    struct splitter splitter = {.previous_t2_ns = STAMP_ABSENT};

    memcpy(splitter.sources, sources, sizeof(splitter.sources));
    return splitter;
}

enum split_result sample_split(struct splitter *splitter, const struct sample *sample,
                               int64_t parts[PARTS])
{
    const enum stamp_source *sources = splitter->sources;
    const int64_t *out = sample->at[T1].ns;
    const int64_t *in = sample->at[T4].ns;
    int64_t ns[STAMP_POINTS];

    for (int point = 0; point < STAMP_POINTS; point++) {
        ns[point] =
            sources[point] == STAMP_NONE ? STAMP_ABSENT : sample->at[point].ns[sources[point]];
        if (ns[point] == STAMP_ABSENT)
            return SPLIT_UNSTAMPED;
    }
    bool on_nic = stamp_is_from_nic(sources[T4]);
    bool both_kernel = out[STAMP_KERNEL] != STAMP_ABSENT && in[STAMP_KERNEL] != STAMP_ABSENT;
    bool has_out = on_nic ? both_kernel : sources[T1] == STAMP_KERNEL;
    bool has_in = on_nic ? both_kernel : sources[T4] == STAMP_KERNEL;
    int64_t rtt_ns = sample_rtt_ns(sample);
    int64_t out_ns = has_out ? difference(out[STAMP_KERNEL], out[STAMP_USER]) : 0;
    int64_t in_ns = has_in ? difference(in[STAMP_USER], in[STAMP_KERNEL]) : 0;
    int64_t loop_ns = difference(ns[T4], ns[T1]);

    if (on_nic != stamp_is_from_nic(sources[T1]) || !is_within(rtt_ns, INT64_MAX / 2) ||
        !is_within(out_ns, rtt_ns) || !is_within(in_ns, rtt_ns - out_ns) ||
        !is_within(loop_ns, rtt_ns + rtt_ns / RATE_SLACK))
        return SPLIT_NEAR_IMPLAUSIBLE;
    parts[PART_REFLECTOR] = difference(ns[T3], ns[T2]);
    if (!is_within(parts[PART_REFLECTOR], loop_ns) || ns[T2] == splitter->previous_t2_ns)
        return SPLIT_FAR_IMPLAUSIBLE;
    splitter->previous_t2_ns = ns[T2];
    parts[PART_NETWORK] = loop_ns - parts[PART_REFLECTOR];
    parts[PART_STACK_OUT] = has_out ? out_ns : STAMP_ABSENT;
    parts[PART_STACK_IN] = has_in ? in_ns : STAMP_ABSENT;
    parts[PART_SENDER_OTHER] = on_nic ? rtt_ns - out_ns - in_ns - loop_ns : STAMP_ABSENT;
    return SPLIT_DONE;
}
