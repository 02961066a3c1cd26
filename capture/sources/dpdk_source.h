/* Packets from a DPDK port. Only twohop-dpdk links this; elsewhere its address is NULL. */
#pragma once

#include "capture/sources/source.h"

struct dpdk_settings;

/* `filter` may be NULL. The source has no descriptor, and must be read without a pause. */
struct source *dpdk_source_open(const struct dpdk_settings *settings, const char *filter,
                                struct warnings *warnings, struct error *error)
    __attribute__((weak));
