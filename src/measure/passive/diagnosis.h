/* Faults of the capture itself, which would otherwise pass for the network's. */
#pragma once

#include "analysis/results/passive_result.h"
#include "capture/decode/decoder_state.h"
#include "capture/match/timer_settings.h"

void diagnose_capture(const struct capture_result *result, const struct decode_counts *decoded,
                      const struct timer_counts *pairing, struct warnings *warnings);
