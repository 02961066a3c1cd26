/* The addresses that a participant announces. DDS sends to those, and not to a packet's source. */
#pragma once

#include "path/path.h"

enum {
    ANNOUNCED_LIMIT = 4 /* Cyclone's */
};

struct own_addresses {
    union address items[ANNOUNCED_LIMIT];
    size_t count;
    bool are_too_many; /* the host has others */
    uint16_t port;     /* for discovery, with data on the next; or 0 for any two */
};

/* Also makes sure that the ports are free. A reflector always gets fixed ones. */
bool own_addresses_choose(const struct path_settings *settings, struct own_addresses *own,
                          struct error *error);
