/* A sender's path with its own reflector on a second port, served while the sender waits. */
#pragma once

#include "path/path.h"

/* Takes over both paths. `far` is a reflector's. */
struct path *loop_path_create(struct path *near, struct path *far, enum stamp_source stamps);

/* True if the two ports' stamps, from these sources, are on one clock. */
bool loop_path_shares_clock(struct path *loop, enum stamp_source near, enum stamp_source far);
