/* One DPDK port with one queue each way: set-up, the wait for its link, and closing. */
#pragma once

#include "ether/frame.h"
#include "path/dpdk/settings.h"

struct port {
    uint16_t id;
    struct rte_mempool *pool; /* NULL in a port that is not set up */
    char driver[32];          /* without "net_" */
    bool crosses_kernel;
    bool stamps_in_mbufs; /* the receive offload is on, which does not mean that it works */
    bool started;
    bool usable; /* false while a memif port has no peer */
    bool is_memif;
    bool is_memif_client;
    bool connecting;
    bool claimed;
    struct station station; /* the MAC address; its user fills in the rest */
};

/* Starts DPDK, the device and its partner, and waits for the link. */
struct port *port_open(const struct path_settings *settings, struct error *error);

/* The port in this process that has the address, or NULL. */
const struct port *port_with_address(uint32_t ip);

/* Lets a memif port find out that its peer has come or gone. It takes a millisecond or so. */
void port_service(struct port *port);

/* The last one to close also stops DPDK. */
void port_close(struct port *port);
