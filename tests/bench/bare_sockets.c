/* Bare loops on a UDP socket: bare-sockets udp|uring|stream|stream-plain near|far ADDRESS */
#include <arpa/inet.h>
#include <liburing.h>
#include <netinet/udp.h>
#include <string.h>

#include "tests/bench/bare.h"

enum {
    PORT = 8621,
    BURST = 64,
};

static int descriptor;
static struct io_uring ring;
static char packets[BURST][BARE_SIZE];

static void udp_exchange(void)
{
    send(descriptor, packets, BARE_SIZE, 0);
    while (recv(descriptor, packets, BARE_SIZE, MSG_DONTWAIT) < 0)
        continue;
}

static void udp_reflect(void)
{
    struct sockaddr_in peer;

    for (socklen_t size = sizeof(peer);;) {
        if (recvfrom(descriptor, packets, BARE_SIZE, MSG_DONTWAIT, &peer, &size) < 0)
            continue;
        bare_read_stamps();
        sendto(descriptor, packets, BARE_SIZE, 0, &peer, size);
    }
}

/* Submits the send and the receive that were prepared, and spins until they have completed. */
static void uring_complete(void)
{
    unsigned count = (unsigned)io_uring_submit(&ring);

    while (io_uring_cq_ready(&ring) < count)
        if (IO_URING_READ_ONCE(*ring.sq.kflags) & IORING_SQ_TASKRUN)
            io_uring_get_events(&ring);
    io_uring_cq_advance(&ring, count);
}

static void uring_exchange(void)
{
    io_uring_prep_send(io_uring_get_sqe(&ring), descriptor, packets, BARE_SIZE, 0);
    io_uring_prep_recv(io_uring_get_sqe(&ring), descriptor, packets, BARE_SIZE, 0);
    uring_complete();
}

static void uring_reflect(void)
{
    struct sockaddr_in peer;
    struct iovec data = {packets, BARE_SIZE};
    struct msghdr message = {&peer, sizeof(peer), &data, .msg_iovlen = 1};

    for (;;) {
        io_uring_prep_recvmsg(io_uring_get_sqe(&ring), descriptor, &message, 0);
        uring_complete();
        bare_read_stamps();
        io_uring_prep_sendmsg(io_uring_get_sqe(&ring), descriptor, &message, 0);
    }
}

static void stream_send(void)
{
    setsockopt(descriptor, SOL_UDP, UDP_SEGMENT, &(int){BARE_SIZE}, sizeof(int));
    for (int64_t end_ns = monotonic_ns() + BARE_DURATION_NS; monotonic_ns() < end_ns;)
        send(descriptor, packets, sizeof(packets), 0);
}

static void stream_send_plainly(void)
{
    struct mmsghdr headers[BURST];
    struct iovec data = {packets, BARE_SIZE};

    for (int i = 0; i < BURST; i++)
        headers[i].msg_hdr = (struct msghdr){.msg_iov = &data, .msg_iovlen = 1};
    for (int64_t end_ns = monotonic_ns() + BARE_DURATION_NS; monotonic_ns() < end_ns;)
        sendmmsg(descriptor, headers, BURST, 0);
}

/* Counts until the stream has been silent for 100 ms. */
static void stream_count(void)
{
    struct mmsghdr headers[BURST];
    struct iovec data[BURST];
    int64_t total = 0;
    int count;

    for (int i = 0; i < BURST; i++) {
        data[i] = (struct iovec){packets[i], BARE_SIZE};
        headers[i].msg_hdr = (struct msghdr){.msg_iov = &data[i], .msg_iovlen = 1};
    }
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUFFORCE, &(int){4 << 20}, sizeof(int));
    recvmmsg(descriptor, headers, BURST, MSG_WAITFORONE, NULL);
    int64_t first_ns = monotonic_ns();
    int64_t last_ns = first_ns;

    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_usec = 100000},
               sizeof(struct timeval));
    while ((count = recvmmsg(descriptor, headers, BURST, MSG_WAITFORONE, NULL)) > 0) {
        total += count;
        last_ns = monotonic_ns();
    }
    printf("{\"packets_per_s\": %.0f}\n", (double)total * 1e9 / (double)(last_ns - first_ns));
}

int main(int count, char **words)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(PORT)};

    bare_require(count == 4 && inet_aton(words[3], &address.sin_addr), "usage");
    bool far = strcmp(words[2], "far") == 0;
    bool uring = strcmp(words[1], "uring") == 0;

    descriptor = socket(AF_INET, SOCK_DGRAM, 0);
    bare_require((far ? bind(descriptor, &address, sizeof(address))
                      : connect(descriptor, &address, sizeof(address))) == 0,
                 "socket");
    bare_require(!uring ||
                     io_uring_queue_init(8, &ring,
                                         IORING_SETUP_SINGLE_ISSUER | IORING_SETUP_DEFER_TASKRUN |
                                             IORING_SETUP_TASKRUN_FLAG) == 0,
                 "io_uring");
    if (far)
        bare_ready();
    if (strcmp(words[1], "stream") == 0)
        (far ? stream_count : stream_send)();
    else if (strcmp(words[1], "stream-plain") == 0)
        (far ? stream_count : stream_send_plainly)();
    else if (far)
        (uring ? uring_reflect : udp_reflect)();
    else
        bare_measure(uring ? uring_exchange : udp_exchange);
    return 0;
}
