#include "probe/host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timex.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/text.h"
#include "wire/stamp_packet.h"

static void describe_cpu(json_t *host)
{
    FILE *file = fopen("/proc/cpuinfo", "re");
    char *line = NULL;
    size_t capacity = 0;
    char type[32];
    bool virtual = *text_read_line(type, sizeof(type), "/sys/hypervisor/type");

    while (file && getline(&line, &capacity, file) > 1) {
        const char *value = strstr(line, ": ");

        line[strcspn(line, "\n")] = '\0';
        if (value && strncmp(line, "model name", 10) == 0)
            json_object_set_new(host, "cpu", text_json("%s", value + 2));
        if (value && strncmp(line, "flags", 5) == 0 && strstr(value, " hypervisor"))
            virtual = true;
    }
    json_object_set_new(host, "hypervisor", json_boolean(virtual));
    free(line);
    if (file)
        fclose(file);
}

json_t *host_describe(void)
{
    struct utsname system = {0};
    char source[64];

    uname(&system);
    text_read_line(source, sizeof(source),
                   "/sys/devices/system/clocksource/clocksource0/current_clocksource");
    json_t *host = json_pack(
        "{so so so sn sI so}", "name", text_json("%s", system.nodename), "kernel",
        text_json("%s", system.release), "machine", text_json("%s", system.machine), "cpu", "cpus",
        (json_int_t)sysconf(_SC_NPROCESSORS_ONLN), "clock_source", text_json("%s", source));

    describe_cpu(host);
    return host;
}

/* True if a daemon keeps the system clock synchronised, with the kernel's estimate of its error. */
static bool host_clock_synchronised(int64_t *error_ns)
{
    struct timex state = {.modes = 0}; /* reads, and sets nothing */
    bool synchronised = adjtimex(&state) >= 0 && !(state.status & STA_UNSYNC);

    *error_ns = synchronised ? state.maxerror * MICROSECOND : 16 * SECOND;
    return synchronised;
}

uint16_t host_error_estimate(void)
{
    int64_t error_ns;
    bool synchronised = host_clock_synchronised(&error_ns);

    return stamp_error_estimate(synchronised, error_ns);
}
