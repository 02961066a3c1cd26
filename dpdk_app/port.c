#include "dpdk_app/port.h"

#include <stdio.h>

#include <rte_ethdev.h>

#include "core/base.h"
#include "dpdk_app/eal.h"

#define PHYSICAL_LINK_WAIT_NS (10 * SECOND) /* copper negotiates for several seconds */
#define VIRTUAL_LINK_WAIT_NS (2 * SECOND)
#define HANDSHAKE_LIMIT_NS SECOND

enum {
    POOL_SIZE = 8191,
    POOL_CACHE_SIZE = 256,
    RECEIVE_DESCRIPTORS = 1024,
    TRANSMIT_DESCRIPTORS = 512,
};

static struct port ports[RTE_MAX_ETHPORTS];

static bool find_device(const char *device, uint16_t *id, struct error *error)
{
    struct rte_dev_iterator iterator;
    char name[RTE_ETH_NAME_MAX_LEN];

    snprintf(name, sizeof(name), "%.*s", (int)strcspn(device, ","), device);
    if (rte_eth_dev_get_port_by_name(name, id) == 0)
        return true;
    if (!device_is_virtual(device) && rte_eth_iterator_init(&iterator, name) == 0) {
        *id = rte_eth_iterator_next(&iterator);
        if (*id != RTE_MAX_ETHPORTS) {
            rte_eth_iterator_cleanup(&iterator);
            return true;
        }
    }
    if (device_is_virtual(device))
        return FAIL(error, "cannot open %s: %s", device, eal_complaints("its driver refused")) ||
               ADVISE(error, "check its arguments; af_packet and af_xdp need root");
    return FAIL(error, "DPDK finds no usable NIC at %s", name) ||
           ADVISE(error, "dpdk-devbind.py --status lists them; bind one to vfio-pci");
}

static void name_driver(struct port *port, const char *name)
{
    static const char *const through_kernel[] = {"af_packet", "af_xdp", "tap", "pcap"};

    snprintf(port->driver, sizeof(port->driver), "%s", name + (strncmp(name, "net_", 4) ? 0 : 4));
    for (size_t i = 0; i < COUNT_OF(through_kernel); i++)
        port->crosses_kernel |= strcmp(port->driver, through_kernel[i]) == 0;
}

/* Returns 0 or a negative errno value. */
static int configure(struct port *port, bool wants_stamps)
{
    struct rte_eth_conf configuration = {0};
    struct rte_eth_dev_info info;
    uint16_t receive = RECEIVE_DESCRIPTORS;
    uint16_t transmit = TRANSMIT_DESCRIPTORS;
    unsigned socket = (unsigned)rte_eth_dev_socket_id(port->id);
    int result = rte_eth_dev_info_get(port->id, &info);

    if (result != 0)
        return result;
    name_driver(port, info.driver_name);
    if (wants_stamps && !port->crosses_kernel) {
        configuration.rxmode.offloads = info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_TIMESTAMP;
        /* Intel's simple and vector transmit routines ignore the request for a stamp. */
        configuration.txmode.offloads = info.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS;
        port->stamps_in_mbufs = configuration.rxmode.offloads != 0;
    }
    result = rte_eth_dev_configure(port->id, 1, 1, &configuration);
    if (result == 0)
        result = rte_eth_dev_adjust_nb_rx_tx_desc(port->id, &receive, &transmit);
    if (result == 0)
        result = rte_eth_rx_queue_setup(port->id, 0, receive, socket, NULL, port->pool);
    if (result == 0)
        result = rte_eth_tx_queue_setup(port->id, 0, transmit, socket, NULL);
    return result;
}

static struct port *set_up(const char *device, const struct path_settings *settings,
                           struct error *error)
{
    struct rte_ether_addr mac;
    char pool_name[32];
    uint16_t id;

    if (!find_device(device, &id, error))
        return NULL;
    struct port *port = &ports[id];

    if (port->pool)
        return port;
    snprintf(pool_name, sizeof(pool_name), "twohop%u", id);
    port->id = id;
    port->is_memif = strstr(device, "memif");
    port->is_memif_client = port->is_memif && !strstr(device, "role=server");
    port->pool = rte_pktmbuf_pool_create(pool_name, POOL_SIZE, POOL_CACHE_SIZE, 0,
                                         RTE_MBUF_DEFAULT_BUF_SIZE, SOCKET_ID_ANY);
    int result = port->pool ? configure(port, settings->stamps == STAMP_HARDWARE) : -ENOMEM;

    /* Starting a port imposes DPDK's idea of this flag on the kernel's interface. */
    if (result == 0 && dpdk_of(settings)->promiscuous)
        rte_eth_promiscuous_enable(id);
    if (result == 0)
        result = rte_eth_macaddr_get(id, &mac);
    if (result == 0) {
        memcpy(port->station.mac, mac.addr_bytes, MAC_SIZE);
        result = rte_eth_dev_start(id);
        port->started = result == 0;
        port->connecting = port->started && port->is_memif_client;
        if (port->started || port->is_memif_client)
            return port;
    }
    error_set(error, STATUS_FAILED, "cannot set up %s: %s", device,
              eal_complaints(errno_text(-result)));
    error_set_remedy(error, "it may need root, or be in use by another program");
    return NULL;
}

static bool link_is_up(const struct port *port)
{
    struct rte_eth_link link;

    return port->started && rte_eth_link_get_nowait(port->id, &link) == 0 && link.link_status;
}

void port_service(struct port *port)
{
    if (!port->is_memif)
        return;
    int64_t deadline_ns = monotonic_ns() + (port->connecting ? HANDSHAKE_LIMIT_NS : 0);

    eal_hold_events(false);
    while (!link_is_up(port) && !stop_requested) {
        sleep_until(monotonic_ns() + 2 * MILLISECOND);
        if (monotonic_ns() > deadline_ns)
            break;
    }
    eal_hold_events(true);
    port->usable = link_is_up(port);
    port->connecting = false;
    /* A client connects only as it starts, so it restarts until its server is there. */
    if (port->is_memif_client && !port->usable) {
        if (port->started)
            rte_eth_dev_stop(port->id);
        port->connecting = port->started = rte_eth_dev_start(port->id) == 0;
    }
}

static bool await_link(struct port *port, const struct path_settings *settings, struct error *error)
{
    const char *device = dpdk_of(settings)->device;
    bool memif = port->is_memif;
    int64_t wait_ns = device_is_virtual(device) ? VIRTUAL_LINK_WAIT_NS : PHYSICAL_LINK_WAIT_NS;
    int64_t deadline_ns = monotonic_ns() + wait_ns;

    /* A memif link is up only once the sender has come. */
    if (memif && settings->listen && !dpdk_of(settings)->partner)
        return true;
    while (!link_is_up(port)) {
        if (stop_requested || monotonic_ns() > deadline_ns)
            return FAIL(error, "the link of %s did not come up", device) ||
                   ADVISE(error, "%s",
                          memif ? "start the other end, with the other role and the same socket, "
                                  "in this network namespace"
                                : "check the cable and the port at its other end");
        sleep_until(monotonic_ns() + 2 * MILLISECOND);
        for (size_t i = 0; i < COUNT_OF(ports); i++)
            port_service(&ports[i]);
    }
    port->usable = true;
    port_service(port);
    return true;
}

static void stop_if_unused(void)
{
    for (size_t i = 0; i < COUNT_OF(ports); i++)
        if (ports[i].claimed)
            return;
    for (size_t i = 0; i < COUNT_OF(ports); i++)
        if (ports[i].is_memif)
            eal_hold_events(true);
    for (struct port *port = ports; port < ports + COUNT_OF(ports); port++) {
        if (port->started)
            rte_eth_dev_stop(port->id);
        /* This is what detaches af_xdp's program. */
        if (port->pool)
            rte_eth_dev_close(port->id);
        *port = (struct port){0};
    }
    eal_stop();
}

struct port *port_open(const struct path_settings *settings, struct error *error)
{
    const struct dpdk_settings *dpdk = dpdk_of(settings);

    eal_hush();
    struct port *port = eal_start(dpdk, error) ? set_up(dpdk->device, settings, error) : NULL;

    if (port && port->claimed) {
        error_set(error, STATUS_USAGE, "%s is given for both ends", dpdk->device);
        port = NULL;
    }
    if (port && (!dpdk->partner || set_up(dpdk->partner, settings, error)) &&
        await_link(port, settings, error))
        port->claimed = true;
    else
        port = NULL;
    stop_if_unused();
    eal_unhush();
    return port;
}

const struct port *port_with_address(uint32_t ip)
{
    for (size_t i = 0; i < COUNT_OF(ports); i++)
        if (ports[i].claimed && ports[i].station.ip == ip)
            return &ports[i];
    return NULL;
}

void port_close(struct port *port)
{
    port->claimed = false;
    eal_hush();
    stop_if_unused();
    eal_unhush();
}
