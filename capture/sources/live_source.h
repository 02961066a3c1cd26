/* Packets from a network interface, through libpcap. */
#pragma once

#include "capture/sources/packet.h"
#include "core/error.h"

#define LIVE_BATCH_NS INT64_C(20000000) /* the kernel holds packets for up to this long */

struct live_settings {
    const char *interface;
    const char *filter; /* may be NULL */
    bool hardware;
    int64_t nic_offset_ns; /* then, the NIC's clock less the time of day */
};

struct live_source;

struct live_source *live_source_open(const struct live_settings *settings, struct error *error);

/* Readable when there are packets. */
int live_source_descriptor(const struct live_source *source);
uint32_t live_source_link_type(const struct live_source *source);

/* Passes on some of the waiting packets. Returns how many, or -1 if the device has failed. */
int live_source_read(struct live_source *source, struct packet_sink sink, struct error *error);

/* Lets no more packets in. False for a kind of source that cannot be shut. */
bool live_source_shut(struct live_source *source);

/* Those of the kernel's buffer and of the NIC, so far. */
int64_t live_source_drops(struct live_source *source);
void live_source_close(struct live_source *source);
