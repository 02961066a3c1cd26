/*
 * A way into a library's socket calls. twohop defines sendmsg() and recvmsg() itself, so the
 * dynamic linker gives these to the libraries that it loads. They only pass each call on until
 * there is a watcher. This needs no privilege, and no change to the library.
 */
#pragma once

#include <sys/socket.h>

struct socket_calls {
    ssize_t (*send)(int descriptor, const struct msghdr *message, int flags);
    ssize_t (*receive)(int descriptor, struct msghdr *message, int flags);
};

/* The calls that twohop's own stand before. */
extern struct socket_calls true_socket_calls;

/* Sends the calls of every thread to the watcher, or with NULL to the true ones again. */
void socket_calls_watch(const struct socket_calls *watcher);
