/* The bare loop on AF_XDP, which takes all UDP of its queue: bare-xdp near|far INTERFACE */
#include <bpf/bpf.h>
#include <errno.h>
#include <linux/if_link.h>
#include <net/if.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>
#include <xdp/xsk.h>

#include "tests/bench/bare.h"

enum {
    FRAMES = 2048,
    FRAME_ROOM = 2048,
};

static uint8_t *memory;
static struct xsk_socket *port;
static struct xsk_ring_prod fill;
static struct xsk_ring_prod leaving;
static struct xsk_ring_cons arrived;
static struct xsk_ring_cons completed;

static void lend(uint64_t address)
{
    uint32_t at = 0;

    xsk_ring_prod__reserve(&fill, 1, &at);
    *xsk_ring_prod__fill_addr(&fill, at) = address;
    xsk_ring_prod__submit(&fill, 1);
}

static uint64_t await_frame(void)
{
    for (uint32_t at;;) {
        if (xsk_ring_cons__peek(&arrived, 1, &at) == 0)
            continue;
        uint64_t address = xsk_ring_cons__rx_desc(&arrived, at)->addr;

        xsk_ring_cons__release(&arrived, 1);
        if (bare_is_ours(memory + address))
            return address;
        lend(address);
    }
}

static void send_frame(uint64_t address)
{
    uint32_t at = 0;

    xsk_ring_prod__reserve(&leaving, 1, &at);
    *xsk_ring_prod__tx_desc(&leaving, at) = (struct xdp_desc){address, BARE_FRAME_SIZE, 0};
    xsk_ring_prod__submit(&leaving, 1);
    sendto(xsk_socket__fd(port), NULL, 0, MSG_DONTWAIT, NULL, 0);
    xsk_ring_cons__release(&completed, xsk_ring_cons__peek(&completed, FRAMES, &at));
}

static void exchange(void)
{
    send_frame(0);
    lend(await_frame());
}

static void attach(const char *interface)
{
    int map = bpf_map_create(BPF_MAP_TYPE_XSKMAP, NULL, 4, 4, 1, NULL);
    /* return bpf_redirect_map(map, 0, XDP_PASS); */
    const struct bpf_insn code[] = {
        {BPF_LD | BPF_DW, BPF_REG_1, BPF_PSEUDO_MAP_FD, 0, map},
        {0},
        {BPF_ALU64 | BPF_MOV | BPF_K, BPF_REG_2, 0, 0, 0},
        {BPF_ALU64 | BPF_MOV | BPF_K, BPF_REG_3, 0, 0, XDP_PASS},
        {BPF_JMP | BPF_CALL, 0, 0, 0, BPF_FUNC_redirect_map},
        {BPF_JMP | BPF_EXIT, 0, 0, 0, 0},
    };
    int program = bpf_prog_load(BPF_PROG_TYPE_XDP, NULL, "Dual MIT/GPL", code, 6, NULL);

    bare_require(bpf_link_create(program, (int)if_nametoindex(interface), BPF_XDP, NULL) >= 0 &&
                     xsk_socket__update_xskmap(port, map) == 0,
                 "program");
}

int main(int count, char **words)
{
    const struct xsk_umem_config layout = {FRAMES, FRAMES, FRAME_ROOM, 0, 0};
    const struct xsk_socket_config rings = {
        .rx_size = FRAMES, .tx_size = FRAMES, .libxdp_flags = XSK_LIBXDP_FLAGS__INHIBIT_PROG_LOAD};
    size_t size = (size_t)FRAMES * FRAME_ROOM;
    struct xsk_umem *umem;

    bare_require(count == 3, "usage");
    memory =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    bare_require(xsk_umem__create(&umem, memory, size, &fill, &completed, &layout) == 0, "memory");
    int result = xsk_socket__create(&port, words[2], 0, umem, &arrived, &leaving, &rings);

    /* The kernel frees a queue some time after its last socket has closed. */
    if (result == -EBUSY) {
        usleep(20000);
        execv(words[0], words);
    }
    bare_require(result == 0, "socket");
    for (uint64_t frame = 1; frame < FRAMES; frame++)
        lend(frame * FRAME_ROOM);
    attach(words[2]);
    if (strcmp(words[1], "near") == 0) {
        memcpy(memory, bare_frame, BARE_FRAME_SIZE);
        bare_measure(exchange);
        return 0;
    }
    bare_ready();
    for (;;) {
        uint64_t address = await_frame();

        bare_turn_round(memory + address);
        send_frame(address);
        lend(address);
    }
}
