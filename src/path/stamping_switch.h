/* A NIC's hardware stamping switch, which all programs on the host share. */
#pragma once

#include <linux/net_tstamp.h>
#include <net/if.h>
#include <stdbool.h>
#include <sys/types.h>

struct stamping_switch {
    char name[IF_NAMESIZE];
    bool changed;
    struct hwtstamp_config found;
    struct hwtstamp_config set;
    pid_t guardian;
    int guardian_pipe;
};

/*
 * Switches on transmit stamps and, if `receive`, stamps for every arriving packet. It never narrows
 * what another program has set. Returns 0 or an errno value.
 */
int stamping_switch_on(struct stamping_switch *state, const char *name, bool receive);

/*
 * Puts back what was found, unless another program has changed the setting since. That also
 * happens if this process has given up root, or is killed.
 */
void stamping_switch_restore(struct stamping_switch *state);
