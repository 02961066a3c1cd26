/* Sends single probes and matches what comes back to them. The sender decides when. */
#pragma once

#include "path/path.h"
#include "probe/ledger.h"
#include "probe/responders.h"
#include "wire/stamp_tlv.h"

enum probe_form {
    PROBE_PLAIN,
    PROBE_GREETING,  /* asks the reflector what it stamps with */
    PROBE_FOLLOW_UP, /* asks for the true departure of the previous reply */
};

enum {
    REPLY_HISTORY = 256
};

/* What the latest greeting brought back. */
struct far_answer {
    bool is_twohop;
    struct greeting greeting;
    uint8_t method_in; /* from Timestamp Information, or 0 */
    uint8_t method_out;
};

struct prober {
    struct path *path;
    struct ledger ledger;
    struct responders *responders; /* of a group; NULL towards one host */
    enum host_clock clock;
    int64_t timeout_ns;
    uint32_t first_sequence;
    uint16_t ssid;
    uint16_t error_estimate;

    enum probe_form form;
    size_t size;
    bool short_reply; /* for the forms that are set from now on */
    struct peer peer;
    enum stamp_source request; /* the transmit stamp to ask the path for */
    enum stamp_source far_receive;
    enum stamp_source far_transmit;

    /* What the far end has shown of itself, by which a reply that was cut short is known. */
    bool echoes_ssid;
    size_t longest_reply;
    int64_t far_clock_ns;
    struct far_answer answer;

    /* A Follow-Up names a reply by the reflector's sequence number. */
    struct {
        uint32_t sequence;
        int64_t number;
    } replies[REPLY_HISTORY];

    int64_t answered;
    int64_t outstanding; /* measured probes without a reply */
    int64_t duplicates;
    int64_t invalid;
    int network_error; /* the latest errno value from sending, or from an ICMP message */
    enum stamp_fault receive_fault;
    enum stamp_fault transmit_fault;

    uint8_t packet[DATAGRAM_LIMIT];
};

/* The least size on the wire that has room for TLVs. */
size_t prober_tlv_size(const struct prober *prober);

/* Lays out the probes that follow, `size` bytes on the wire or as many as the form needs. */
void prober_set_form(struct prober *prober, enum probe_form form, size_t size,
                     enum stamp_source far_limit);

/* The sample stays valid until the ledger's window has passed. */
struct sample *prober_send(struct prober *prober, int64_t due_ns);

/* Takes in one datagram, waiting until the deadline at most. Returns false if none came. */
bool prober_receive(struct prober *prober, int64_t deadline_ns);

/* Files the transmit stamps that are ready, stopping early once `wanted` (or NULL) has its own. */
void prober_collect_departures(struct prober *prober, const struct sample *wanted);
