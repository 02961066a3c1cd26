/* What a set of results shows, in sentences. */
#pragma once

#include "analysis/results/baseline.h"

/* The baseline may be empty. The caller frees the sentences. */
struct texts findings_of(const struct results *results, const struct baseline *baseline);
struct texts findings_of_baseline(const struct baseline *baseline);
