#include "probe/error_estimate.h"

#include <sys/timex.h>

#include "core/clock.h"
#include "wire/stamp_packet.h"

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
