/*
 * The af_packet driver puts its socket in a fanout group even when it has one queue, and has the
 * kernel reassemble fragments for it. It then cuts the result to its frame size. No argument turns
 * that off, so this definition stands in for the C library's, and leaves that one request out.
 */
#include <linux/if_packet.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

int setsockopt(int fd, int level, int optname, const void *optval, socklen_t optlen)
{
    if (level == SOL_PACKET && optname == PACKET_FANOUT)
        return 0;
    return (int)syscall(SYS_setsockopt, fd, level, optname, optval, optlen);
}
