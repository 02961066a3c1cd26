/*
 * Preloaded in the emulated guest. QEMU's 82576 frees its receive latch only when RXSATRH is read,
 * which the real chip does not need and the driver does not do.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include <rte_ethdev.h>

enum {
    RXSATRH = 0xB630,
    REGISTERS_SIZE = 0x20000,
};

static volatile uint32_t *map_registers(uint16_t port)
{
    char name[RTE_ETH_NAME_MAX_LEN];
    char path[128];

    rte_eth_dev_get_name_by_port(port, name);
    snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/resource0", name);
    int file = open(path, O_RDWR | O_CLOEXEC);
    void *registers = mmap(NULL, REGISTERS_SIZE, PROT_READ, MAP_SHARED, file, 0);

    if (registers == MAP_FAILED)
        abort();
    close(file);
    return registers;
}

int rte_eth_timesync_read_rx_timestamp(uint16_t port_id, struct timespec *timestamp, uint32_t flags)
{
    static volatile uint32_t *registers[RTE_MAX_ETHPORTS];
    static __typeof__(&rte_eth_timesync_read_rx_timestamp) real;

    if (!real)
        real = (__typeof__(real))dlsym(RTLD_NEXT, "rte_eth_timesync_read_rx_timestamp");
    if (!registers[port_id])
        registers[port_id] = map_registers(port_id);
    int result = real(port_id, timestamp, flags);

    if (result == 0)
        (void)registers[port_id][RXSATRH / sizeof(uint32_t)];
    return result;
}
