#include "path/dds/socket_calls.h"

#include <dlfcn.h>
#include <stddef.h>

struct socket_calls true_socket_calls;

static const struct socket_calls *_Atomic current = &true_socket_calls;

__attribute__((constructor)) static void find_true_calls(void)
{
    *(void **)&true_socket_calls.send = dlsym(RTLD_NEXT, "sendmsg");
    *(void **)&true_socket_calls.receive = dlsym(RTLD_NEXT, "recvmsg");
}

void socket_calls_watch(const struct socket_calls *watcher)
{
    current = watcher ? watcher : &true_socket_calls;
}

ssize_t sendmsg(int descriptor, const struct msghdr *message, int flags)
{
    return current->send(descriptor, message, flags);
}

ssize_t recvmsg(int descriptor, struct msghdr *message, int flags)
{
    return current->receive(descriptor, message, flags);
}
