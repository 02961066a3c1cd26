/* DPDK's environment, which starts once in a process, and its messages. */
#pragma once

#include <string.h>

#include "path/dpdk/settings.h"

static inline bool device_is_virtual(const char *device)
{
    return strncmp(device, "net_", 4) == 0 || strncmp(device, "eth_", 4) == 0;
}

/* Starts it for the settings' device and its partner. Does nothing the second time. */
bool eal_start(const struct dpdk_settings *settings, struct error *error);
void eal_stop(void);

/*
 * Parks DPDK's event thread, or lets it go on. memif unmaps its rings in that thread when its peer
 * leaves, and takes no lock against a poll.
 */
void eal_hold_events(bool hold);

/*
 * DPDK and its libraries print as they set up. Between these calls that is kept from the terminal,
 * unless the user has asked for a log level.
 */
void eal_hush(void);
void eal_unhush(void);

/* The lines among them that tell of a failure, or `otherwise`. */
const char *eal_complaints(const char *otherwise);
