/* The exchanges of NTP, PTP, STAMP and TWAMP in a capture file, by far clock. */
#pragma once

#include "analysis/clock/peer_clocks.h"
#include "core/input.h"
#include "core/warnings.h"

bool captured_clocks_read(struct peer_clocks *clocks, const struct input *input,
                          struct warnings *warnings, struct error *error);
