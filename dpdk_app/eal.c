#include "dpdk_app/eal.h"

#include <fcntl.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wordexp.h>

#include <rte_alarm.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_log.h>

#include "core/base.h"

enum {
    ARGUMENT_LIMIT = 128
};

struct arguments {
    char *items[ARGUMENT_LIMIT];
    int count;
};

static struct {
    bool started;
    bool verbose;
    bool held;
    sem_t parked;
    sem_t released;
    int log;
    int saved[STDERR_FILENO + 1];
    wordexp_t extra; /* DPDK keeps pointers into its arguments */
} eal = {.log = -1};

void eal_hush(void)
{
    if (eal.log < 0)
        eal.log = memfd_create("dpdk-log", MFD_CLOEXEC);
    fflush(NULL);
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        eal.saved[stream] = fcntl(stream, F_DUPFD_CLOEXEC, 0);
        dup2(eal.verbose ? STDERR_FILENO : eal.log, stream);
    }
}

void eal_unhush(void)
{
    fflush(NULL);
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        dup2(eal.saved[stream], stream);
        close(eal.saved[stream]);
    }
    if (!eal.verbose)
        rte_log_set_global_level(RTE_LOG_EMERG);
}

static bool is_complaint(const char *line)
{
    static const char *const signs[] = {"fail",    "cannot",  "could not", "error",  "invalid",
                                        "no free", "unknown", "unrecogni", "denied", "not permit"};

    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (strcasestr(line, signs[i]))
            /* libbpf and memif say these two even when all is well. */
            return !strstr(line, "data section") && !strstr(line, "mp action");
    return false;
}

const char *eal_complaints(const char *otherwise)
{
    static char complaints[360];
    char log[8192] = "";
    char *rest = log;
    int found = 0;

    fflush(NULL);
    complaints[0] = '\0';
    if (pread(eal.log, log, sizeof(log) - 1, 0) < 0)
        return otherwise;
    for (char *line = strsep(&rest, "\n"); line && found < 2; line = strsep(&rest, "\n")) {
        size_t used = strlen(complaints);

        if (is_complaint(line) && !strstr(complaints, line))
            snprintf(complaints + used, sizeof(complaints) - used, "%s%.170s", found++ ? "; " : "",
                     line);
    }
    return found ? complaints : otherwise;
}

static void add(struct arguments *arguments, const char *first, const char *second)
{
    arguments->items[arguments->count++] = (char *)first;
    if (second)
        arguments->items[arguments->count++] = (char *)second;
}

static bool user_gave(const char *option)
{
    for (size_t i = 0; i < eal.extra.we_wordc; i++)
        if (strncmp(eal.extra.we_wordv[i], option, strlen(option)) == 0)
            return true;
    return false;
}

static void add_defaults(struct arguments *arguments, const struct dpdk_settings *settings)
{
    static char lcores[32];
    const char *devices[] = {settings->device, settings->partner};
    bool physical = false;

    add(arguments, "twohop", "--no-telemetry");
    for (size_t i = 0; i < COUNT_OF(devices) && devices[i]; i++) {
        physical |= !device_is_virtual(devices[i]);
        add(arguments, device_is_virtual(devices[i]) ? "--vdev" : "-a", devices[i]);
    }
    if (!physical) {
        add(arguments, "--no-pci", "--no-shconf");
        if (!user_gave("--socket-mem") && !user_gave("--huge-dir")) {
            add(arguments, "--no-huge", NULL);
            add(arguments, "-m", settings->partner ? "128" : "64");
        }
    } else if (!user_gave("--legacy-mem") && !user_gave("--no-huge") && !user_gave("--huge-")) {
        add(arguments, "--in-memory", NULL);
    }
    /* DPDK keeps its own threads off this CPU. */
    snprintf(lcores, sizeof(lcores), "0@%d", settings->cpu >= 0 ? settings->cpu : sched_getcpu());
    if (!user_gave("-l") && !user_gave("-c") && !user_gave("--lcores"))
        add(arguments, "--lcores", lcores);
}

static bool read_extra_arguments(const char *text, struct error *error)
{
    if (text &&
        (wordexp(text, &eal.extra, WRDE_NOCMD) != 0 || eal.extra.we_wordc > ARGUMENT_LIMIT / 2))
        return REFUSE(error, "--dpdk-eal cannot split '%s' into arguments", text) ||
               ADVISE(error, "quote any that has brackets or other shell characters");
    eal.verbose = user_gave("--log-level");
    for (int stream = STDOUT_FILENO; eal.verbose && stream <= STDERR_FILENO; stream++)
        dup2(eal.saved[STDERR_FILENO], stream);
    return true;
}

bool eal_start(const struct dpdk_settings *settings, struct error *error)
{
    struct arguments arguments = {0};
    cpu_set_t cpus;

    if (eal.started)
        return true;
    if (!read_extra_arguments(settings->eal, error))
        return false;
    add_defaults(&arguments, settings);
    for (size_t i = 0; i < eal.extra.we_wordc; i++)
        add(&arguments, eal.extra.we_wordv[i], NULL);
    sem_init(&eal.parked, 0, 0);
    sem_init(&eal.released, 0, 0);
    rte_openlog_stream(stderr);
    sched_getaffinity(0, sizeof(cpus), &cpus);
    eal.started = rte_eal_init(arguments.count, arguments.items) >= 0;
    /* DPDK has pinned this thread, which is for --cpu to decide. */
    sched_setaffinity(0, sizeof(cpus), &cpus);
    return eal.started ||
           FAIL(error, "cannot start DPDK with %s: %s", settings->device,
                eal_complaints(rte_strerror(rte_errno))) ||
           ADVISE(error, "%s; --dpdk-eal=--log-level=debug shows more",
                  device_is_virtual(settings->device)
                      ? "check the device's name and arguments, and run as root"
                      : "a PCI device needs root, huge pages and a driver such as vfio-pci (see "
                        "twohop doctor)");
}

static void await(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        continue;
}

static void park(void *context)
{
    sem_post(&eal.parked);
    await(&eal.released);
}

void eal_hold_events(bool hold)
{
    /* The delay lets the thread see to what has come since it was released. */
    const uint64_t delay_us = 200;

    if (hold == eal.held || !eal.started)
        return;
    if (!hold)
        sem_post(&eal.released);
    else if (rte_eal_alarm_set(delay_us, park, NULL) == 0)
        await(&eal.parked);
    else
        return;
    eal.held = hold;
}

void eal_stop(void)
{
    /* The clean-up waits for the event thread, which would then act on ports that are closed. */
    if (eal.started && !eal.held)
        rte_eal_cleanup();
    eal.started = false;
}
