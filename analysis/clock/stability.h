/* How steadily the two clocks run against each other, and down to what level the path shows it. */
#pragma once

#include "analysis/clock/clock_model.h"
#include "analysis/stats/allan.h"

/* A figure that the path's noise hides is NaN. The noise is what it alone would give. */
struct stability_row {
    int64_t tau_ns;
    double adev;
    double tdev_ns;
    double mtie_ns;
    double noise_adev;
    double noise_tdev_ns;
    double noise_mtie_ns;
};

struct stability {
    struct stability_row rows[OCTAVE_LIMIT];
    size_t count;
};

/* From the curve between its steps. It has no rows unless packets went both ways. */
void stability_measure(const struct clock_model *model, struct stability *stability);
