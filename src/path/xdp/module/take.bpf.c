/* Hands twohop's own datagrams to its AF_XDP sockets, and leaves all else to the kernel. */
#include "path/xdp/module/headers.bpf.h"

struct {
    __uint(type, BPF_MAP_TYPE_ARRAY);
    __uint(map_flags, BPF_F_MMAPABLE);
    __uint(max_entries, 1);
    __uint(key_size, sizeof(__u32));
    __uint(value_size, sizeof(struct destination));
} shared SEC(".maps");

struct {
    __uint(type, BPF_MAP_TYPE_XSKMAP);
    __uint(max_entries, XDP_QUEUE_LIMIT);
    __uint(key_size, sizeof(__u32));
    __uint(value_size, sizeof(__u32));
} sockets SEC(".maps");

struct datagram_name {
    struct shared_address from;
    __u64 id;
};

/* The fragmented datagrams whose first fragment was twohop's, and when it came. */
struct {
    __uint(type, BPF_MAP_TYPE_LRU_HASH);
    __uint(max_entries, 1024);
    __uint(key_size, sizeof(struct datagram_name));
    __uint(value_size, sizeof(__u64));
} fragmented SEC(".maps");

/* Short, since IPv4 soon gives the same number to another program's datagram. */
#define FRAGMENT_LIFE_NS 100000000

extern int bpf_xdp_metadata_rx_timestamp(const struct xdp_md *context, __u64 *ns) __ksym __weak;

static __always_inline bool is_twohops(const struct xdp_md *context)
{
    const struct destination *own = bpf_map_lookup_elem(&shared, &(__u32){0});
    struct headers headers = {0};

    if (!own || !read_headers(context, own, &headers))
        return false;
    if (!headers.is_fragment)
        return true;
    const struct datagram_name name = {headers.from, headers.fragment_id};
    __u64 now_ns = bpf_ktime_get_ns();

    if (headers.has_udp_header)
        return bpf_map_update_elem(&fragmented, &name, &now_ns, BPF_ANY) == 0;
    __u64 *heard_ns = bpf_map_lookup_elem(&fragmented, &name);

    if (!heard_ns || now_ns - *heard_ns > FRAGMENT_LIFE_NS)
        return false;
    *heard_ns = now_ns;
    return true;
}

SEC("xdp")
int twohop_take(struct xdp_md *context)
{
    if (!is_twohops(context))
        return XDP_PASS;
    return (int)bpf_redirect_map(&sockets, context->rx_queue_index, XDP_PASS);
}

/* The same, with the driver's receive stamp, or 0, in the eight bytes before the frame. */
SEC("xdp")
int twohop_stamp(struct xdp_md *context)
{
    __u64 stamp_ns = 0;

    if (!is_twohops(context))
        return XDP_PASS;
    if (bpf_xdp_metadata_rx_timestamp(context, &stamp_ns) != 0)
        stamp_ns = 0;
    if (bpf_xdp_adjust_meta(context, -(int)sizeof(stamp_ns)) == 0) {
        __u64 *before = (void *)(long)context->data_meta; // NOLINT(performance-no-int-to-ptr)

        if ((void *)(before + 1) <= frame_start(context))
            *before = stamp_ns;
    }
    return (int)bpf_redirect_map(&sockets, context->rx_queue_index, XDP_PASS);
}

/* The kernel gives the stamps' function only to a program whose licence suits the GPL. */
char licence[] SEC("license") = "Dual MIT/GPL";
