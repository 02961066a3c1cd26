/* The straight line through the medians of a sweep. */
#pragma once

#include <jansson.h>

/* Where the label changes or the sizes stop rising, after `first`: the end of one path's RUNs. */
size_t size_series_end(const json_t *runs, size_t first, size_t end);

/* {label, fixed_ns, per_byte_ns, r_squared} for each path, by least squares. */
json_t *size_fits(const json_t *runs, size_t first, size_t end);
