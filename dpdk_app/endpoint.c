#include "dpdk_app/endpoint.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core/random.h"
#include "core/units.h"

enum {
    FIRST_DYNAMIC_PORT = 49152,
    DYNAMIC_PORTS = 16384,
};

static bool parse_ip(const char *text, size_t length, uint32_t *ip)
{
    char copy[INET_ADDRSTRLEN + 1];
    struct in_addr address;

    snprintf(copy, sizeof(copy), "%.*s", (int)length, text);
    if (inet_pton(AF_INET, copy, &address) != 1)
        return false;
    *ip = ntohl(address.s_addr);
    return *ip != INADDR_ANY && !IN_MULTICAST(*ip);
}

static bool parse_own_address(const char *text, uint32_t *ip, uint32_t *mask, struct error *error)
{
    size_t length = strcspn(text, "/");
    int64_t prefix;

    if (!parse_ip(text, length, ip) || !text[length] || !parse_count(text + length + 1, &prefix) ||
        prefix > 32)
        return REFUSE(error, "--dpdk-ip takes an IPv4 address and its prefix, not '%s'", text) ||
               ADVISE(error, "for example 192.0.2.1/24; the dpdk path has no IPv6");
    *mask = (uint32_t)(UINT64_C(0xFFFFFFFF00000000) >> prefix);
    return true;
}

static bool choose_next_hop(struct endpoint *endpoint, const struct path_settings *settings,
                            uint32_t mask, struct error *error)
{
    const char *gateway = dpdk_of(settings)->gateway;
    uint32_t own = endpoint->link.own.ip;
    uint32_t router = 0;

    if (gateway && (!parse_ip(gateway, strlen(gateway), &router) || ((router ^ own) & mask)))
        return REFUSE(error, "--dpdk-gateway takes an IPv4 address within %s, not '%s'",
                      dpdk_of(settings)->ip, gateway);
    /* A reflector sends each reply to the MAC address that its request came from. */
    if (settings->listen)
        return true;
    endpoint->far.ip = ntohl(settings->address.v4.sin_addr.s_addr);
    endpoint->far.port = address_port(&settings->address);
    endpoint->next_hop = (endpoint->far.ip ^ own) & mask ? router : endpoint->far.ip;
    if (endpoint->far.ip == own)
        return REFUSE(error, "%s is the DPDK port's own address",
                      address_host_text(&settings->address).text);
    return endpoint->next_hop != 0 ||
           REFUSE(error, "%s is outside %s", address_host_text(&settings->address).text,
                  dpdk_of(settings)->ip) ||
           ADVISE(error, "name the router with --dpdk-gateway");
}

/*
 * A kernel that owns the same address sees the same frames, and would answer each with an ICMP
 * error. A socket that drops everything keeps it quiet, and keeps other programs off the port.
 */
static bool hold_kernel_port(struct endpoint *endpoint, struct error *error)
{
    struct sock_filter drop = BPF_STMT(BPF_RET | BPF_K, 0);
    struct station *own = &endpoint->link.own;
    union address address = station_address(own->ip, own->port);
    socklen_t size = sizeof(address.v4);

    endpoint->placeholder = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (endpoint->placeholder < 0)
        return true;
    setsockopt(endpoint->placeholder, SOL_SOCKET, SO_ATTACH_FILTER, &(struct sock_fprog){1, &drop},
               sizeof(struct sock_fprog));
    if (bind(endpoint->placeholder, &address.any, size) != 0)
        return errno != EADDRINUSE ||
               FAIL(error, "cannot listen on %s: %s", address_text(&address).text,
                    errno_text(errno)) ||
               ADVISE(error,
                      "another program has the port (ss -ulpn names it); try another --port");
    getsockname(endpoint->placeholder, &address.any, &size);
    own->port = address_port(&address);
    return true;
}

static bool mark_link(struct link *link, const struct path_settings *settings, struct error *error)
{
    const struct path_options *options = &settings->options;

    if (options->priority != NOT_GIVEN && (link->vlan == 0 || options->priority > 7))
        return REFUSE(error, "on the dpdk path --priority is the VLAN's, from 0 to 7") ||
               ADVISE(error, "it needs --dpdk-vlan");
    link->priority = (uint8_t)MAX(options->priority, 0);
    link->dscp = (uint8_t)MAX(options->dscp, 0);
    link->icmp = settings->icmp;
    /* A sender learns the path's MTU from the routers. A reflector has too many paths for that. */
    link->may_fragment = settings->listen && !options->dont_fragment;
    return true;
}

bool endpoint_open(struct endpoint *endpoint, const struct path_settings *settings,
                   struct error *error)
{
    struct station *own = &endpoint->link.own;
    uint32_t mask;

    *endpoint =
        (struct endpoint){.link.vlan = (uint16_t)dpdk_of(settings)->vlan, .placeholder = -1};
    if (!mark_link(&endpoint->link, settings, error))
        return false;
    if (settings->address.any.sa_family == AF_INET6)
        return REFUSE(error, "the dpdk path has no IPv6") ||
               ADVISE(error, "use an IPv4 address, or the udp or uring path");
    if (settings->group_count > 0 || address_is_multicast(&settings->address))
        return REFUSE(error, "the dpdk path has no multicast") ||
               ADVISE(error, "use the udp or uring path");
    if (!parse_own_address(dpdk_of(settings)->ip, &own->ip, &mask, error) ||
        !choose_next_hop(endpoint, settings, mask, error))
        return false;
    if (settings->listen && !address_is_wildcard(&settings->address) &&
        ntohl(settings->address.v4.sin_addr.s_addr) != own->ip)
        return REFUSE(error, "--bind and --dpdk-ip name different addresses");
    own->port = settings->listen ? address_port(&settings->address) : 0;
    if (dpdk_of(settings)->interface && !hold_kernel_port(endpoint, error))
        return false;
    if (own->port == 0)
        own->port = (uint16_t)(FIRST_DYNAMIC_PORT + random_seed() % DYNAMIC_PORTS);
    return true;
}

void endpoint_close(struct endpoint *endpoint)
{
    if (endpoint->placeholder >= 0)
        close(endpoint->placeholder);
}
