#include "measure/probe/fake_clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "core/units.h"

#define FAKE_OFFSET_LIMIT_NS (SECOND * 86400 * 365 * 60) /* NTP's format wraps at 68 years */
#define FAKE_DRIFT_LIMIT_PPM 10000.0

static bool parse_fake_term(const char *term, struct fake_clock *fake)
{
    const char *number = term + strlen("drift=");
    int64_t millionths;

    if (strncmp(term, "offset=", 7) == 0)
        return parse_time(term + 7, &fake->offset_ns) &&
               llabs(fake->offset_ns) <= FAKE_OFFSET_LIMIT_NS;
    if (strncmp(term, "drift=", 6) != 0 || !scan_decimal(&number, 1000000, &millionths))
        return false;
    fake->drift_ppm = (double)millionths / 1e6;
    return (strcmp(number, "ppm") == 0 || (millionths == 0 && !*number)) &&
           fabs(fake->drift_ppm) <= FAKE_DRIFT_LIMIT_PPM;
}

bool fake_clock_parse(const char *text, struct fake_clock *fake, struct error *error)
{
    fake->on = text != NULL;
    for (struct list_cursor at = {.rest = text}; list_next(&at);) {
        if (!parse_fake_term(at.item, fake))
            return REFUSE(error, "--fake-clock cannot use '%s'", at.item) ||
                   ADVISE(error, "write offset=3ms,drift=50ppm, within 60 years and 10000ppm");
    }
    return true;
}
