/* The bare loop on a DPDK port: bare-dpdk near|far|stamping-far EAL_ARGUMENT... */
#include <string.h>
#include <unistd.h>

#include <rte_eal.h>
#include <rte_ethdev.h>

#include "tests/bench/bare.h"

enum {
    FRAME_SIZE = 14 + 28 + BARE_SIZE,
    TYPE_AT = 12,
    ADDRESSES_AT = 26,
    BURST = 32,
};

static struct rte_mempool *pool;

/* UDP from 192.0.2.11 to 192.0.2.12, between the MAC addresses that the test hosts are given. */
static const uint8_t frame[FRAME_SIZE] =
    "\2\0\0\0\0\2\2\0\0\0\0\1\x08\0"
    "\x45\0\0\x5C\0\0\x40\0\xFF\x11\xF7\x78\xC0\0\2\x0B\xC0\0\2\x0C"
    "\xC0\1\xC0\1\0\x48";

/* The kernel has frames of its own on the link. */
static struct rte_mbuf *await_frame(void)
{
    for (;;) {
        struct rte_mbuf *mbufs[BURST];
        struct rte_mbuf *found = NULL;

        for (uint16_t i = 0, count = rte_eth_rx_burst(0, 0, mbufs, BURST); i < count; i++) {
            if (!found && rte_pktmbuf_mtod(mbufs[i], uint8_t *)[TYPE_AT] == frame[TYPE_AT])
                found = mbufs[i];
            else
                rte_pktmbuf_free(mbufs[i]);
        }
        if (found)
            return found;
    }
}

static void send_frame(struct rte_mbuf *mbuf)
{
    while (rte_eth_tx_burst(0, 0, &mbuf, 1) == 0)
        continue;
}

static void exchange(void)
{
    struct rte_mbuf *mbuf = rte_pktmbuf_alloc(pool);

    memcpy(rte_pktmbuf_append(mbuf, FRAME_SIZE), frame, FRAME_SIZE);
    send_frame(mbuf);
    rte_pktmbuf_free(await_frame());
}

static void swap(uint8_t *pair, size_t size)
{
    uint8_t first[RTE_ETHER_ADDR_LEN];

    memcpy(first, pair, size);
    memcpy(pair, pair + size, size);
    memcpy(pair + size, first, size);
}

/* With `stamping` it reads the clock twice, as a STAMP reflector must. */
static void reflect(bool stamping)
{
    for (;;) {
        struct rte_mbuf *mbuf = await_frame();
        uint8_t *bytes = rte_pktmbuf_mtod(mbuf, uint8_t *);

        for (int i = 0; stamping && i < 2; i++)
            monotonic_ns();
        swap(bytes, RTE_ETHER_ADDR_LEN);
        swap(bytes + ADDRESSES_AT, 4);
        send_frame(mbuf);
    }
}

int main(int count, char **words)
{
    bare_require(count > 2, "usage");
    bool far = strcmp(words[1], "near") != 0;
    struct rte_eth_link link = {0};

    bare_require(rte_eal_init(count - 1, words + 1) >= 0, "EAL");
    pool = rte_pktmbuf_pool_create("pool", 8191, 256, 0, RTE_MBUF_DEFAULT_BUF_SIZE, SOCKET_ID_ANY);
    bare_require(pool && rte_eth_dev_configure(0, 1, 1, &(struct rte_eth_conf){0}) == 0 &&
                     rte_eth_rx_queue_setup(0, 0, 1024, 0, NULL, pool) == 0 &&
                     rte_eth_tx_queue_setup(0, 0, 512, 0, NULL) == 0 && rte_eth_dev_start(0) == 0,
                 "port");
    if (far)
        bare_ready();
    while (rte_eth_link_get_nowait(0, &link) == 0 && !link.link_status)
        usleep(1000);
    if (far)
        reflect(strcmp(words[1], "stamping-far") == 0);
    usleep(100000);
    bare_measure(exchange);
    _exit(0);
}
