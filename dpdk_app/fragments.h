/* IPv4 fragmentation and reassembly, through DPDK's library. */
#pragma once

#include <rte_ip_frag.h>

#include "path/path.h"

enum {
    FRAGMENT_LIMIT = 128, /* of one datagram, which allows an MTU of 576 */
    WHOLE_FRAME_SIZE = DATAGRAM_LIMIT + 128,
    JOINED_RUNS = 32,
};

/* Zero is the start. */
struct reassembly {
    struct rte_ip_frag_tbl *table;
    struct rte_ip_frag_death_row dead;
    struct run {
        struct rte_mbuf *mbuf;
        uint64_t key;
        bool has_seen_last;
    } runs[JOINED_RUNS];
    uint8_t whole[WHOLE_FRAME_SIZE];
};

/* Cuts a frame into frames of `mtu` bytes after their link header. Returns how many, or 0. */
uint16_t fragments_cut(uint8_t *frame, size_t size, size_t link_size, uint16_t mtu,
                       struct rte_mempool *pool, struct rte_mbuf *pieces[FRAGMENT_LIMIT]);

/* Takes the mbuf. If it completes a datagram, returns the size of the frame now in `whole`. */
size_t reassembly_add(struct reassembly *reassembly, struct rte_mbuf *mbuf, size_t link_size);
void reassembly_free(struct reassembly *reassembly);
