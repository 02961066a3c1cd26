#include "capture/match/matcher.h"

#include "core/sample.h"

void matching_report(struct matching *matching, enum protocol protocol, const struct flow *flow,
                     int64_t request_ns, int64_t reply_ns)
{
    const struct timer_settings *settings = matching->settings;
    struct passive_sample sample = {protocol, flow, request_ns, reply_ns};

    if (reply_ns != STAMP_ABSENT && reply_ns < request_ns) {
        matching->counts->reversed++;
        return;
    }
    if ((uint64_t)difference(reply_ns, request_ns) > (uint64_t)settings->timeout_ns)
        sample.reply_ns = STAMP_ABSENT;
    settings->sink.put(settings->sink.context, &sample);
}
