/* DPDK's environment, which starts once in a process, and its messages. */
#pragma once

#include "path/dpdk/settings.h"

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

/* Fails with why a device cannot be used: from the host's state, DPDK's messages, or `otherwise`.
 */
bool eal_explain(const char *device, const char *otherwise, struct error *error);