/*
 * Packets from an Ethernet interface, with the NIC's stamps.
 *
 * libpcap gives the host's time for a packet that the NIC did not stamp, and does not say so. A
 * packet socket's control message has the two stamps apart, so each packet's source is known.
 */
#pragma once

#include "capture/sources/source.h"

/* The NIC's stamping must be on. `filter` may be NULL. */
struct source *stamped_source_open(const char *interface, const char *filter, struct error *error);
