#include "analysis/results/size_fit.h"

#include <math.h>

#include "core/text.h"

size_t size_series_end(const json_t *runs, size_t first, size_t end)
{
    size_t at = first + 1;

    while (at < end &&
           json_equal(json_object_get(json_array_get(runs, at), "label"),
                      json_object_get(json_array_get(runs, first), "label")) &&
           member_integer(json_array_get(runs, at), "size") >
               member_integer(json_array_get(runs, at - 1), "size"))
        at++;
    return at;
}

static json_t *fit_series(const json_t *runs, size_t first, size_t end)
{
    double count = 0;
    double mean_size = 0;
    double mean_ns = 0;
    double size_spread = 0;
    double time_spread = 0;
    double joint_spread = 0;

    for (size_t i = first; i < end; i++) {
        double size = member_number(json_array_get(runs, i), "size");
        double ns = member_number(json_object_get(json_array_get(runs, i), "rtt"), "median_ns");

        if (!isfinite(ns))
            continue;
        double size_step = size - mean_size;
        double time_step = ns - mean_ns;

        mean_size += size_step / ++count;
        mean_ns += time_step / count;
        size_spread += size_step * (size - mean_size);
        time_spread += time_step * (ns - mean_ns);
        joint_spread += size_step * (ns - mean_ns);
    }
    double slope = joint_spread / size_spread;

    return json_pack("{ss so so so}", "label", member_text(json_array_get(runs, first), "label"),
                     "fixed_ns", number_json(mean_ns - slope * mean_size), "per_byte_ns",
                     number_json(slope), "r_squared",
                     number_json(slope * joint_spread / time_spread));
}

json_t *size_fits(const json_t *runs, size_t first, size_t end)
{
    json_t *fits = json_array();

    for (size_t at = first; at < end; at = size_series_end(runs, at, end))
        json_array_append_new(fits, fit_series(runs, at, size_series_end(runs, at, end)));
    return fits;
}
