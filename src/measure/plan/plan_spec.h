/* What the command line says of a plan. */
#pragma once

#include "measure/spec/bindings.h"

/* Each number is NOT_GIVEN, or replaces the plan's own. */
struct plan_spec {
    const char *file; /* its name, from which the folder's comes */
    bool test_hosts;
    int64_t count;
    int64_t duration_ns;
    int64_t rounds;
};

extern const struct field plan_fields[];
