#include "probe/prober.h"

#include <errno.h>

#include "core/base.h"
#include "wire/stamp_auth.h"

size_t prober_tlv_size(const struct prober *prober)
{
    return STAMP_TLV_PROBE_SIZE +
           (prober->path->authenticated ? STAMP_SEAL_SIZE + HMAC_TLV_SIZE : 0);
}

void prober_set_form(struct prober *prober, enum probe_form form, size_t size,
                     enum stamp_source far_limit)
{
    uint8_t *packet = prober->packet;
    size_t used = STAMP_BASE_SIZE;

    prober->form = form;
    prober->size = form == PROBE_PLAIN ? size : MAX(size, prober_tlv_size(prober));
    prober->size -= prober->path->authenticated ? STAMP_SEAL_SIZE : 0;
    prober->longest_reply = 0;
    store_be16(packet + STAMP_ERROR_ESTIMATE_AT, prober->error_estimate);
    store_be16(packet + STAMP_SSID_AT, prober->ssid);
    if (form == PROBE_GREETING) {
        greeting_store(tlv_append(packet, &used, TLV_GREETING),
                       &(struct greeting){.limit = far_limit});
        tlv_append(packet, &used, TLV_TIMESTAMP_INFORMATION);
    } else if (form == PROBE_FOLLOW_UP) {
        tlv_append(packet, &used, TLV_FOLLOW_UP);
    }
    if (prober->path->authenticated && form != PROBE_PLAIN)
        tlv_append(packet, &used, TLV_HMAC);
    if (prober->short_reply && form != PROBE_GREETING && used + TLV_HEADER_SIZE <= prober->size)
        tlv_append(packet, &used, TLV_SHORT_REPLY);
    tlv_pad(packet, used, prober->size);
}

static int stamp_and_send(struct prober *prober, struct sample *sample)
{
    const struct outgoing probe = {prober->packet, prober->size, &prober->peer, prober->request,
                                   (uint64_t)sample->sequence};
    int64_t now_ns = path_now(prober->path);

    sample->at[T1].ns[STAMP_USER] = now_ns;
    store_be64(prober->packet + STAMP_TIMESTAMP_AT, ntp_encode(now_ns + sample->t1_offset_ns));
    return prober->path->ops->send(prober->path, &probe);
}

struct sample *prober_send(struct prober *prober, int64_t due_ns)
{
    struct sample *sample = ledger_open(&prober->ledger);

    sample->due_ns = due_ns;
    sample->t1_offset_ns = path_clock_offset(prober->path, prober->clock);
    store_be32(prober->packet + STAMP_SEQUENCE_AT,
               prober->first_sequence + (uint32_t)sample->sequence);
    int result = stamp_and_send(prober, sample);

    /* The socket reports an earlier probe's ICMP error by refusing this one. */
    if (result == ECONNREFUSED || result == EHOSTUNREACH || result == EMSGSIZE) {
        prober->network_error = result;
        result = stamp_and_send(prober, sample);
    }
    if (result != 0) {
        prober->network_error = result;
        sample->flags |= SAMPLE_UNSENT;
    } else {
        prober->outstanding += ledger_is_measured(&prober->ledger, sample);
    }
    return sample;
}

/* The probe whose number and time a reply repeats, or NULL. */
static struct sample *find_probe(struct prober *prober, const struct stamp_reply *reply)
{
    int64_t latest = prober->ledger.next - 1;
    uint32_t behind = prober->first_sequence + (uint32_t)latest - reply->sender_sequence;
    struct sample *sample = ledger_find(&prober->ledger, latest - behind);

    if (!sample || (sample->flags & SAMPLE_UNSENT) ||
        reply->sender_timestamp != ntp_encode(sample->at[T1].ns[STAMP_USER] + sample->t1_offset_ns))
        return NULL;
    return sample;
}

/* The probe that a reply answers, or NULL if it is not a whole reply to a probe of this session. */
static struct sample *match_reply(struct prober *prober, const struct stamp_reply *reply,
                                  size_t size)
{
    struct sample *sample = find_probe(prober, reply);

    if (!sample)
        return NULL;
    /* A reflector that knows SSIDs returns a probe's whole size. TWAMP-Light's choose their own. */
    bool echoed = reply->ssid == prober->ssid;
    size_t whole = echoed ? MAX(prober->longest_reply, STAMP_BASE_SIZE) : prober->longest_reply;

    if ((!echoed && (reply->ssid != 0 || prober->echoes_ssid)) || size < MIN(whole, prober->size))
        return NULL;
    prober->echoes_ssid = echoed;
    if (ledger_is_measured(&prober->ledger, sample) || prober->ledger.measured_to == 0)
        prober->longest_reply = MAX(prober->longest_reply, size);
    return sample;
}

/* Times are placed in the era of the first one, so a run that spans a rollover stays smooth. */
static int64_t far_time(const struct prober *prober, uint64_t timestamp, bool ptp_format)
{
    return stamp_time_decode(timestamp, ptp_format, prober->far_clock_ns);
}

static void take_follow_up(struct prober *prober, const uint8_t *value, bool ptp_format)
{
    uint32_t sequence = load_be32(value + FOLLOW_UP_SEQUENCE_AT);
    int64_t ns = far_time(prober, load_be64(value + FOLLOW_UP_TIMESTAMP_AT), ptp_format);
    size_t at = sequence % REPLY_HISTORY;
    struct sample *sample = ledger_recent(&prober->ledger, prober->replies[at].number);

    if (ns == STAMP_ABSENT || !sample || prober->replies[at].sequence != sequence ||
        sample->at[T2].ns[prober->far_receive] == STAMP_ABSENT ||
        sample->at[T3].ns[prober->far_transmit] != STAMP_ABSENT)
        return;
    sample->at[T3].ns[prober->far_transmit] = ns;
    ledger_changed(&prober->ledger, sample);
}

static void take_answer(struct far_answer *answer, const struct tlvs *tlvs)
{
    *answer = (struct far_answer){.is_twohop = tlvs->greeting != NULL};
    if (tlvs->greeting)
        answer->greeting = greeting_load(tlvs->greeting);
    if (tlvs->timestamp_information) {
        answer->method_in = tlvs->timestamp_information[METHOD_IN_AT];
        answer->method_out = tlvs->timestamp_information[METHOD_OUT_AT];
    }
}

static void take_far_stamps(struct prober *prober, struct sample *sample,
                            const struct stamp_reply *reply, const struct arrival *arrival)
{
    bool follows_up = prober->form == PROBE_FOLLOW_UP;
    struct tlvs tlvs = {0};

    if (prober->form != PROBE_PLAIN)
        tlvs_find(arrival->data, arrival->size, &tlvs);
    if (prober->form == PROBE_GREETING)
        take_answer(&prober->answer, &tlvs);
    /* A reflector that has restarted may be stamping with something else than was agreed. */
    if (follows_up && (!tlvs.follow_up ||
                       tlvs.follow_up[FOLLOW_UP_METHOD_AT] != stamp_method(prober->far_transmit)))
        return;
    if (prober->far_clock_ns == STAMP_ABSENT)
        prober->far_clock_ns = sample->at[T1].ns[STAMP_USER] + sample->t1_offset_ns;
    int64_t received_ns = far_time(prober, reply->receive_timestamp, reply->ptp_format);

    sample->at[T2].ns[prober->far_receive] = received_ns;
    if (received_ns != STAMP_ABSENT && prober->answered == 1)
        prober->far_clock_ns = received_ns;
    /* Without a receive stamp, the reply's own T3 is on no known clock. */
    if (received_ns != STAMP_ABSENT)
        sample->at[T3].ns[follows_up ? STAMP_USER : prober->far_transmit] =
            far_time(prober, reply->timestamp, reply->ptp_format);
    if (follows_up) {
        take_follow_up(prober, tlvs.follow_up, reply->ptp_format);
        prober->replies[reply->sequence % REPLY_HISTORY].sequence = reply->sequence;
        prober->replies[reply->sequence % REPLY_HISTORY].number = sample->sequence;
    }
}

static void take_reply(struct prober *prober, struct sample *sample,
                       const struct stamp_reply *reply, const struct arrival *arrival)
{
    struct ledger *ledger = &prober->ledger;

    sample->flags |= SAMPLE_ANSWERED;
    sample->at[T4] = arrival->stamps;
    sample->t4_offset_ns = path_clock_offset(prober->path, prober->clock);
    if (prober->clock == HOST_CLOCK_SYSTEM && sample->t4_offset_ns != sample->t1_offset_ns)
        sample->flags |= SAMPLE_CLOCK_STEPPED;
    if (sample->at[T4].ns[STAMP_USER] - sample->at[T1].ns[STAMP_USER] > prober->timeout_ns)
        sample->flags |= SAMPLE_LATE;
    if (sample->sequence < ledger->highest_answered)
        sample->flags |= SAMPLE_REORDERED;
    ledger->highest_answered = MAX(ledger->highest_answered, sample->sequence);
    prober->answered++;
    prober->outstanding -= ledger_is_measured(ledger, sample);
    prober->receive_fault = arrival->fault;
    take_far_stamps(prober, sample, reply, arrival);
    ledger_changed(ledger, sample);
}

static void take_group_reply(struct prober *prober, const struct arrival *arrival)
{
    struct ledger *ledger = &prober->ledger;
    struct stamp_reply reply;
    struct sample *probe = NULL;

    if (stamp_reply_parse(arrival->data, arrival->size, &reply))
        probe = find_probe(prober, &reply);
    /* One that has left the ring has been passed on for good. */
    if (!probe || probe != ledger_recent(ledger, probe->sequence)) {
        prober->invalid++;
        return;
    }
    int64_t sent_ns = probe->at[T1].ns[STAMP_USER] + probe->t1_offset_ns;
    const struct group_reply times = {
        .number = probe->sequence,
        .t2_ns = stamp_time_decode(reply.receive_timestamp, reply.ptp_format, sent_ns),
        .t3_ns = stamp_time_decode(reply.timestamp, reply.ptp_format, sent_ns),
        .t4_ns = arrival->stamps.ns[STAMP_USER],
    };

    prober->answered++;
    if (!responders_take(prober->responders, &arrival->peer.address, times))
        return;
    probe->flags |= SAMPLE_ANSWERED;
    ledger->highest_answered = MAX(ledger->highest_answered, probe->sequence);
    prober->outstanding -= ledger_is_measured(ledger, probe);
}

bool prober_receive(struct prober *prober, int64_t deadline_ns)
{
    struct arrival arrival;
    struct stamp_reply reply;
    struct sample *sample = NULL;
    int result = prober->path->ops->receive(prober->path, deadline_ns, &arrival);

    if (result != 0) {
        if (result != EAGAIN)
            prober->network_error = result;
        return false;
    }
    if (prober->responders) {
        take_group_reply(prober, &arrival);
        return true;
    }
    if (stamp_reply_parse(arrival.data, arrival.size, &reply))
        sample = match_reply(prober, &reply, arrival.size);
    if (!sample)
        prober->invalid++;
    else if (sample->flags & SAMPLE_ANSWERED)
        prober->duplicates += ledger_is_measured(&prober->ledger, sample);
    else
        take_reply(prober, sample, &reply, &arrival);
    return true;
}

void prober_collect_departures(struct prober *prober, const struct sample *wanted)
{
    struct departure departure;

    while (prober->request != STAMP_USER &&
           prober->path->ops->departure(prober->path, &departure)) {
        struct sample *sample = ledger_recent(&prober->ledger, (int64_t)departure.tag);

        prober->transmit_fault = departure.fault;
        if (!sample || departure.ns == STAMP_ABSENT)
            continue;
        sample->at[T1].ns[departure.source] = departure.ns;
        ledger_changed(&prober->ledger, sample);
        if (sample == wanted && departure.source == prober->request)
            return;
    }
}
