#include "cli/process.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/base.h"
#include "core/units.h"

enum {
    NOBODY = 65534
};

static void request_stop(int signal_number)
{
    stop_requested = 1;
}

void process_catch_signals(void)
{
    struct sigaction action = {.sa_handler = request_stop};
    struct sigaction hangup;

    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* nohup has switched it off. */
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

/* The kernel signals the end of the pipe, so the measuring loop has nothing to watch. */
bool process_stop_at_eof(struct error *error)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};

    signal(SIGINT, SIG_IGN);
    if (isatty(STDIN_FILENO) || fcntl(STDIN_FILENO, F_SETOWN, getpid()) != 0 ||
        fcntl(STDIN_FILENO, F_SETSIG, SIGTERM) != 0 ||
        fcntl(STDIN_FILENO, F_SETFL, fcntl(STDIN_FILENO, F_GETFL) | O_ASYNC) != 0)
        return REFUSE(error, "--until-eof needs a pipe or a socket on standard input");
    return poll(&input, 1, 0) == 0 || FAIL(error, "standard input ended before the start") ||
           ADVISE(error, "a --via prefix must keep its input open: no ssh -n, and docker exec -i");
}

bool process_lock_memory(bool future)
{
    return mlockall(MCL_CURRENT | (future && geteuid() == 0 ? MCL_FUTURE : 0)) == 0;
}

static unsigned invoker_id(const char *variable)
{
    const char *text = getenv(variable);
    int64_t id;

    return text && parse_count(text, &id) && id > 0 && id < UINT32_MAX ? (unsigned)id : NOBODY;
}

bool process_give_up_root(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};
    bool given_up =
        geteuid() != 0 || (setgroups(0, NULL) == 0 && setgid(invoker_id("SUDO_GID")) == 0 &&
                           setuid(invoker_id("SUDO_UID")) == 0);

    syscall(SYS_capset, &header, none);
    prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL);
    return given_up;
}

const char *process_sibling(const char *name, char path[PATH_MAX])
{
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - NAME_MAX - 1);
    const char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;

    snprintf(path + (slash ? slash - path + 1 : 0), NAME_MAX, "%s", name);
    return path;
}

pid_t process_fork(void)
{
    pid_t parent = getpid();

    fflush(NULL);
    pid_t child = fork();

    if (child == 0 && (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent))
        _exit(STATUS_FAILED);
    return child;
}

int process_await(pid_t child)
{
    int status = 0;

    do {
        if (stop_requested)
            kill(child, SIGTERM);
    } while (waitpid(child, &status, 0) < 0 && errno == EINTR);
    return status;
}

bool process_shell(struct error *error, const char *format, ...)
{
    char command[2 * PATH_MAX] = "PATH=$PATH:/usr/sbin:/sbin; exec 2>&1; ";
    size_t used = strlen(command);
    char first[300] = "";
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(command + used, sizeof(command) - used, format, arguments);
    va_end(arguments);
    FILE *output = popen(command, "re"); // NOLINT(cert-env33-c): no user's text is in it

    if (!output)
        return FAIL(error, "cannot start a shell: %s", errno_text(errno));
    if (fgets(first, sizeof(first), output))
        while (fgetc(output) != EOF)
            continue;
    first[strcspn(first, "\n")] = '\0';
    return pclose(output) == 0 || FAIL(error, "%s", first);
}
