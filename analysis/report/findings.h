/* What a set of RUNs shows, in sentences. */
#pragma once

#include <jansson.h>

/* `baseline` is that of baseline_compare(), or NULL. */
json_t *findings_of(const json_t *runs, const json_t *baseline);

/* Appends those of the baseline alone. */
void findings_add_baseline(json_t *findings, const json_t *baseline);
