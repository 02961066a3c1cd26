#include "path/dpdk/devices.h"

#include <stdio.h>
#include <string.h>

#include "path/nic.h"

#define INTERFACE_KEY ",iface="
#define ROLE_KEY ",role="

static bool sits_on_interface(const char *device)
{
    return text_starts_with(device, "net_af_packet") || text_starts_with(device, "net_af_xdp");
}

bool dpdk_resolve_ip(const char *ip, uint16_t port, union address *address, struct error *error)
{
    struct address_list found;

    if (!address_resolve(text_of("%.*s", (int)strcspn(ip, "/"), ip).chars, port, &found, error))
        return false;
    *address = found.items[0];
    return true;
}

static bool find_interface(const struct dpdk_path_settings *settings, char name[IF_NAMESIZE + 1])
{
    const char *given = strstr(settings->dpdk.device, INTERFACE_KEY);
    union address address = settings->path.address;
    struct error ignored;

    if (given) {
        given += strlen(INTERFACE_KEY);
        snprintf(name, IF_NAMESIZE + 1, "%.*s", (int)strcspn(given, ","), given);
        return true;
    }
    if (settings->path.listen && settings->dpdk.ip)
        dpdk_resolve_ip(settings->dpdk.ip, 0, &address, &ignored);
    if (address_is_wildcard(&address))
        return false;
    return interface_owning(&address, name) || interface_towards(&address, name);
}

/* These devices report their link as up whatever the interface's state. */
static bool await_interface(const char *name, struct error *error)
{
    int64_t deadline_ns = monotonic_ns() + 3 * SECOND;

    if (interface_flags(name) < 0)
        return FAIL(error, "there is no interface '%s'", name) ||
               ADVISE(error, "ip link lists the interfaces");
    while (!(interface_flags(name) & IFF_RUNNING)) {
        if (!(interface_flags(name) & IFF_UP) || monotonic_ns() > deadline_ns)
            return FAIL(error, "the link of %s is down", name) ||
                   ADVISE(error, "check ip link set %s up, and the other end", name);
        sleep_until(monotonic_ns() + 10 * MILLISECOND);
    }
    return true;
}

bool dpdk_complete_settings(struct dpdk_path_settings *settings, struct dpdk_texts *texts,
                            struct error *error)
{
    struct dpdk_settings *dpdk = &settings->dpdk;
    char *name = texts->interface;

    if (sits_on_interface(dpdk->device)) {
        if (!find_interface(settings, name))
            return REFUSE(error, "%s needs an interface: add ,iface=NAME", dpdk->device);
        if (!await_interface(name, error))
            return false;
        dpdk->interface = name;
        dpdk->mtu = interface_mtu(name);
        dpdk->promiscuous = interface_flags(name) & IFF_PROMISC;
        if (!strstr(dpdk->device, INTERFACE_KEY)) {
            snprintf(texts->device, sizeof(texts->device), "%s" INTERFACE_KEY "%s", dpdk->device,
                     name);
            dpdk->device = texts->device;
        }
        if (!dpdk->ip && interface_ipv4_text(name, texts->ip, sizeof(texts->ip)))
            dpdk->ip = texts->ip;
    }
    return dpdk->ip || REFUSE(error, "%s needs an address", dpdk->device) ||
           ADVISE(error, "add one such as --dpdk-ip 192.0.2.1/24");
}

struct text dpdk_mirror_device(const char *near)
{
    const char *role = strstr(near, ROLE_KEY);

    if (sits_on_interface(near))
        return text_of("%.*s", (int)strcspn(near, ","), near);
    if (!text_starts_with(near, "net_memif"))
        return text_of("%s", near);
    if (!role) /* then it is a client */
        return text_of("%s" ROLE_KEY "server", near);
    const char *other = text_starts_with(role, ROLE_KEY "server") ? "client" : "server";

    return text_of("%.*s" ROLE_KEY "%s%s", (int)(role - near), near, other,
                   strchrnul(role + 1, ','));
}
