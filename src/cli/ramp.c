#include "cli/ramp.h"

#include <math.h>

#include "analysis/stats/interval.h"
#include "core/base.h"
#include "core/text.h"

#define RATE_TOLERANCE 0.005
#define FIRST_MBPS 2
#define GROWTH 1.6

enum {
    SHORT_IN_A_ROW = 3,
    REFINEMENTS = 5,
    STEP_LIMIT = 60,
};

struct ramp {
    struct stream_test *test;
    struct stream_settings settings;
    json_t *runs;
    json_t *warnings;
    json_t *best;
    double delivered; /* by the latest step, to its slowest receiver */
    bool fell_short;
};

static bool take_step(struct ramp *ramp, double rate, struct error *error)
{
    const struct options *options = &ramp->test->options;
    const json_t *row;
    json_t *run;
    size_t index;

    ramp->settings.rate = rate = fmax(round(rate), 1);
    ramp->settings.segmentation = stream_should_segment(options, rate);
    bool done = stream_test_run(ramp->test, &ramp->settings, &run, ramp->warnings, error);

    ramp->delivered = INFINITY;
    ramp->fell_short = false;
    json_array_foreach (json_object_get(run, "receivers"), index, row) {
        ramp->delivered = fmin(ramp->delivered, fmax(member_number(row, "messages_per_s"), 0));
        ramp->fell_short |= !(member_number(row, "lost_percent") <= options->loss_limit);
    }
    ramp->fell_short |= ramp->delivered < rate * (1 - RATE_TOLERANCE);
    if (!run || stop_requested) {
        json_decref(run);
        return done;
    }
    json_object_set_new(run, "short", json_boolean(ramp->fell_short));
    json_array_append_new(ramp->runs, run);
    if (!ramp->fell_short && !(member_number(ramp->best, "offered_per_s") > rate))
        ramp->best = run;
    return done;
}

/* On a link that is the limit, every short step delivers what the link can carry: try that first.
 */
static bool refine(struct ramp *ramp, double too_high, double plateau, struct error *error)
{
    double rate = plateau * (1 - RATE_TOLERANCE / 5);

    for (int i = 0; i < REFINEMENTS && !stop_requested; i++) {
        double passed = ramp->best ? member_number(ramp->best, "offered_per_s") : 0;

        if (too_high - passed < 2 * RATE_TOLERANCE * too_high)
            break;
        bool guessed = i < 2 && rate > passed && rate < too_high;

        rate = guessed ? rate : (passed + too_high) / 2;
        if (!take_step(ramp, rate, error))
            return false;
        if (guessed && !ramp->fell_short)
            break;
        too_high = ramp->fell_short && (i > 0 || !guessed) ? rate : too_high;
        rate = plateau * (1 - RATE_TOLERANCE);
    }
    return true;
}

bool ramp_run(struct stream_test *test, struct stream_settings settings, json_t *runs,
              json_t *warnings, struct error *error)
{
    struct ramp ramp = {test, settings, runs, .warnings = warnings};
    double rate =
        settings.rate > 0 ? settings.rate : fmax(FIRST_MBPS * 1e6 / 8 / (double)settings.size, 200);
    double plateaus[SHORT_IN_A_ROW];
    double too_high = rate;
    int in_a_row = 0;

    for (int step = 0; in_a_row < SHORT_IN_A_ROW && step < STEP_LIMIT && !stop_requested; step++) {
        if (!take_step(&ramp, rate, error))
            return false;
        too_high = in_a_row == 0 ? rate : too_high;
        plateaus[in_a_row] = ramp.delivered;
        in_a_row = ramp.fell_short ? in_a_row + 1 : 0;
        rate = fmin(rate * GROWTH, 1e9);
    }
    if (in_a_row == SHORT_IN_A_ROW &&
        !refine(&ramp, too_high, quantile_of(plateaus, SHORT_IN_A_ROW, 0.5), error))
        return false;
    if (ramp.best)
        json_object_set_new(ramp.best, "highest", json_true());
    else
        warn_once(warnings, "no rate got through within the loss limit");
    return true;
}
