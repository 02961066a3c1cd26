/* The CPU quotas of this process's cgroup and of those above it, in cgroup v1 or v2. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    QUOTA_LIMIT = 8
};

struct quotas {
    int statistics[QUOTA_LIMIT]; /* the open cpu.stat of each cgroup that has a quota */
    size_t count;
};

struct quotas quotas_open(void);
/* For how long they have throttled their tasks so far. */
int64_t quotas_throttled_ns(const struct quotas *quotas);
void quotas_close(struct quotas *quotas);
