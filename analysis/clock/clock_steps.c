#include "analysis/clock/clock_steps.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/stats/interval.h"
#include "core/base.h"

#define FASTEST_SLEW 1e-3 /* twice ntpd's; any faster change is a step */
#define FINEST_NS 200.0   /* below this, stamps are too coarse to show a step */

enum {
    SLOPE_BLOCKS = 256,
    WINDOW_BLOCKS = 6, /* on each side, so that a congested direction still has a clean packet */
    LOOK_BACK = 4 * BLOCK_BOUNDS,
};

struct search {
    struct clock_bound *bounds;
    size_t count;
    double drift;
    bool *starts;
};

static const struct clock_bound *tightest(const struct clock_bound *bounds, size_t count,
                                          bool upper, double drift)
{
    const struct clock_bound *best = NULL;

    for (const struct clock_bound *bound = bounds; bound < bounds + count; bound++)
        if (bound->is_upper == upper &&
            (!best || (clock_bound_level(bound, best, drift) < 0) == upper))
            best = bound;
    return best;
}

double clock_typical_drift(const struct clock_bound *bounds, size_t count)
{
    size_t size = MAX(count / SLOPE_BLOCKS, 2);
    double *slopes = allocate(2 * count / size + 2, sizeof(*slopes));
    double drift = 0;

    /* Which bound of a block is the tightest depends on the drift, so it is done twice. */
    for (int pass = 0; pass < 2; pass++) {
        size_t found = 0;

        for (int upper = 0; upper < 2; upper++) {
            const struct clock_bound *previous = NULL;

            for (size_t at = 0; at + size <= count; at += size) {
                const struct clock_bound *best = tightest(bounds + at, size, upper, drift);

                if (best && previous && best->time_ns > previous->time_ns)
                    slopes[found++] = clock_bound_level(best, previous, 0) /
                                      (double)difference(best->time_ns, previous->time_ns);
                previous = best ? best : previous;
            }
        }
        drift = found > 2 ? quantile_of(slopes, found, 0.5) : 0;
    }
    free(slopes);
    return drift;
}

static struct band band_of(const struct search *search, size_t first, size_t end, size_t reference)
{
    return envelope_band(search->bounds + first, end - first, search->bounds + reference,
                         search->drift);
}

/* How badly a bound suits a band. A queue explains a loose one; nothing explains one inside. */
static double misfit(const struct clock_bound *bound, double level_ns, struct band band)
{
    double slack_ns = bound->is_upper ? level_ns - band.high_ns : band.low_ns - level_ns;

    if (!isfinite(slack_ns))
        return 0;
    return log1p(fabs(slack_ns) / FINEST_NS) * (slack_ns < 0 ? 4 : 1);
}

/* The first bound of (first, last] that suits `after` and not `before`. Levels are from `last`. */
static size_t place_step(const struct search *search, size_t first, size_t last, struct band before,
                         struct band after)
{
    double cost = 0;
    double least = INFINITY;
    size_t best = last;

    for (size_t at = first; at < last; at++) {
        const struct clock_bound *bound = &search->bounds[at];
        double level_ns = clock_bound_level(bound, search->bounds + last, search->drift);

        cost += misfit(bound, level_ns, before) - misfit(bound, level_ns, after);
        if (cost < least) {
            least = cost;
            best = at + 1;
        }
    }
    return best;
}

/* Returns the first bound from `first` on that contradicts an earlier one, and sets *witness. */
static size_t find_contradiction(const struct search *search, size_t first, size_t end,
                                 size_t *witness)
{
    size_t held[2] = {SIZE_MAX, SIZE_MAX}; /* the tightest bound of each side, allowing for slew */

    for (size_t at = first; at < end; at++) {
        const struct clock_bound *bound = &search->bounds[at];

        for (int side = 0; side < 2; side++) {
            if (held[side] == SIZE_MAX)
                continue;
            const struct clock_bound *old = &search->bounds[held[side]];
            double slew_ns = FASTEST_SLEW * fabs((double)difference(bound->time_ns, old->time_ns));
            double level_ns = clock_bound_level(bound, old, search->drift);
            double beyond_ns = side ? level_ns - slew_ns : -level_ns - slew_ns;

            if (side == bound->is_upper && beyond_ns <= 0) {
                held[side] = at;
            } else if (side != bound->is_upper && beyond_ns > 10 * FINEST_NS) {
                *witness = held[side];
                return at;
            }
        }
        if (held[bound->is_upper] == SIZE_MAX)
            held[bound->is_upper] = at;
    }
    return end;
}

/* A step larger than the round trip is certain, and needs only one packet on each side of it. */
static void find_large_steps(const struct search *search)
{
    size_t first = 0;
    size_t witness;
    size_t at;

    while ((at = find_contradiction(search, first, search->count, &witness)) < search->count) {
        size_t ignored;
        size_t end = find_contradiction(search, at, MIN(at + LOOK_BACK, search->count), &ignored);
        struct band before =
            band_of(search, MAX(first + LOOK_BACK, witness) - LOOK_BACK, witness + 1, at);
        /* The bounds just before the next contradiction may already be past the next step. */
        struct band after = band_of(search, at, MAX(at + 1, (at + end) / 2), at);

        first = place_step(search, witness, at, before, after);
        search->starts[first] = true;
    }
}

static struct band join(const struct band *blocks, size_t first, size_t end)
{
    struct band band = {-INFINITY, INFINITY};

    for (size_t i = first; i < end; i++)
        band =
            (struct band){MAX(band.low_ns, blocks[i].low_ns), MIN(band.high_ns, blocks[i].high_ns)};
    return band;
}

/* What both envelopes moved by, or 0 if they disagree. */
static double common_shift(struct band before, struct band after, double disagreement)
{
    double low_ns = after.low_ns - before.low_ns;
    double high_ns = after.high_ns - before.high_ns;
    double shift_ns = fabs(low_ns) < fabs(high_ns) ? low_ns : high_ns;

    return low_ns * high_ns > 0 && fabs(low_ns - high_ns) <= disagreement * fabs(shift_ns)
               ? shift_ns
               : 0;
}

/* How far each envelope moves from block to block, at most, in a window. */
static struct band restlessness(const struct band *blocks, size_t first, size_t end)
{
    struct band loosest = {INFINITY, -INFINITY};
    struct band best = join(blocks, first, end);

    for (size_t i = first; i < end; i++)
        loosest = (struct band){MIN(loosest.low_ns, blocks[i].low_ns),
                                MAX(loosest.high_ns, blocks[i].high_ns)};
    return (struct band){best.low_ns - loosest.low_ns, loosest.high_ns - best.high_ns};
}

/* The size of a step within block `at`, or 0. One envelope must be steady on both sides of it. */
static double step_within(const struct band *blocks, size_t first, size_t at, size_t end)
{
    double shift_ns = common_shift(join(blocks, first, at), join(blocks, at + 1, end), 0.2);
    struct band before = restlessness(blocks, first, at);
    struct band after = restlessness(blocks, at + 1, end);
    double noise_ns = fmin(before.low_ns + after.low_ns, before.high_ns + after.high_ns);

    return isfinite(shift_ns) && fabs(shift_ns) > 4 * noise_ns + 5 * FINEST_NS ? shift_ns : 0;
}

static void mark_small_step(const struct search *search, size_t first, size_t block, size_t end)
{
    size_t last = block + 2 * BLOCK_BOUNDS - 1;
    struct band before = band_of(search, first, block, last);
    size_t at = place_step(search, block - BLOCK_BOUNDS, last, before,
                           band_of(search, block + BLOCK_BOUNDS, end, last));

    search->starts[at] = true;
    for (size_t i = first; i < end; i++)
        search->bounds[i].set_aside |=
            fabs((double)difference(search->bounds[i].time_ns, search->bounds[at].time_ns)) <
            before.high_ns - before.low_ns;
}

/* A smaller step shows only in the envelopes, and so needs some hundreds of packets around it. */
static void find_small_steps(const struct search *search, size_t first, size_t end)
{
    enum {
        FEWEST_BLOCKS = 3
    };
    size_t count = (end - first) / BLOCK_BOUNDS;
    struct band *blocks = allocate(count, sizeof(*blocks));
    size_t earliest = 0;

    for (size_t i = 0; i < count; i++)
        blocks[i] =
            band_of(search, first + i * BLOCK_BOUNDS, first + (i + 1) * BLOCK_BOUNDS, first);
    for (size_t at = FEWEST_BLOCKS; at + FEWEST_BLOCKS < count; at++) {
        size_t from = MAX(earliest + WINDOW_BLOCKS, at) - WINDOW_BLOCKS;
        size_t to = MIN(at + 1 + WINDOW_BLOCKS, count);

        if (at < earliest + FEWEST_BLOCKS || step_within(blocks, from, at, to) == 0)
            continue;
        mark_small_step(search, first + from * BLOCK_BOUNDS, first + at * BLOCK_BOUNDS,
                        first + to * BLOCK_BOUNDS);
        earliest = at + 2;
    }
    free(blocks);
}

/* The bound on the same side before `at`, or `at` itself if there is none nearby. */
static size_t previous_like(const struct clock_bound *bounds, size_t at)
{
    for (size_t back = 1; back <= MIN(at, LOOK_BACK); back++)
        if (bounds[at - back].is_upper == bounds[at].is_upper)
            return at - back;
    return at;
}

/* Of the two clocks, the one that stepped is the one on which the packets' spacing changed. */
static int64_t near_jump_ns(const struct clock_bound *bounds, size_t at)
{
    size_t previous = previous_like(bounds, at);
    int64_t step_ns = difference(bounds[at].offset_ns, bounds[previous].offset_ns);
    double change_ns = (double)difference(bounds[at].time_ns, bounds[previous].time_ns) -
                       (double)difference(bounds[previous].time_ns,
                                          bounds[previous_like(bounds, previous)].time_ns);

    return fabs(change_ns + (double)step_ns) < fabs(change_ns) ? difference(0, step_ns) : 0;
}

/* Drift times a jump in time would otherwise pass for part of the step. */
static void remove_near_jumps(const struct search *search)
{
    int64_t jumped_ns = 0;

    for (size_t at = 0; at < search->count; at++) {
        struct clock_bound *bound = &search->bounds[at];

        bound->time_ns = difference(bound->time_ns, jumped_ns);
        if (search->starts[at]) {
            int64_t jump_ns = near_jump_ns(search->bounds, at);

            bound->time_ns = difference(bound->time_ns, jump_ns);
            jumped_ns = sum_of(jumped_ns, jump_ns);
        }
    }
}

void clock_find_steps(struct clock_bound *bounds, size_t count, double drift, bool *starts)
{
    const struct search search = {bounds, count, drift, starts};

    find_large_steps(&search);
    remove_near_jumps(&search);
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && !starts[end])
            continue;
        if (end - first > LOOK_BACK)
            find_small_steps(&search, first, end);
        first = end;
    }
}
