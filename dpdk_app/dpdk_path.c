/* The dpdk path: a polling loop on one port. */
#include <rte_ethdev.h>

#include "core/base.h"
#include "core/ptp_shape.h"
#include "dpdk_app/endpoint.h"
#include "dpdk_app/fragments.h"
#include "dpdk_app/nic_stamps.h"

#define ARP_LIMIT_NS (3 * SECOND)
#define TRANSMIT_PATIENCE_NS (2 * MILLISECOND)
#define ARP_PERIOD_NS (100 * MILLISECOND)
#define QUIET_NS (300 * MILLISECOND) /* after which the peer may have gone */

enum {
    BURST = 32,
    LEAST_MTU = 576,
    ECHO_HEADER_SIZE = 8, /* as long as the UDP header that it replaces */
    RING_SLOTS = 4096,    /* af_xdp has the longest rings */
};

struct dpdk_path {
    struct path path;
    struct port *port;
    struct endpoint endpoint;
    struct nic_stamps stamps;
    bool listen;
    bool resolved;
    bool dont_fragment;
    int64_t sleep_ns; /* 0 to spin */
    int64_t wake_ns;
    bool awake;
    int64_t heard_ns;

    struct rte_mbuf *lent; /* holds the latest arrival's data */
    struct rte_mbuf *burst[BURST];
    uint16_t burst_limit;
    uint16_t burst_size;
    uint16_t burst_next;

    struct reassembly reassembly;
    uint8_t large[WHOLE_FRAME_SIZE];
};

/* Frees what the port does not take: at once if none has gone and it need not `insist`. */
static uint16_t transmit(struct dpdk_path *self, struct rte_mbuf **mbufs, uint16_t count,
                         bool insist)
{
    int64_t limit_ns = 0;
    uint16_t sent = 0;

    while (self->port->usable) {
        sent += rte_eth_tx_burst(self->port->id, 0, mbufs + sent, count - sent);
        if (sent == count || !insist)
            break;
        limit_ns = limit_ns ? limit_ns : monotonic_ns() + TRANSMIT_PATIENCE_NS;
        if (monotonic_ns() > limit_ns)
            break;
    }
    rte_pktmbuf_free_bulk(mbufs + sent, count - sent);
    return sent;
}

static void set_size(struct rte_mbuf *mbuf, size_t size)
{
    mbuf->pkt_len = mbuf->data_len = (uint16_t)size;
}

static bool is_too_large(const struct dpdk_path *self, const struct outgoing *outgoing)
{
    size_t included = self->endpoint.link.icmp ? ECHO_HEADER_SIZE : 0;

    return outgoing->size > self->path.unfragmented_size + included;
}

/* Returns the number of frames that the datagram takes, or 0 if there are no buffers. */
static uint16_t build_frames(struct dpdk_path *self, const struct station *to,
                             const struct outgoing *outgoing, struct rte_mbuf **mbufs)
{
    struct link *link = &self->endpoint.link;
    size_t room = self->path.unfragmented_size;

    if (is_too_large(self, outgoing))
        return fragments_cut(
            self->large,
            frame_store_datagram(link, self->large, to, outgoing->data, outgoing->size, false),
            link_header_size(link), (uint16_t)(room + IP_AND_UDP_SIZE), self->port->pool, mbufs);
    *mbufs = rte_pktmbuf_alloc(self->port->pool);
    if (*mbufs)
        set_size(*mbufs,
                 frame_store_datagram(link, rte_pktmbuf_mtod(*mbufs, uint8_t *), to, outgoing->data,
                                      outgoing->size, outgoing->peer->ptp_shaped));
    return *mbufs != NULL;
}

static int dpdk_send(struct path *path, const struct outgoing *outgoing)
{
    struct dpdk_path *self = (struct dpdk_path *)path;
    const struct peer *peer = outgoing->peer;
    struct rte_mbuf *mbufs[FRAGMENT_LIMIT];
    struct station to = self->endpoint.far;

    if (self->dont_fragment && is_too_large(self, outgoing))
        return EMSGSIZE;
    if (outgoing->has_dscp)
        self->endpoint.link.dscp = outgoing->dscp;
    if (self->listen) {
        memcpy(to.mac, peer->mac, MAC_SIZE);
        to.ip = ntohl(peer->address.v4.sin_addr.s_addr);
        to.port = ntohs(peer->address.v4.sin_port);
    }
    uint16_t count = build_frames(self, &to, outgoing, mbufs);

    if (count > 0 && self->stamps.family)
        nic_stamps_sending(&self->stamps, mbufs[0], outgoing);
    bool sent = count > 0 && transmit(self, mbufs, count, true) == count;

    if (self->stamps.family)
        nic_clock_refresh(&self->stamps.clock, monotonic_ns());
    return sent ? 0 : ENOBUFS;
}

static int dpdk_send_burst(struct path *path, const struct burst *burst, size_t *sent)
{
    struct dpdk_path *self = (struct dpdk_path *)path;
    struct outgoing outgoing = {burst->data, burst->size, &no_peer, .stamp = STAMP_USER};
    struct rte_mbuf *mbufs[BURST_LIMIT];
    uint16_t count = 0;

    path->send_method = "dpdk_burst";
    if (burst->size > path->unfragmented_size) {
        *sent = dpdk_send(path, &outgoing) == 0;
    } else {
        for (; count < burst->count &&
               build_frames(self, &self->endpoint.far, &outgoing, mbufs + count);
             count++)
            outgoing.data += burst->size;
        *sent = transmit(self, mbufs, count, false);
    }
    return *sent > 0 ? 0 : EAGAIN;
}

static void send_arp(struct dpdk_path *self, const struct station *to, bool reply)
{
    struct rte_mbuf *mbuf = rte_pktmbuf_alloc(self->port->pool);

    if (!mbuf)
        return;
    set_size(mbuf,
             frame_store_arp(&self->endpoint.link, rte_pktmbuf_mtod(mbuf, uint8_t *), to, reply));
    transmit(self, &mbuf, 1, true);
}

static void take_arp(struct dpdk_path *self, const struct frame *frame)
{
    if (frame->kind == FRAME_ARP_REQUEST)
        send_arp(self, &frame->from, true);
    if (!self->listen && frame->from.ip == self->endpoint.next_hop) {
        memcpy(self->endpoint.far.mac, frame->from.mac, MAC_SIZE);
        self->resolved = true;
    }
}

static int take_unreachable(struct dpdk_path *self, const struct frame *frame)
{
    if (frame->unreachable_errno == EMSGSIZE && frame->next_hop_mtu >= LEAST_MTU)
        self->path.unfragmented_size =
            MIN(self->path.unfragmented_size, (size_t)frame->next_hop_mtu - IP_AND_UDP_SIZE);
    return frame->unreachable_errno;
}

/* Takes the mbuf, and returns what the path's receive operation does. */
static int take_frame(struct dpdk_path *self, struct rte_mbuf *mbuf, struct arrival *arrival)
{
    const struct station *far = &self->endpoint.far;
    const struct link *link = &self->endpoint.link;
    struct frame frame = frame_parse(link, rte_pktmbuf_mtod(mbuf, uint8_t *), mbuf->data_len);

    arrival->stamps = NO_STAMPS;
    arrival->stamps.ns[STAMP_USER] = monotonic_ns();
    arrival->fault = FAULT_NONE;
    if (self->stamps.family)
        arrival->stamps.ns[STAMP_HARDWARE] =
            nic_stamps_received(&self->stamps, mbuf, frame.is_ptp, &arrival->fault);
    rte_pktmbuf_free(self->lent);
    self->lent = frame.kind == FRAME_FRAGMENT ? NULL : mbuf;
    if (frame.kind == FRAME_FRAGMENT) {
        frame = frame_parse(link, self->reassembly.whole,
                            reassembly_add(&self->reassembly, mbuf, frame.link_size));
        arrival->stamps.ns[STAMP_USER] = monotonic_ns();
    }
    if (frame.kind == FRAME_ARP_REQUEST || frame.kind == FRAME_ARP_REPLY)
        take_arp(self, &frame);
    if (frame.kind == FRAME_UNREACHABLE && !self->listen)
        return take_unreachable(self, &frame);
    if (frame.kind != FRAME_DATAGRAM ||
        (!self->listen && (frame.from.ip != far->ip || frame.from.port != far->port)))
        return EAGAIN;
    arrival->data = frame.payload;
    arrival->size = frame.size;
    arrival->ttl = frame.ttl;
    arrival->has_traffic_class = true;
    arrival->traffic_class = frame.traffic_class;
    arrival->group = TO_HOST;
    arrival->peer.address = station_address(frame.from.ip, frame.from.port);
    arrival->peer.ptp_shaped = frame.is_ptp;
    memcpy(arrival->peer.mac, frame.from.mac, MAC_SIZE);
    return 0;
}

/* Polls so many times at most. `before_ns` is a time from before the call. */
static int poll_port(struct dpdk_path *self, int looks, int64_t before_ns, struct arrival *arrival)
{
    int result = EAGAIN;

    if (self->burst_next == self->burst_size) {
        self->burst_next = 0;
        do
            self->burst_size = rte_eth_rx_burst(self->port->id, 0, self->burst, self->burst_limit);
        while (self->burst_size == 0 && --looks > 0);
        self->awake = self->burst_size > 0;
        if (self->burst_size == 0 && self->stamps.family)
            nic_stamps_idle(&self->stamps, before_ns);
    }
    while (result == EAGAIN && self->burst_next < self->burst_size)
        result = take_frame(self, self->burst[self->burst_next++], arrival);
    return result;
}

static int dpdk_receive(struct path *path, int64_t deadline_ns, struct arrival *arrival)
{
    struct dpdk_path *self = (struct dpdk_path *)path;
    int64_t now_ns = monotonic_ns();
    bool long_wait = deadline_ns - now_ns > 10 * MILLISECOND;
    int result = EAGAIN;

    rte_pktmbuf_free(self->lent);
    self->lent = NULL;
    do {
        if (self->sleep_ns && !self->awake &&
            !path_doze(&self->wake_ns, self->sleep_ns, deadline_ns))
            break;
        if (self->port->usable)
            result = poll_port(
                self, self->sleep_ns || self->stamps.family ? 1 : path_looks(now_ns, deadline_ns),
                now_ns, arrival);
        else
            port_service(self->port);
    } while (result == EAGAIN && (now_ns = monotonic_ns()) < deadline_ns);
    if (result == 0) {
        self->heard_ns = now_ns;
    } else if (long_wait) {
        if (now_ns - self->heard_ns > QUIET_NS)
            port_service(self->port);
        if (self->stamps.family)
            nic_clock_refresh(&self->stamps.clock, now_ns);
    }
    return result;
}

static bool dpdk_departure(struct path *path, struct departure *departure)
{
    return nic_stamps_departure(&((struct dpdk_path *)path)->stamps, departure);
}

static int64_t dpdk_nic_clock(struct path *path)
{
    struct nic_stamps *stamps = &((struct dpdk_path *)path)->stamps;

    return stamps->family ? nic_clock_read(&stamps->clock) : STAMP_ABSENT;
}

static int64_t dpdk_dropped(struct path *path)
{
    struct rte_eth_stats counts = {0};

    rte_eth_stats_get(((struct dpdk_path *)path)->port->id, &counts);
    return (int64_t)counts.imissed;
}

static void dpdk_close(struct path *path)
{
    struct dpdk_path *self = (struct dpdk_path *)path;

    if (self->port) {
        rte_pktmbuf_free(self->lent);
        rte_pktmbuf_free_bulk(self->burst + self->burst_next, self->burst_size - self->burst_next);
        reassembly_free(&self->reassembly);
        nic_stamps_stop(&self->stamps);
        port_close(self->port);
    }
    endpoint_close(&self->endpoint);
    free(self);
}

static bool resolve_next_hop(struct dpdk_path *self, struct error *error)
{
    const struct station hop = {.ip = self->endpoint.next_hop};
    const struct port *partner = port_with_address(hop.ip);
    const union address address = station_address(hop.ip, 0);
    int64_t limit_ns = monotonic_ns() + ARP_LIMIT_NS;
    int64_t again_ns = 0;
    struct arrival ignored;

    if (partner) {
        memcpy(self->endpoint.far.mac, partner->station.mac, MAC_SIZE);
        /* A memif client has no buffer for a reply until it has polled once. */
        dpdk_receive(&self->path, 0, &ignored);
        return true;
    }
    while (!self->resolved && !stop_requested && monotonic_ns() < limit_ns) {
        if (monotonic_ns() >= again_ns) {
            send_arp(self, &hop, false);
            again_ns = monotonic_ns() + ARP_PERIOD_NS;
        }
        dpdk_receive(&self->path, monotonic_ns() + MILLISECOND, &ignored);
    }
    return self->resolved ||
           FAIL(error, "no reply from %s to ARP on %s", address_host_text(&address).text,
                self->path.interface) ||
           ADVISE(error, "check the address, the cable and --dpdk-vlan, and that the far end runs");
}

static void describe(struct dpdk_path *self, const struct path_settings *settings)
{
    const struct dpdk_settings *dpdk = dpdk_of(settings);
    const struct endpoint *endpoint = &self->endpoint;
    struct path *path = &self->path;
    const char *name = dpdk->interface ? dpdk->interface : dpdk->device;

    path->local = station_address(endpoint->link.own.ip, endpoint->link.own.port);
    snprintf(path->interface, sizeof(path->interface), "%.*s", (int)strcspn(name, ","), name);
    snprintf(path->driver, sizeof(path->driver), "%s", self->port->driver);
    path->receive_method = "dpdk_burst";
    path->ring_slots = RING_SLOTS;
    path->crosses_kernel = self->port->crosses_kernel;
    /* No router forwards a frame that is not IP. */
    path->takes_ptp_shape = endpoint->next_hop == endpoint->far.ip &&
                            settings->size + PTP_SHAPE_SIZE <= path->unfragmented_size;
    path->nic.receive = path->nic.transmit = FAULT_NOT_ASKED;
    if (settings->stamps == STAMP_HARDWARE)
        nic_stamps_start(&self->stamps, self->port, &path->nic);
}

static bool start(struct dpdk_path *self, const struct path_settings *settings, struct error *error)
{
    struct link *link = &self->endpoint.link;
    int mtu =
        dpdk_of(settings)->mtu > 0 ? MIN(dpdk_of(settings)->mtu, RTE_ETHER_MTU) : RTE_ETHER_MTU;

    self->path.unfragmented_size = (size_t)mtu - IP_AND_UDP_SIZE;
    if (!endpoint_open(&self->endpoint, settings, error))
        return false;
    self->port = port_open(settings, error);
    if (!self->port)
        return false;
    memcpy(link->own.mac, self->port->station.mac, MAC_SIZE);
    link->unfinished_checksums = self->port->crosses_kernel;
    self->port->station = link->own;
    describe(self, settings);
    self->burst_limit = MIN(BURST, nic_stamps_burst_limit(&self->stamps));
    if (!settings->listen && !resolve_next_hop(self, error))
        return false;
    self->sleep_ns = settings->wait == WAIT_SLEEP ? settings->sleep_ns : 0;
    return true;
}

struct path *dpdk_path_open(const struct path_settings *settings, struct error *error)
{
    static const struct path_ops ops = {.send = dpdk_send,
                                        .send_burst = dpdk_send_burst,
                                        .receive = dpdk_receive,
                                        .departure = dpdk_departure,
                                        .nic_clock = dpdk_nic_clock,
                                        .dropped = dpdk_dropped,
                                        .close = dpdk_close};
    struct dpdk_path *self = allocate_touched(1, sizeof(*self));

    self->path.ops = &ops;
    self->listen = settings->listen;
    self->dont_fragment = settings->options.dont_fragment;
    if (start(self, settings, error))
        return &self->path;
    dpdk_close(&self->path);
    return NULL;
}
