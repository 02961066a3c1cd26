/* A path whose STAMP packets are authenticated on the wire, and plain to the code that uses it. */
#pragma once

#include "path/path.h"
#include "wire/stamp_auth.h"

/* Takes over `inner`. A datagram that fails its check arrives empty. It carries no streams. */
struct path *sealed_path_create(struct path *inner, const struct stamp_key *key, bool reflects);
