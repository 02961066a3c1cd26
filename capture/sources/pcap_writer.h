/* Writes a nanosecond pcap file. The caller checks the stream for errors. */
#pragma once

#include <stdio.h>

#include "capture/sources/packet.h"

void pcap_write_header(FILE *file, uint32_t link_type);

/* A packet without a time is left out. */
void pcap_write_packet(FILE *file, const struct packet *packet);
