/* The addresses of a DPDK path: its own, and the next hop's towards the far end. */
#pragma once

#include "ether/frame.h"
#include "path/dpdk/settings.h"

struct endpoint {
    struct link link;
    struct station far; /* a sender's target, with the next hop's MAC address */
    uint32_t next_hop;
    int placeholder; /* a kernel socket on the same port, or -1 */
};

/* Checks the settings, and fills in all but the MAC addresses. */
bool endpoint_open(struct endpoint *endpoint, const struct path_settings *settings,
                   struct error *error);
void endpoint_close(struct endpoint *endpoint);

static inline union address station_address(uint32_t ip, uint16_t port)
{
    return (union address){
        .v4 = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(ip)}}};
}
