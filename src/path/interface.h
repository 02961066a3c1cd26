/* What the kernel knows about a network interface. */
#pragma once

#include <linux/net_tstamp.h>
#include <net/if.h>
#include <stdbool.h>

#include "core/address.h"
#include "path/stamp_fault.h"

/* An ioctl whose argument is ifr_data. Returns 0 or an errno value. */
int interface_request(const char *name, unsigned long request, void *data);

/* These two return -1 if there is no such interface. */
int interface_mtu(const char *name);
int interface_flags(const char *name);

/* 0 if it is not known. */
int interface_speed_mbps(const char *name);

/* The interface that a datagram to `destination` leaves by. */
bool interface_towards(const union address *destination, char name[IF_NAMESIZE]);

/* The interface that has `address`; for a wildcard, the only one that is up and has a NIC clock. */
bool interface_owning(const union address *address, char name[IF_NAMESIZE]);

/* The interface's first IPv4 address, as ADDRESS/PREFIX. */
bool interface_ipv4_text(const char *name, char *text, size_t size);

struct interface_abilities {
    char driver[32];
    char bus[32];
    bool kernel_transmit;
    enum stamp_fault hardware_transmit;
    enum stamp_fault hardware_receive;
    int clock_index; /* N in /dev/ptpN, or -1 */
};

struct interface_abilities interface_abilities(const char *name);

/* Opens /dev/ptpN, read-only: the clock may be ptp4l's, and is never set. -1 if it cannot. */
int nic_clock_open(int index);

/* STAMP_ABSENT if it cannot be read. */
int64_t nic_clock_now_ns(int descriptor);
