/*
 * Preloaded in the emulated guest. QEMU's 82576 frees its receive latch only when RXSATRH is read,
 * which the real chip does not need and the driver does not do.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include <rte_ethdev.h>

enum {
    RXSATRH = 0xB630,
    REGIONS = 3, /* of each port; the registers are the first */
};

/* VFIO lets nobody else map them, so this finds DPDK's mapping. It makes those in the ports' order.
 */
static volatile uint32_t *find_registers(uint16_t port)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    int skipped = REGIONS * port;
    char line[256];

    while (maps && fgets(line, sizeof(line), maps)) {
        void *start;

        if (strstr(line, "[vfio-device]") && skipped-- == 0 && sscanf(line, "%p", &start) == 1) {
            fclose(maps);
            return start;
        }
    }
    abort();
}

int rte_eth_timesync_read_rx_timestamp(uint16_t port_id, struct timespec *timestamp, uint32_t flags)
{
    static volatile uint32_t *registers[RTE_MAX_ETHPORTS];
    static __typeof__(&rte_eth_timesync_read_rx_timestamp) real;

    if (!real)
        real = (__typeof__(real))dlsym(RTLD_NEXT, "rte_eth_timesync_read_rx_timestamp");
    if (!registers[port_id])
        registers[port_id] = find_registers(port_id);
    int result = real(port_id, timestamp, flags);

    if (result == 0)
        (void)registers[port_id][RXSATRH / sizeof(uint32_t)];
    return result;
}
