#include "path/stamping_switch.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "path/nic.h"

static void put_back(struct stamping_switch *state)
{
    struct hwtstamp_config now = {0};

    if (interface_request(state->name, SIOCGHWTSTAMP, &now) == 0 &&
        memcmp(&now, &state->set, sizeof(now)) == 0)
        interface_request(state->name, SIOCSHWTSTAMP, &state->found);
}

/* A child keeps this process's rights, and acts when its end of a pipe closes. */
static void start_guardian(struct stamping_switch *state)
{
    int ends[2];
    sigset_t all;
    char ignored;

    if (pipe2(ends, O_CLOEXEC) != 0)
        return;
    state->guardian = fork();
    if (state->guardian == 0) {
        sigfillset(&all);
        sigprocmask(SIG_BLOCK, &all, NULL);
        dup2(ends[0], STDIN_FILENO);
        closefrom(STDERR_FILENO + 1);
        while (read(STDIN_FILENO, &ignored, 1) > 0)
            continue;
        put_back(state);
        _exit(0);
    }
    close(ends[0]);
    state->guardian_pipe = ends[1];
    if (state->guardian < 0)
        close(ends[1]);
}

int stamping_switch_on(struct stamping_switch *state, const char *name, bool receive)
{
    *state = (struct stamping_switch){0};
    snprintf(state->name, sizeof(state->name), "%s", name);

    /* A setting that cannot be read may be ptp4l's, and could not be put back. */
    int result = interface_request(name, SIOCGHWTSTAMP, &state->found);

    if (result != 0)
        return result;
    state->set = state->found;
    /* ptp4l's one-step modes stamp other packets too, and writing ON would end them. */
    if (state->set.tx_type == HWTSTAMP_TX_OFF)
        state->set.tx_type = HWTSTAMP_TX_ON;
    if (receive)
        state->set.rx_filter = HWTSTAMP_FILTER_ALL;
    if (memcmp(&state->set, &state->found, sizeof(state->set)) == 0)
        return 0;
    result = interface_request(name, SIOCSHWTSTAMP, &state->set);
    state->changed = result == 0;
    if (state->changed)
        start_guardian(state);
    return result;
}

void stamping_switch_restore(struct stamping_switch *state)
{
    if (state->guardian > 0) {
        close(state->guardian_pipe);
        while (waitpid(state->guardian, NULL, 0) < 0 && errno == EINTR)
            continue;
    } else if (state->changed) {
        put_back(state);
    }
    state->guardian = 0;
    state->changed = false;
}
