#include "cli/remote.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/process.h"
#include "cli/tuning.h"
#include "core/base.h"
#include "core/clock.h"
#include "core/text.h"

#define ANSWER_LIMIT_NS (20 * SECOND) /* ssh, or DPDK's start and a slow link */
#define STOP_LIMIT_NS (3 * SECOND)
#define GREETING "the far shell answers"

enum {
    READ_SIZE = 4096,
    SAID_LIMIT = 1 << 20,
};

void words_add(json_t *words, const char *name, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_t *value = text_json_list(format, arguments);

    va_end(arguments);
    if (json_string_length(value) > 0)
        json_array_append_new(words, json_sprintf("--%s=%s", name, json_string_value(value)));
    json_decref(value);
}

/* Appends what the child has printed. False once it will print no more. */
static bool listen_to(struct remote *remote)
{
    struct pollfd watched = {.fd = remote->output, .events = POLLIN};
    size_t used = strlen(remote->said) % SAID_LIMIT;

    if (poll(&watched, 1, 100) <= 0)
        return true;
    remote->said = grow(remote->said, &remote->capacity, used + READ_SIZE + 1, 1);
    ssize_t length = read(remote->output, remote->said + used, READ_SIZE);

    remote->said[used + (size_t)MAX(length, 0)] = '\0';
    return length > 0;
}

static void explain_failure(struct remote *remote, bool timed_out, struct error *error)
{
    char *said = remote->said;
    char *own = strstr(said, "twohop: ");

    if (own == said || (own && own[-1] == '\n')) {
        char *remedy = own + strcspn(own, "\n");

        error_set(error, STATUS_FAILED, "at the far end: %.*s", (int)(remedy - own) - 8, own + 8);
        remedy += strspn(remedy, "\n ");
        error_set_remedy(error, "%.*s", (int)strcspn(remedy, "\n"), remedy);
        return;
    }
    for (char *at = said; *at; at++)
        if (*at == '\n' || *at == '\r')
            *at = at[1] ? ' ' : '\0';
    error_set(error, STATUS_FAILED, "'%s' did not %s: %s", remote->prefix,
              timed_out ? "answer within 20 s" : "start twohop", *said ? said : "it said nothing");
    error_set_remedy(error, "the prefix must run a command on the far host and pass its input on, "
                            "and twohop must be installed there");
}

const char *remote_await(struct remote *remote, const char *text, struct error *error)
{
    int64_t deadline_ns = monotonic_ns() + ANSWER_LIMIT_NS;

    while (listen_to(remote) && monotonic_ns() < deadline_ns && !stop_requested) {
        const char *found = strstr(remote->said, text);

        if (found && strchr(found, '\n'))
            return found + strlen(text);
    }
    if (stop_requested)
        error_set(error, STATUS_FAILED, "interrupted before the first measured probe");
    else
        explain_failure(remote, monotonic_ns() >= deadline_ns, error);
    kill(remote->child, SIGTERM);
    return NULL;
}

/*
 * ssh joins its arguments for a shell and ip netns exec does not, so no quoting of a command line
 * suits both. The prefix runs a shell instead, which reads its commands from its input.
 */
bool remote_open(struct remote *remote, const char *prefix, struct error *error)
{
    int input[2];
    int output[2];

    if (pipe2(input, O_CLOEXEC) != 0 || pipe2(output, O_CLOEXEC) != 0)
        return FAIL(error, "cannot make a pipe: %s", errno_text(errno));
    *remote = (struct remote){prefix, process_fork(), input[1], output[0], allocate(1, 1), 1};
    if (remote->child == 0) {
        /* Ctrl-C reaches the whole process group, and the last replies are still wanted. */
        signal(SIGINT, SIG_IGN);
        signal(SIGPIPE, SIG_DFL);
        tuning_release();
        dup2(input[0], STDIN_FILENO);
        dup2(output[1], STDOUT_FILENO);
        dup2(output[1], STDERR_FILENO);
        execl("/bin/sh", "sh", "-c", "eval \"exec $1 sh\"", "--via", prefix, (char *)NULL);
        _exit(127);
    }
    close(input[0]);
    close(output[1]);
    if (remote->child < 0)
        return FAIL(error, "cannot start a process: %s", errno_text(errno));
    /* If a write fails, the child has ended, and what it said is the better explanation. */
    dprintf(remote->input, "echo " GREETING "\n");
    if (!remote_await(remote, GREETING, error))
        return false;
    remote->said[0] = '\0';
    return true;
}

static void put_quoted(FILE *script, const char *text)
{
    fputc('\'', script);
    for (; *text; text++)
        if (*text == '\'')
            fputs("'\\''", script);
        else
            fputc(*text, script);
    fputs("' ", script);
}

void remote_start(struct remote *remote, json_t *words)
{
    FILE *script = fdopen(dup(remote->input), "w");
    char program[PATH_MAX];

    if (script) {
        fputs("t=", script);
        put_quoted(script, process_sibling("twohop", program));
        fputs("; [ -x \"$t\" ] || t=twohop; exec \"$t\" ", script);
        for (size_t i = 0; i < json_array_size(words); i++)
            put_quoted(script, json_string_value(json_array_get(words, i)));
        fputs("--until-eof\n", script);
        fclose(script);
    }
    json_decref(words);
}

static void close_input(struct remote *remote)
{
    if (remote->input >= 0)
        close(remote->input);
    remote->input = -1;
}

json_t *remote_result(struct remote *remote, struct error *error)
{
    int64_t deadline_ns = monotonic_ns() + ANSWER_LIMIT_NS;

    while (listen_to(remote) && (remote->input >= 0 || monotonic_ns() < deadline_ns)) {
        if (stop_requested && remote->input >= 0) {
            close_input(remote);
            deadline_ns = monotonic_ns() + ANSWER_LIMIT_NS;
        }
    }
    const char *start = strstr(remote->said, "{\n");
    json_t *result = start ? json_loads(start, JSON_DISABLE_EOF_CHECK, NULL) : NULL;

    if (!result)
        explain_failure(remote, false, error);
    return result;
}

void remote_close(struct remote *remote)
{
    int64_t deadline_ns = monotonic_ns() + STOP_LIMIT_NS;

    if (remote->child == 0)
        return;
    close_input(remote);
    while (remote->child > 0 && waitpid(remote->child, NULL, WNOHANG) == 0) {
        if (monotonic_ns() > deadline_ns)
            kill(remote->child, SIGKILL);
        if (!listen_to(remote))
            sleep_until(monotonic_ns() + MILLISECOND);
    }
    close(remote->output);
    free(remote->said);
    *remote = (struct remote){0};
}
