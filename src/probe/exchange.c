#include "probe/exchange.h"

#include <errno.h>

#include "core/base.h"
#include "core/units.h"

#define SILENCE_LIMIT_NS (3 * SECOND)

/* A NIC stamps one packet at a time, so the next probe waits for the stamp, as ptp4l does. */
#define HARDWARE_STAMP_WAIT_NS (10 * MILLISECOND)

static bool was_refused(const struct prober *prober)
{
    return prober->answered == 0 && prober->network_error != 0;
}

static void await_departure(struct prober *prober, const struct sample *sample)
{
    const int64_t *stamps = sample->at[T1].ns;

    prober_collect_departures(prober, sample);
    while (prober->request == STAMP_HARDWARE && prober->path->nic.transmit == FAULT_NONE &&
           stamps[STAMP_HARDWARE] == STAMP_ABSENT &&
           path_now(prober->path) < stamps[STAMP_USER] + HARDWARE_STAMP_WAIT_NS) {
        prober_receive(prober, path_now(prober->path) + 10 * MICROSECOND);
        prober_collect_departures(prober, sample);
    }
}

struct sample *exchange_probe(struct prober *prober, int64_t patience_ns,
                              const struct idle_hook *idle)
{
    struct sample *sample = prober_send(prober, STAMP_ABSENT);
    int64_t now_ns = sample->at[T1].ns[STAMP_USER];
    int64_t deadline_ns = now_ns + patience_ns;
    int64_t slice_end_ns = now_ns + WAIT_SLICE_NS;

    while (now_ns < deadline_ns && !was_refused(prober)) {
        prober_receive(prober, MIN(deadline_ns, slice_end_ns));
        if ((sample->flags & SAMPLE_ANSWERED) || stop_requested)
            break;
        now_ns = path_now(prober->path);
        if (now_ns >= slice_end_ns) {
            slice_end_ns = now_ns + WAIT_SLICE_NS;
            if (idle && !idle->call(idle->context, now_ns))
                break;
        }
    }
    await_departure(prober, sample);
    return sample;
}

bool exchange_explain_silence(const struct prober *prober, const union address *target,
                              struct error *error)
{
    struct address_text name = address_text(target);

    if (prober->network_error == ECONNREFUSED)
        return FAIL(error, "no reply from %s: connection refused", name.text) ||
               ADVISE(error, "nothing listens on that port; start twohop reflect there");
    if (prober->network_error != 0)
        return FAIL(error, "no reply from %s: %s", name.text, errno_text(prober->network_error)) ||
               ADVISE(error, "check the address, this host's routes and any firewall");
    if (prober->path->authenticated)
        return FAIL(error, "no authenticated reply from %s", name.text) ||
               ADVISE(error, "check that twohop reflect runs there with the same --key-file, and "
                             "that neither its --allow nor a firewall shuts this host out");
    if (prober->invalid > 0)
        return FAIL(error, "no valid reply from %s: %s datagrams came back, none a STAMP reply",
                    name.text, format_count(prober->invalid).text) ||
               ADVISE(error, "check that the port is a STAMP or TWAMP-Light reflector's");
    return FAIL(error, "no reply from %s", name.text) ||
           ADVISE(error, "check that twohop reflect runs there, and that no firewall, --allow or "
                         "--key-file shuts this host out");
}

bool exchange_check_alive(const struct prober *prober, const union address *target,
                          int64_t start_ns, struct error *error)
{
    if (prober->answered > 0)
        return true;
    if (!was_refused(prober) &&
        path_now(prober->path) - start_ns < MAX(SILENCE_LIMIT_NS, prober->timeout_ns))
        return true;
    return exchange_explain_silence(prober, target, error);
}
