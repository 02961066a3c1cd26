#include "dpdk_app/fragments.h"

#include <rte_cycles.h>

#include "core/base.h"

enum {
    DATAGRAMS_IN_REASSEMBLY = 64,
    BUCKET_ENTRIES = 16,
};

static struct rte_ipv4_hdr *header_of(const struct rte_mbuf *mbuf)
{
    return rte_pktmbuf_mtod_offset(mbuf, struct rte_ipv4_hdr *, mbuf->l2_len);
}

static void set_checksum(struct rte_ipv4_hdr *ip)
{
    ip->hdr_checksum = 0;
    ip->hdr_checksum = rte_ipv4_cksum(ip);
}

uint16_t fragments_cut(uint8_t *frame, size_t size, size_t link_size, uint16_t mtu,
                       struct rte_mempool *pool, struct rte_mbuf *pieces[FRAGMENT_LIMIT])
{
    struct rte_mbuf whole = {.buf_addr = frame + link_size, .nb_segs = 1};

    whole.pkt_len = whole.data_len = (uint16_t)(size - link_size);
    header_of(&whole)->fragment_offset = 0;
    /* The variant that copies, since the virtual devices cannot send a chain. */
    int count = rte_ipv4_fragment_copy_nonseg_packet(&whole, pieces, FRAGMENT_LIMIT, mtu, pool);

    for (int i = 0; i < count; i++) {
        pieces[i]->l2_len = 0;
        set_checksum(header_of(pieces[i]));
        memcpy(rte_pktmbuf_prepend(pieces[i], (uint16_t)link_size), frame, link_size);
    }
    return (uint16_t)MAX(count, 0);
}

static unsigned offset_of(const struct rte_mbuf *mbuf)
{
    return (rte_be_to_cpu_16(header_of(mbuf)->fragment_offset) & RTE_IPV4_HDR_OFFSET_MASK) *
           RTE_IPV4_HDR_OFFSET_UNITS;
}

static bool is_last(const struct rte_mbuf *mbuf)
{
    return !(rte_be_to_cpu_16(header_of(mbuf)->fragment_offset) & RTE_IPV4_HDR_MF_FLAG);
}

static size_t submit(struct reassembly *reassembly, struct rte_mbuf *mbuf)
{
    struct rte_mbuf *whole = rte_ipv4_frag_reassemble_packet(reassembly->table, &reassembly->dead,
                                                             mbuf, rte_rdtsc(), header_of(mbuf));
    size_t size = whole && whole->pkt_len <= WHOLE_FRAME_SIZE ? whole->pkt_len : 0;

    if (size > 0) {
        set_checksum(header_of(whole));
        memmove(reassembly->whole, rte_pktmbuf_read(whole, 0, (uint32_t)size, reassembly->whole),
                size);
    }
    rte_pktmbuf_free(whole);
    rte_ip_frag_free_death_row(&reassembly->dead, 0);
    return size;
}

/* Makes one long fragment of two that follow one another. */
static bool join(struct rte_mbuf *run, struct rte_mbuf *next)
{
    struct rte_ipv4_hdr *ip = header_of(run);
    unsigned length = rte_be_to_cpu_16(ip->total_length);
    unsigned more = next->pkt_len - next->l2_len - next->l3_len;

    if (offset_of(run) + length - run->l3_len != offset_of(next) || length + more > UINT16_MAX ||
        run->nb_segs == FRAGMENT_LIMIT)
        return false;
    ip->total_length = rte_cpu_to_be_16((uint16_t)(length + more));
    if (is_last(next))
        ip->fragment_offset &= (uint16_t)~rte_cpu_to_be_16(RTE_IPV4_HDR_MF_FLAG);
    rte_pktmbuf_adj(next, (uint16_t)(next->l2_len + next->l3_len));
    return rte_pktmbuf_chain(run, next) == 0;
}

/*
 * The library holds RTE_LIBRTE_IP_FRAG_MAX_FRAG fragments of a datagram, which is 8 as distributed,
 * and the largest datagram has 45. So those after the first are joined while they come in order.
 */
size_t reassembly_add(struct reassembly *reassembly, struct rte_mbuf *mbuf, size_t link_size)
{
    size_t size = 0;

    if (!reassembly->table)
        reassembly->table =
            rte_ip_frag_table_create(DATAGRAMS_IN_REASSEMBLY, BUCKET_ENTRIES,
                                     DATAGRAMS_IN_REASSEMBLY, rte_get_tsc_hz() / 2, SOCKET_ID_ANY);
    if (!reassembly->table) {
        rte_pktmbuf_free(mbuf);
        return 0;
    }
    mbuf->l2_len = link_size & 0x7F;
    const struct rte_ipv4_hdr *ip = header_of(mbuf);
    uint64_t key = (uint64_t)ip->src_addr << 16 | ip->packet_id;
    struct run *run = &reassembly->runs[rte_be_to_cpu_32(ip->src_addr) % JOINED_RUNS];
    bool last = is_last(mbuf);

    mbuf->l3_len = rte_ipv4_hdr_len(ip);
    rte_pktmbuf_trim(mbuf,
                     (uint16_t)(mbuf->pkt_len - link_size - rte_be_to_cpu_16(ip->total_length)));
    if (offset_of(mbuf) == 0)
        return submit(reassembly, mbuf);
    if (!run->mbuf || run->key != key || !join(run->mbuf, mbuf)) {
        if (run->mbuf)
            submit(reassembly, run->mbuf);
        *run = (struct run){mbuf, key, run->key == key && run->has_seen_last};
    }
    run->has_seen_last |= last;
    if (run->has_seen_last) {
        size = submit(reassembly, run->mbuf);
        *run = (struct run){.key = key, .has_seen_last = size == 0};
    }
    return size;
}

void reassembly_free(struct reassembly *reassembly)
{
    for (size_t i = 0; i < JOINED_RUNS; i++)
        rte_pktmbuf_free(reassembly->runs[i].mbuf);
    if (reassembly->table)
        rte_ip_frag_table_destroy(reassembly->table);
}
