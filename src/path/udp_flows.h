/* Several UDP sockets as one path, so that probes can take turns over their source ports. */
#pragma once

#include "path/path.h"

/* `open_one` opens a udp path. With a source port, the flows have it and those that follow. */
struct path *udp_flows_open(const struct path_settings *settings,
                            struct path *(*open_one)(const struct path_settings *, struct error *),
                            struct error *error);
