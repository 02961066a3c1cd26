/* The names of topics, which only discovery's announcement of a writer carries. */
#pragma once

#include "capture/dds/rtps_datagram.h"

/* If the submessage is such an announcement, the sink gets the name. */
void discovery_take(const struct rtps_walk *walk, const struct topic_sink *sink);
