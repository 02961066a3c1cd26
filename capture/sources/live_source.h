/* Packets from a network interface, through libpcap. */
#pragma once

#include "capture/sources/source.h"

#define LIVE_BATCH_NS INT64_C(20000000) /* the kernel holds packets for up to this long */

struct live_settings {
    const char *interface;
    const char *filter; /* may be NULL */
    bool hardware;
    int64_t nic_offset_ns; /* then, the NIC's clock less the time of day */
};

/* Its drops are those of the kernel's buffer and of the NIC. */
struct source *live_source_open(const struct live_settings *settings, struct error *error);
