/* The DPDK settings that a user may leave out, since the kernel or the other end implies them. */
#pragma once

#include "cli/options.h"

/* Storage for the settings that are filled in. */
struct dpdk_texts {
    char device[512];
    char ip[64];
    char interface[64];
};

bool dpdk_check_device(const struct dpdk_settings *dpdk, struct error *error);

/* A device that sits on a kernel interface takes that interface's name and address. */
bool dpdk_complete_settings(struct path_settings *settings, struct dpdk_texts *texts,
                            struct error *error);

/* The settings for a reflector at `host` that answers the near end's device. */
struct dpdk_settings dpdk_far_settings(const struct options *options, const union address *host,
                                       struct dpdk_texts *texts);
