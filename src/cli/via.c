#include "cli/via.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/dpdk_defaults.h"
#include "cli/process.h"
#include "core/base.h"

#define START_LIMIT_NS (20 * SECOND) /* ssh, DPDK's start and a slow link together */
#define STOP_LIMIT_NS (3 * SECOND)
#define READY_TEXT "Reflecting on port "

static void put_quoted(FILE *script, const char *text)
{
    fputc('\'', script);
    for (; *text; text++)
        if (*text == '\'')
            fputs("'\\''", script);
        else
            fputc(*text, script);
    fputc('\'', script);
}

static void put_option(FILE *script, const char *name, const char *value)
{
    if (!value)
        return;
    fprintf(script, " --%s=", name);
    put_quoted(script, value);
}

/*
 * ssh joins its arguments for a shell and ip netns exec does not, so no quoting of a command line
 * suits both. The prefix runs a shell instead, which reads the command from its input.
 */
static char *write_script(const struct options *options, const struct path_choice *choice,
                          const struct dpdk_settings *dpdk, const union address *target, bool bind)
{
    char program[PATH_MAX];
    char *text = NULL;
    size_t size;
    FILE *script = open_memstream(&text, &size);

    if (!script)
        abort();
    fputs("t=", script);
    put_quoted(script, process_sibling("twohop", program));
    fprintf(script, "; [ -x \"$t\" ] || t=twohop; exec \"$t\" reflect --until-eof --port %u",
            address_port(target));
    put_option(script, "path", choice->kind->name);
    put_option(script, "wait", choice->wait_text);
    put_option(script, "clock", host_clock_names[options->clock]);
    put_option(script, "fake-clock", options->fake_clock);
    if (stamps_limit(options) == STAMP_USER)
        put_option(script, "stamps", "user");
    if (options->far.cpu != NOT_GIVEN)
        fprintf(script, " --cpu %" PRId64, options->far.cpu);
    if (dpdk->vlan)
        fprintf(script, " --dpdk-vlan %" PRId64, dpdk->vlan);
    put_option(script, "dpdk-dev", dpdk->device);
    put_option(script, "dpdk-ip", dpdk->ip);
    put_option(script, "bind", bind ? address_host_text(target).text : NULL);
    fputc('\n', script);
    fclose(script);
    return text;
}

static bool spawn(struct via *via, const char *prefix, struct error *error)
{
    int input[2];
    int output[2];

    if (pipe2(input, O_CLOEXEC) != 0 || pipe2(output, O_CLOEXEC) != 0)
        return FAIL(error, "cannot make a pipe: %s", errno_text(errno));
    *via = (struct via){process_fork(), input[1], output[0]};
    if (via->child == 0) {
        /* Ctrl-C reaches the whole process group, and the last replies are still wanted. */
        signal(SIGINT, SIG_IGN);
        signal(SIGPIPE, SIG_DFL);
        process_unpin();
        dup2(input[0], STDIN_FILENO);
        dup2(output[1], STDOUT_FILENO);
        dup2(output[1], STDERR_FILENO);
        execl("/bin/sh", "sh", "-c", "eval \"exec $1 sh\"", "--via", prefix, (char *)NULL);
        _exit(127);
    }
    close(input[0]);
    close(output[1]);
    return via->child > 0 || FAIL(error, "cannot start a process: %s", errno_text(errno));
}

/* Appends what the child has said, dropping old text if need be. False once it will say no more. */
static bool listen_to(const struct via *via, char *said, size_t size)
{
    struct pollfd watched = {.fd = via->output, .events = POLLIN};
    size_t used = strlen(said);

    if (poll(&watched, 1, 100) <= 0)
        return true;
    if (used > size * 3 / 4) {
        memmove(said, said + used / 2, used - used / 2 + 1);
        used -= used / 2;
    }
    ssize_t length = read(via->output, said + used, size - used - 1);

    said[used + (size_t)MAX(length, 0)] = '\0';
    return length > 0;
}

static bool explain_failure(const char *prefix, char *said, struct error *error)
{
    char *own = strstr(said, "twohop: ");

    if (own == said || (own && own[-1] == '\n')) {
        char *remedy = own + strcspn(own, "\n");

        error_set(error, STATUS_FAILED, "at the far end: %.*s", (int)(remedy - own) - 8, own + 8);
        remedy += strspn(remedy, "\n ");
        return ADVISE(error, "%.*s", (int)strcspn(remedy, "\n"), remedy);
    }
    for (char *at = said; *at; at++)
        if (*at == '\n' || *at == '\r')
            *at = at[1] ? ' ' : '\0';
    return FAIL(error, "--via '%s' did not start a reflector: %s", prefix,
                *said ? said : "it said nothing") ||
           ADVISE(error, "the prefix must run a command on the far host and pass its input on, and "
                         "twohop must be installed there");
}

static bool await_ready(const struct via *via, const char *prefix, union address *target,
                        struct error *error)
{
    int64_t deadline_ns = monotonic_ns() + START_LIMIT_NS;
    char said[2048] = "";

    while (listen_to(via, said, sizeof(said)) && monotonic_ns() < deadline_ns) {
        const char *ready = strstr(said, READY_TEXT);

        if (stop_requested)
            return FAIL(error, "interrupted before the first measured probe");
        if (ready && strchr(ready, '\n')) {
            address_set_port(target, (uint16_t)strtoul(ready + strlen(READY_TEXT), NULL, 10));
            return true;
        }
    }
    return explain_failure(prefix, said, error);
}

static bool start(struct via *via, const char *prefix, char *script, union address *target,
                  struct error *error)
{
    bool started = spawn(via, prefix, error);

    /* If the write fails, the child has ended, and what it said is the better explanation. */
    if (started)
        dprintf(via->input, "%s", script);
    free(script);
    if (started && await_ready(via, prefix, target, error))
        return true;
    if (started)
        kill(via->child, SIGTERM);
    via_stop(via);
    return false;
}

bool via_start_reflector(struct via *via, const struct options *options,
                         const struct path_choice *choice, union address *target,
                         struct error *error)
{
    struct dpdk_settings dpdk = {0};
    struct dpdk_texts texts;
    bool bind =
        !path_is_dpdk(choice) && !(target->any.sa_family == AF_INET6 && target->v6.sin6_scope_id);

    if (path_is_dpdk(choice)) {
        struct address_list far;
        char host[64];

        dpdk = dpdk_far_settings(options, target, &texts);
        snprintf(host, sizeof(host), "%.*s", (int)strcspn(dpdk.ip, "/"), dpdk.ip);
        if (!address_resolve(host, address_port(target), &far, error))
            return false;
        *target = far.items[0];
    }
    if (start(via, options->via, write_script(options, choice, &dpdk, target, bind), target, error))
        return true;
    /* Behind address translation, the far host does not own the address that reaches it. */
    return bind && strstr(error->message, errno_text(EADDRNOTAVAIL)) &&
           start(via, options->via, write_script(options, choice, &dpdk, target, false), target,
                 error);
}

void via_stop(struct via *via)
{
    int64_t deadline_ns = monotonic_ns() + STOP_LIMIT_NS;
    char said[512] = "";

    if (via->child == 0)
        return;
    close(via->input);
    while (via->child > 0 && waitpid(via->child, NULL, WNOHANG) == 0) {
        if (monotonic_ns() > deadline_ns)
            kill(via->child, SIGKILL);
        if (!listen_to(via, said, sizeof(said)))
            sleep_until(monotonic_ns() + MILLISECOND);
    }
    close(via->output);
    via->child = 0;
}
