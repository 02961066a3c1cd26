/* What DPDK's virtual devices imply: their kernel interface, and their counterpart at the far end.
 */
#pragma once

#include "core/interface.h"
#include "core/text.h"
#include "path/dpdk/settings.h"

/* Storage for the settings that are filled in. */
struct dpdk_texts {
    char device[512];
    char ip[64];
    char interface[IF_NAMESIZE + 1];
};

/* A device that sits on a kernel interface takes that interface's name and address. */
bool dpdk_complete_settings(struct dpdk_path_settings *settings, struct dpdk_texts *texts,
                            struct error *error);

/* The same kind of device: on the far host's own interface, or in memif's other role. */
struct text dpdk_mirror_device(const char *near);

/* The address of an ADDRESS/PREFIX. */
bool dpdk_resolve_ip(const char *ip, uint16_t port, union address *address, struct error *error);
