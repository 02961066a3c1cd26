#include "path/udp_socket.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <netinet/udp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core/base.h"
#include "core/random.h"
#include "path/groups.h"
#include "path/steering.h"

enum {
    BUFFER_SIZE = 4 << 20,               /* holds what arrives during a stall of the process */
    STREAM_SEND_BUFFER_SIZE = 256 << 10, /* fills before a queue on the way out overflows */
    PAYLOAD_LIMIT = 65507,
    IPV4_OVERHEAD = 28,
    IPV6_OVERHEAD = 48,
    MAPPED_IPV4_AT = 12,
    ALWAYS_FITS = 512, /* below the least path MTU that the kernel will learn */
};

bool socket_explain_bind(const union address *address, int number, struct error *error)
{
    if (address_is_wildcard(address))
        error_set(error, STATUS_FAILED, "cannot listen on port %u: %s", address_port(address),
                  errno_text(number));
    else
        error_set(error, STATUS_FAILED, "cannot listen on %s: %s", address_text(address).text,
                  errno_text(number));
    error->number = number;
    if (number == EACCES)
        return ADVISE(error, "ports below 1024 need root or CAP_NET_BIND_SERVICE; try --port 8620");
    if (number == EADDRINUSE)
        return ADVISE(error,
                      "another program has the port (ss -tulpn names it); try another --port");
    return ADVISE(error, "--bind takes an address of this host (ip address lists them)");
}

void udp_socket_skip_ttl(struct udp_socket *udp, bool skips)
{
    udp->skips_ttl = skips;
    set_option(udp->descriptor, SOL_IP, IP_RECVTTL, !skips);
    set_option(udp->descriptor, SOL_IPV6, IPV6_RECVHOPLIMIT, !skips);
}

static void ask_for_traffic_class(int descriptor, bool with_traffic_class)
{
    set_option(descriptor, SOL_IP, IP_RECVTOS, with_traffic_class);
    set_option(descriptor, SOL_IPV6, IPV6_RECVTCLASS, with_traffic_class);
}

static bool bind_socket(struct udp_socket *udp, const union address *address, struct error *error)
{
    /* The kernel then need not hash an identifier for each reply. */
    udp->never_fragments =
        get_option(udp->descriptor, SOL_IP, IP_MTU_DISCOVER) == IP_PMTUDISC_WANT &&
        set_option(udp->descriptor, SOL_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DO);
    udp->wildcard = address_is_wildcard(address);
    if (udp->wildcard)
        set_option(udp->descriptor, SOL_IP, IP_PKTINFO, 1);
    if (address->any.sa_family == AF_INET6) {
        set_option(udp->descriptor, SOL_IPV6, IPV6_V6ONLY, 0);
        set_option(udp->descriptor, SOL_IPV6, IPV6_RECVPKTINFO, udp->wildcard);
    }
    if (bind(udp->descriptor, &address->any, address_size(address)) != 0)
        return socket_explain_bind(address, errno, error);
    if (!interface_owning(address, udp->path.interface)) {
        if (udp->path.interface[0])
            udp->path.nic.receive = udp->path.nic.transmit = FAULT_NO_INTERFACE;
        udp->path.interface[0] = '\0';
    }
    return true;
}

/* Replies come from each receiver's own address, which a connected socket would not hear. */
static bool aim_at_group(struct udp_socket *udp, const struct path_settings *settings,
                         struct error *error)
{
    int overhead = settings->address.any.sa_family == AF_INET6 ? IPV6_OVERHEAD : IPV4_OVERHEAD;

    udp->path.to_group = true;
    udp->is_unconnected = true;
    set_option(udp->descriptor, SOL_SOCKET, SO_BROADCAST, 1);
    if (!groups_aim(udp->descriptor, settings, udp->path.interface, error))
        return false;
    udp->path.unfragmented_size = (size_t)MAX(interface_mtu(udp->path.interface) - overhead, 0);
    return true;
}

size_t udp_socket_frame_room(struct path *path)
{
    const struct udp_socket *udp = (struct udp_socket *)path;
    bool v6 = udp->target.any.sa_family == AF_INET6;
    int overhead = v6 ? IPV6_OVERHEAD : IPV4_OVERHEAD;
    int mtu = get_option(udp->descriptor, v6 ? SOL_IPV6 : SOL_IP, v6 ? IPV6_MTU : IP_MTU);

    if (mtu > overhead)
        path->unfragmented_size = (size_t)(mtu - overhead);
    return path->unfragmented_size;
}

static bool connect_socket(struct udp_socket *udp, const struct path_settings *settings,
                           struct error *error)
{
    const union address *address = &settings->address;

    udp->target = *address;
    udp->is_unconnected = settings->hears_anyone;
    if (is_group(address))
        return aim_at_group(udp, settings, error);
    if (!udp->is_unconnected && connect(udp->descriptor, &address->any, address_size(address)) != 0)
        return FAIL(error, "cannot reach %s: %s", address_text(address).text, errno_text(errno)) ||
               ADVISE(error, "check the address and this host's routes (ip route)");
    udp_socket_frame_room(&udp->path);
    steered_interface(settings, udp->path.interface);
    return true;
}

int socket_for(union address *address, int type)
{
    bool either = address->any.sa_family == AF_UNSPEC;

    if (either)
        address->any.sa_family = AF_INET6;
    int descriptor = socket(address->any.sa_family, type | SOCK_CLOEXEC, 0);

    if (descriptor >= 0 || !either)
        return descriptor;
    address->any.sa_family = AF_INET;
    return socket(AF_INET, type | SOCK_CLOEXEC, 0);
}

/* The socket that any user may be allowed for pings, or else a raw one. */
static int icmp_socket_for(const union address *address, struct error *error)
{
    int family = address->any.sa_family;
    int protocol = family == AF_INET6 ? IPPROTO_ICMPV6 : IPPROTO_ICMP;
    int descriptor = socket(family, SOCK_DGRAM | SOCK_CLOEXEC, protocol);

    if (descriptor < 0)
        descriptor = socket(family, SOCK_RAW | SOCK_CLOEXEC, protocol);
    if (descriptor < 0) {
        error_set(error, STATUS_FAILED, "cannot open an ICMP socket: %s", errno_text(errno));
        error_set_remedy(error, "that needs root, CAP_NET_RAW, or a group within the sysctl "
                                "net.ipv4.ping_group_range");
    }
    return descriptor;
}

static bool create_socket(struct udp_socket *udp, const struct path_settings *settings,
                          union address *address, struct error *error)
{
    if (settings->icmp) {
        udp->descriptor = icmp_socket_for(address, error);
        return udp->descriptor >= 0;
    }
    udp->descriptor = socket_for(address, SOCK_DGRAM);
    return udp->descriptor >= 0 || FAIL(error, "cannot open a UDP socket: %s", errno_text(errno));
}

static bool place_socket(struct udp_socket *udp, const struct path_settings *settings,
                         const union address *address, struct error *error)
{
    if (!socket_steer(udp->descriptor, settings, error))
        return false;
    if (!udp->listen)
        return connect_socket(udp, settings, error);
    if (!bind_socket(udp, address, error))
        return false;
    if (settings->options.interface && settings->group_count == 0) {
        TEXT_COPY(udp->path.interface, settings->options.interface);
        udp->path.nic.receive = udp->path.nic.transmit = FAULT_UNSUPPORTED;
    }
    return groups_join(udp->descriptor, settings, error);
}

bool udp_socket_open(struct udp_socket *udp, const struct path_settings *settings,
                     struct error *error)
{
    union address address = settings->address;
    socklen_t size = sizeof(udp->path.local);

    udp->listen = settings->listen;
    udp->path.crosses_kernel = true;
    udp->path.nic.receive = udp->path.nic.transmit = FAULT_UNSUPPORTED;
    udp->dscp = MAX(settings->options.dscp, 0);
    udp->priority = settings->options.priority;
    if (!create_socket(udp, settings, &address, error))
        return false;
    udp->path.skips_headers = settings->streams;
    udp_socket_skip_ttl(udp, settings->streams);
    ask_for_traffic_class(udp->descriptor, udp->listen || settings->options.dscp != NOT_GIVEN);
    if (!set_option(udp->descriptor, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_SIZE))
        set_option(udp->descriptor, SOL_SOCKET, SO_RCVBUF, BUFFER_SIZE);
    int send_buffer = settings->streams ? STREAM_SEND_BUFFER_SIZE : BUFFER_SIZE;

    if (!set_option(udp->descriptor, SOL_SOCKET, SO_SNDBUFFORCE, send_buffer))
        set_option(udp->descriptor, SOL_SOCKET, SO_SNDBUF, send_buffer);
    if (!place_socket(udp, settings, &address, error)) {
        close(udp->descriptor);
        return false;
    }
    getsockname(udp->descriptor, &udp->path.local.any, &size);
    /* An echo's identifier stands in the place of a port. A raw socket is given none. */
    if (get_option(udp->descriptor, SOL_SOCKET, SO_TYPE) == SOCK_RAW)
        address_set_port(&udp->path.local, (uint16_t)(random_seed() % UINT16_MAX + 1));
    if (udp->path.interface[0])
        snprintf(udp->path.driver, sizeof(udp->path.driver), "%s",
                 interface_abilities(udp->path.interface).driver);
    socket_stamps_start(&udp->stamps, udp->descriptor, settings->stamps, &udp->path);
    return true;
}

void udp_socket_close(struct udp_socket *udp)
{
    socket_stamps_stop(&udp->stamps);
    close(udp->descriptor);
}

static void add_control(struct udp_message *message, int level, int type, const void *data,
                        size_t size)
{
    struct cmsghdr *at = (struct cmsghdr *)(message->control + message->header.msg_controllen);

    memset(at, 0, CMSG_SPACE(size));
    *at = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    memcpy(CMSG_DATA(at), data, size);
    message->header.msg_control = message->control;
    message->header.msg_controllen += CMSG_SPACE(size);
}

/* Without this, a host with two addresses would answer from the one that its routes prefer. */
static void add_source(struct udp_message *message, const struct peer *peer)
{
    if (peer->address.any.sa_family == AF_INET6 &&
        !IN6_IS_ADDR_V4MAPPED(&peer->address.v6.sin6_addr)) {
        struct in6_pktinfo source = {.ipi6_addr = peer->local};

        if (IN6_IS_ADDR_LINKLOCAL(&peer->local))
            source.ipi6_ifindex = (unsigned)peer->interface;
        add_control(message, SOL_IPV6, IPV6_PKTINFO, &source, sizeof(source));
    } else {
        struct in_pktinfo source = {0};

        memcpy(&source.ipi_spec_dst, peer->local.s6_addr + MAPPED_IPV4_AT, sizeof(struct in_addr));
        add_control(message, SOL_IP, IP_PKTINFO, &source, sizeof(source));
    }
}

static void mark_reply(struct udp_socket *udp, const struct outgoing *reply,
                       struct udp_message *message)
{
    const union address *to = &reply->peer->address;
    int traffic_class = reply->dscp << 2;

    /* A class in a control message would replace the priority, so the socket itself changes. */
    if (udp->priority != NOT_GIVEN) {
        udp->dscp = reply->dscp;
        socket_mark(udp->descriptor, udp->dscp, udp->priority);
    } else if (to->any.sa_family == AF_INET6 && !IN6_IS_ADDR_V4MAPPED(&to->v6.sin6_addr)) {
        add_control(message, SOL_IPV6, IPV6_TCLASS, &traffic_class, sizeof(traffic_class));
    } else {
        add_control(message, SOL_IP, IP_TOS, &traffic_class, sizeof(traffic_class));
    }
}

void udp_socket_prepare(struct udp_socket *udp, const struct outgoing *outgoing,
                        struct udp_message *message)
{
    uint32_t request = socket_stamps_request(&udp->stamps, outgoing->stamp);

    if (udp->never_fragments && outgoing->size > ALWAYS_FITS)
        udp->never_fragments =
            !set_option(udp->descriptor, SOL_IP, IP_MTU_DISCOVER, IP_PMTUDISC_WANT);
    message->data = (struct iovec){(void *)outgoing->data, outgoing->size};
    message->header = (struct msghdr){.msg_iov = &message->data, .msg_iovlen = 1};
    if (udp->listen) {
        message->header.msg_name = (void *)&outgoing->peer->address;
        message->header.msg_namelen = address_size(&outgoing->peer->address);
    }
    if (udp->is_unconnected) {
        message->header.msg_name = &udp->target;
        message->header.msg_namelen = address_size(&udp->target);
    }
    if (outgoing->has_dscp && outgoing->dscp != udp->dscp)
        mark_reply(udp, outgoing, message);
    if (udp->wildcard)
        add_source(message, outgoing->peer);
    if (request)
        add_control(message, SOL_SOCKET, SO_TIMESTAMPING, &request, sizeof(request));
}

size_t udp_socket_prepare_burst(struct udp_socket *udp, const struct burst *burst,
                                struct udp_message messages[BURST_LIMIT], size_t *datagrams_each)
{
    bool segmented =
        burst->segmentation && !udp->cannot_segment && burst->size <= udp->path.unfragmented_size;
    size_t each = segmented ? MIN(burst->count, PAYLOAD_LIMIT / burst->size) : 1;
    size_t count = each > 1 ? 1 : burst->count;
    uint16_t segment_size = (uint16_t)burst->size;

    for (size_t i = 0; i < count; i++)
        udp_socket_prepare(
            udp,
            &(struct outgoing){burst->data + i * burst->size, each * burst->size, .peer = &no_peer},
            &messages[i]);
    if (each > 1)
        add_control(messages, SOL_UDP, UDP_SEGMENT, &segment_size, sizeof(segment_size));
    *datagrams_each = each;
    return count;
}

int udp_socket_burst_failed(struct udp_socket *udp, size_t datagrams_each, int result)
{
    bool refused = datagrams_each > 1 && (result == EIO || result == EINVAL || result == EMSGSIZE);

    udp->cannot_segment |= refused;
    return refused ? EAGAIN : result;
}

int udp_socket_sent(struct udp_socket *udp, const struct outgoing *outgoing, int result)
{
    if (socket_stamps_request(&udp->stamps, outgoing->stamp))
        socket_stamps_sent(&udp->stamps, outgoing->tag, result == 0);
    return result;
}

static void read_ipv4_destination(const struct cmsghdr *message, struct arrival *arrival)
{
    struct in_pktinfo info;

    memcpy(&info, CMSG_DATA(message), sizeof(info));
    /* For a group address, the kernel names one of the host's own to answer from. */
    if (IN_MULTICAST(ntohl(info.ipi_addr.s_addr)))
        arrival->group = TO_MULTICAST;
    else if (info.ipi_spec_dst.s_addr != INADDR_ANY &&
             info.ipi_spec_dst.s_addr != info.ipi_addr.s_addr)
        arrival->group = TO_BROADCAST;
    memcpy(arrival->peer.local.s6_addr + MAPPED_IPV4_AT,
           arrival->group == TO_HOST ? &info.ipi_addr : &info.ipi_spec_dst, sizeof(info.ipi_addr));
    arrival->peer.interface = info.ipi_ifindex;
}

static void read_ipv6_destination(const struct cmsghdr *message, struct arrival *arrival)
{
    struct in6_pktinfo info;

    memcpy(&info, CMSG_DATA(message), sizeof(info));
    if (IN6_IS_ADDR_V4MAPPED(&info.ipi6_addr))
        return;
    if (IN6_IS_ADDR_MULTICAST(&info.ipi6_addr))
        arrival->group = TO_MULTICAST;
    arrival->peer.local = arrival->group == TO_HOST ? info.ipi6_addr : in6addr_any;
    arrival->peer.interface = (int)info.ipi6_ifindex;
}

void udp_socket_arrived(struct udp_socket *udp, struct msghdr *message, int64_t now_ns,
                        struct arrival *arrival)
{
    arrival->stamps = NO_STAMPS;
    arrival->stamps.ns[STAMP_USER] = now_ns;
    arrival->fault = FAULT_NONE;
    arrival->ttl = 0;
    arrival->has_traffic_class = false;
    arrival->group = TO_HOST;
    arrival->peer.ptp_shaped = false;
    for (struct cmsghdr *at = CMSG_FIRSTHDR(message); at; at = CMSG_NXTHDR(message, at)) {
        bool ipv4 = at->cmsg_level == SOL_IP;
        bool ipv6 = at->cmsg_level == SOL_IPV6;
        int value;

        if (at->cmsg_level == SOL_SOCKET && at->cmsg_type == SCM_TIMESTAMPING) {
            socket_stamps_read(&udp->stamps, at, &arrival->stamps);
        } else if (ipv4 && at->cmsg_type == IP_PKTINFO) {
            read_ipv4_destination(at, arrival);
        } else if (ipv6 && at->cmsg_type == IPV6_PKTINFO) {
            read_ipv6_destination(at, arrival);
        } else if ((ipv4 && at->cmsg_type == IP_TTL) || (ipv6 && at->cmsg_type == IPV6_HOPLIMIT)) {
            memcpy(&value, CMSG_DATA(at), sizeof(value));
            arrival->ttl = (uint8_t)value;
        } else if (ipv4 && at->cmsg_type == IP_TOS) {
            arrival->has_traffic_class = true;
            arrival->traffic_class = *CMSG_DATA(at);
        } else if (ipv6 && at->cmsg_type == IPV6_TCLASS) {
            memcpy(&value, CMSG_DATA(at), sizeof(value));
            arrival->has_traffic_class = true;
            arrival->traffic_class = (uint8_t)value;
        }
    }
}

bool udp_socket_departure(struct path *path, struct departure *departure)
{
    return socket_stamps_departure(&((struct udp_socket *)path)->stamps, departure);
}

int64_t udp_socket_nic_clock(struct path *path)
{
    return nic_clock_now_ns(((struct udp_socket *)path)->stamps.nic_clock);
}

bool udp_socket_polls_device(struct path *path)
{
    return get_option(((struct udp_socket *)path)->descriptor, SOL_SOCKET, SO_INCOMING_NAPI_ID) > 0;
}

int64_t udp_socket_dropped(struct path *path)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};

    getsockopt(((struct udp_socket *)path)->descriptor, SOL_SOCKET, SO_MEMINFO, memory,
               &(socklen_t){sizeof(memory)});
    return memory[SK_MEMINFO_DROPS];
}
