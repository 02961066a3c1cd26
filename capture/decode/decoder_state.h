/* What the decoder remembers from packet to packet. The walk through each one reads and adds to it.
 */
#pragma once

#include "capture/decode/fragments.h"
#include "capture/decode/switch_stamps.h"

enum {
    HEADER_LIMIT = 32, /* in one packet, each tag, label and extension header counting as one */
    RECENT_PACKETS = 4096,
};

struct decode_counts {
    int64_t packets;
    int64_t datagrams;
    int64_t truncated;
    int64_t unstamped;
    int64_t duplicates;
    int64_t undecoded; /* cut or malformed before their transport's header, or nested too deeply */
    int64_t foreign_links;
    uint32_t foreign_link_type;
};

struct decoder {
    enum switch_format format;
    struct switch_clock switch_clock;
    struct decode_counts counts;
    struct fragments fragments;
    struct {
        uint64_t hash;
        int64_t time_ns;
    } recent[RECENT_PACKETS];
};
