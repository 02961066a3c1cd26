/*
 * Exchanges of four stamps from the clock protocols in a capture.
 *
 * t1 and t4 are the times at which the capture saw the two packets, so the near clock is the
 * capturing host's, wherever the capture was taken. t2 and t3 are what the far end wrote in them.
 */
#pragma once

#include "capture/clocks/captured_exchange.h"
#include "capture/decode/datagram.h"

struct clock_reader *clock_reader_create(struct exchange_sink sink);
void clock_reader_take(struct clock_reader *reader, const struct datagram *datagram);
void clock_reader_destroy(struct clock_reader *reader);
