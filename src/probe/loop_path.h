/* A sender's path with its own reflector on a second port, served while the sender waits. */
#pragma once

#include "path/path.h"

/* Takes over both paths. `far` is a reflector's. */
struct path *loop_path_create(struct path *near, struct path *far, enum stamp_source stamps);

/* True if the stamps from `sources` at both ports are on one clock. */
bool loop_path_shares_clock(struct path *loop, const enum stamp_source sources[STAMP_POINTS]);
