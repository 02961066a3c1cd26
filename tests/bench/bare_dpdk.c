/* The bare loop on a DPDK port: bare-dpdk near|far EAL_ARGUMENT... */
#include <string.h>
#include <unistd.h>

#include <rte_eal.h>
#include <rte_ethdev.h>

#include "tests/bench/bare.h"

enum {
    BURST = 32
};

static struct rte_mempool *pool;

static struct rte_mbuf *await_frame(void)
{
    for (;;) {
        struct rte_mbuf *mbufs[BURST];
        struct rte_mbuf *found = NULL;

        for (uint16_t i = 0, count = rte_eth_rx_burst(0, 0, mbufs, BURST); i < count; i++) {
            if (!found && bare_is_ours(rte_pktmbuf_mtod(mbufs[i], uint8_t *)))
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

    memcpy(rte_pktmbuf_append(mbuf, BARE_FRAME_SIZE), bare_frame, BARE_FRAME_SIZE);
    send_frame(mbuf);
    rte_pktmbuf_free(await_frame());
}

static void reflect(void)
{
    for (;;) {
        struct rte_mbuf *mbuf = await_frame();

        bare_turn_round(rte_pktmbuf_mtod(mbuf, uint8_t *));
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
        reflect();
    usleep(100000);
    bare_measure(exchange);
    _exit(0);
}
