/*
 * Finds the highest rate that gets through.
 *
 * The rate grows by a fixed factor until three steps in a row fall short, since one alone may be
 * noise. The limit then lies between the best step and the first of those three. Where the link is
 * the limit, what the short steps delivered is a close guess at it; otherwise bisection closes in.
 */
#pragma once

#include "measure/stream/stream_test.h"

/*
 * Appends a stream for each step, and marks the best as the highest. A step falls short if it loses
 * more than the limit, or arrives slower than it is offered.
 */
bool ramp_run(struct stream_test *test, struct stream_settings settings,
              struct stream_list *streams, struct error *error);
