/* What dpdk_app/ is given to open a port with, once kind.c has filled in what the user left out. */
#pragma once

#include "path/path.h"

struct dpdk_settings {
    const char *device;
    const char *partner; /* a second device to start with it, for a two-port loop */
    const char *ip;      /* ADDRESS/PREFIX */
    const char *gateway;
    const char *eal;
    int64_t vlan;
    int cpu; /* the one that will poll, or -1 */

    /* Of the kernel's interface, for a device that sits on one. */
    const char *interface;
    int mtu;
    bool promiscuous;
};

struct dpdk_path_settings {
    struct path_settings path; /* first, so that these are also a path's settings */
    struct dpdk_settings dpdk;
};

static inline const struct dpdk_settings *dpdk_of(const struct path_settings *settings)
{
    return &((const struct dpdk_path_settings *)settings)->dpdk;
}

/* Only twohop-dpdk links it; elsewhere its address is NULL. It takes a dpdk_path_settings. */
struct path *dpdk_path_open(const struct path_settings *settings, struct error *error)
    __attribute__((weak));
