/* The TLVs of RFC 8972 that twohop uses, and its own greeting in the experimental range. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/bytes.h"
#include "core/sample.h"

enum tlv_type {
    TLV_EXTRA_PADDING = 1,
    TLV_TIMESTAMP_INFORMATION = 3,
    TLV_FOLLOW_UP = 7,
    TLV_HMAC = 8,
    TLV_GREETING = 250,
    TLV_SHORT_REPLY = 251, /* empty: the reply is to end just before it */
};

enum {
    TLV_UNRECOGNISED = 0x80,
    TLV_MALFORMED = 0x40,
    TLV_INTEGRITY_FAILED = 0x20,
    TLV_HEADER_SIZE = 4,

    /* Timestamp Information */
    SYNC_SOURCE_IN_AT = 0,
    METHOD_IN_AT = 1,
    SYNC_SOURCE_OUT_AT = 2,
    METHOD_OUT_AT = 3,
    SYNC_SOURCE_NTP = 1,
    SYNC_SOURCE_FREE_RUNNING = 5,
    METHOD_HARDWARE = 1,
    METHOD_SOFTWARE = 2,

    /* Follow-Up Telemetry */
    FOLLOW_UP_SEQUENCE_AT = 0,
    FOLLOW_UP_TIMESTAMP_AT = 4,
    FOLLOW_UP_METHOD_AT = 12,
    FOLLOW_UP_SIZE = 16,

    HMAC_SIZE = 16,
    HMAC_TLV_SIZE = TLV_HEADER_SIZE + HMAC_SIZE,

    /* The smallest probe with room for a Follow-Up TLV, or for the other two together. */
    STAMP_TLV_PROBE_SIZE = 64,
};

/* The values of the TLVs in a packet; NULL for one that is not there. */
struct tlvs {
    uint8_t *timestamp_information;
    uint8_t *follow_up;
    uint8_t *greeting;
    uint8_t *short_reply;
};

static inline uint8_t stamp_method(enum stamp_source source)
{
    return stamp_is_from_nic(source) ? METHOD_HARDWARE : METHOD_SOFTWARE;
}

/* Four zero bytes are not a TLV but TWAMP-Light's padding. */
static inline bool tlv_starts_at(const uint8_t *packet, size_t size, size_t at)
{
    return at + TLV_HEADER_SIZE <= size && load_be32(packet + at) != 0;
}

static inline size_t tlv_size(const uint8_t *tlv)
{
    return (size_t)TLV_HEADER_SIZE + load_be16(tlv + 2);
}

/* Appends an empty TLV as a sender does, and returns its value. */
uint8_t *tlv_append(uint8_t *packet, size_t *used, enum tlv_type type);

/* Fills the rest of a request with padding. */
void tlv_pad(uint8_t *packet, size_t used, size_t size);

/* Finds a request's TLVs, and sets their flags as the reply must have them. */
void tlvs_accept(uint8_t *packet, size_t size, struct tlvs *tlvs);

/* Finds the TLVs that a reflector understood. */
void tlvs_find(uint8_t *packet, size_t size, struct tlvs *tlvs);

enum greeting_flag {
    GREETING_SETTLED = 1,          /* the reflector's self-test is over */
    GREETING_SIMULATED_CLOCK = 2,  /* its clock is faked */
    GREETING_RAW_CLOCK = 4,        /* it reads the free-running oscillator */
    GREETING_TAKES_PTP_SHAPE = 8,  /* it understands PTP-shaped probes */
    GREETING_NEEDS_PTP_SHAPE = 16, /* its NIC stamps nothing else */
};

/* What the standard TLVs cannot say: kernel or user stamps, and why there are no better ones. */
struct greeting {
    enum stamp_source limit; /* the best source that the sender wants */
    enum stamp_source receive;
    enum stamp_source transmit;
    uint8_t flags;
    uint8_t receive_fault;
    uint8_t transmit_fault;
};

void greeting_store(uint8_t *value, const struct greeting *greeting);
struct greeting greeting_load(const uint8_t *value);
