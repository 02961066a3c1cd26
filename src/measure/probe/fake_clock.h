/* The simulated clock that --fake-clock describes. */
#pragma once

#include "probe/reflector.h"

/* NULL is a true clock. */
bool fake_clock_parse(const char *text, struct fake_clock *fake, struct error *error);
