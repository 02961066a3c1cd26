#include "cli/dpdk_defaults.h"

#include <string.h>

#include "path/interface.h"

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool sits_on_interface(const char *device)
{
    return starts_with(device, "net_af_packet") || starts_with(device, "net_af_xdp");
}

static bool find_interface(const struct path_settings *settings, char name[IF_NAMESIZE + 1])
{
    const char *given = strstr(settings->dpdk.device, ",iface=");
    struct address_list own = {.items = {settings->address}};
    struct error ignored;
    char host[64];

    if (given) {
        given += strlen(",iface=");
        snprintf(name, IF_NAMESIZE + 1, "%.*s", (int)strcspn(given, ","), given);
        return true;
    }
    if (settings->listen && settings->dpdk.ip) {
        snprintf(host, sizeof(host), "%.*s", (int)strcspn(settings->dpdk.ip, "/"),
                 settings->dpdk.ip);
        address_resolve(host, 0, &own, &ignored);
    }
    if (address_is_wildcard(own.items))
        return false;
    return interface_owning(own.items, name) || interface_towards(own.items, name);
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

bool dpdk_check_device(const struct dpdk_settings *dpdk, struct error *error)
{
    return dpdk->device || REFUSE(error, "the dpdk path needs --dpdk-dev") ||
           ADVISE(error, "give a PCI address such as 0000:3b:00.0, or a virtual device such as "
                         "net_af_packet0,iface=eth1");
}

bool dpdk_complete_settings(struct path_settings *settings, struct dpdk_texts *texts,
                            struct error *error)
{
    struct dpdk_settings *dpdk = &settings->dpdk;
    char *name = texts->interface;

    if (!dpdk_check_device(dpdk, error))
        return false;
    if (sits_on_interface(dpdk->device)) {
        if (!find_interface(settings, name))
            return REFUSE(error, "%s needs an interface: add ,iface=NAME", dpdk->device);
        if (!await_interface(name, error))
            return false;
        dpdk->interface = name;
        dpdk->mtu = interface_mtu(name);
        dpdk->promiscuous = interface_flags(name) & IFF_PROMISC;
        if (!strstr(dpdk->device, ",iface=")) {
            snprintf(texts->device, sizeof(texts->device), "%s,iface=%s", dpdk->device, name);
            dpdk->device = texts->device;
        }
        if (!dpdk->ip && interface_ipv4_text(name, texts->ip, sizeof(texts->ip)))
            dpdk->ip = texts->ip;
    }
    return dpdk->ip || REFUSE(error, "%s needs an address", dpdk->device) ||
           ADVISE(error, "add one such as --dpdk-ip 192.0.2.1/24");
}

/* The same kind of device: on the far host's own interface, or in memif's other role. */
static void mirror_device(const char *near, struct dpdk_texts *texts)
{
    char *role;

    snprintf(texts->device, sizeof(texts->device) - sizeof(",role=server"), "%s", near);
    if (sits_on_interface(near))
        texts->device[strcspn(texts->device, ",")] = '\0';
    if (!starts_with(near, "net_memif"))
        return;
    role = strstr(texts->device, ",role=");
    if (!role)
        role = texts->device + strlen(texts->device);
    const char *rest = near + (role - texts->device) + (*role ? 1 + strcspn(role + 1, ",") : 0);

    snprintf(role, sizeof(texts->device) - (size_t)(role - texts->device), ",role=%s%s",
             strstr(near, ",role=server") ? "client" : "server", rest);
}

struct dpdk_settings dpdk_far_settings(const struct options *options, const union address *host,
                                       struct dpdk_texts *texts)
{
    const struct dpdk_settings *near = &options->near.dpdk;
    struct dpdk_settings far = options->far.dpdk;

    far.vlan = near->vlan;
    if (!far.device && near->device) {
        mirror_device(near->device, texts);
        far.device = texts->device;
    }
    if (!far.ip) {
        /* A reflector only answers, so its prefix decides nothing. */
        snprintf(texts->ip, sizeof(texts->ip), "%.50s/32", address_host_text(host).text);
        far.ip = texts->ip;
    }
    return far;
}
