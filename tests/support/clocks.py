"""Seeded exchanges between two clocks whose offset and drift are known."""
import numpy

EPOCH_NS = 1_800_000_000 * 10**9


def exchanges(count=6000, offset_ns=3_000_000, drift_ppm=50, forward_ns=25000, seed=1):
    """An array with columns t1 to t4, at 100 probes a second."""
    queue = numpy.random.default_rng(seed).exponential(8000, (2, count)).astype("i8")
    t1 = numpy.arange(count) * 10**7
    t2 = t1 + forward_ns + queue[0]
    t3 = t2 + 5000
    t4 = t3 + 25000 + queue[1]
    far = [time + offset_ns + (time * drift_ppm * 1e-6).astype("i8") for time in (t2, t3)]
    return numpy.stack([t1, *far, t4], axis=1) + EPOCH_NS


def through(seconds, errors_ns):
    """A clock whose error runs straight between these points, as a function of true time in ns."""
    return lambda ns: numpy.interp(ns / 1e9, seconds, errors_ns)


def steered(length_s, poll_s, noise_ns, seed=1):
    """A daemon reads the error with noise at each poll, and slews most of it away by the next."""
    readings = numpy.random.default_rng(seed).normal(0, noise_ns, int(length_s / poll_s) + 2)
    errors = [0.0]
    for reading in readings:
        errors.append(errors[-1] - 0.6 * (errors[-1] + reading))
    return through(numpy.arange(len(errors)) * poll_s, errors)


def warming(length_s, seed=1):
    """A crystal 20 ppm fast, whose rate takes a random walk."""
    ppm = 20 + numpy.random.default_rng(seed).normal(0, 0.02, int(length_s / 15) + 2).cumsum()
    return through(numpy.arange(len(ppm)) * 15, (ppm * 15_000).cumsum())


def jumping(at_s, size_ns):
    return lambda ns: ns * 30e-6 + (ns > at_s * 1e9) * size_ns


def simulate(far, near=lambda ns: 0 * ns, count=4000, period_s=0.01, forward=(25_000, 8000),
             reverse=None, hold_ns=5000, far_tick_ns=1, seed=1):
    """Exchanges, and the true offset at each t1. A direction is its least delay and mean queue."""
    draw = numpy.random.default_rng(seed)
    reverse = reverse or forward
    t1 = numpy.arange(count) * period_s * 1e9 + draw.uniform(0, 1e6, count)
    t2 = t1 + forward[0] + draw.exponential(forward[1], count)
    t3 = t2 + hold_ns
    t4 = t3 + reverse[0] + draw.exponential(reverse[1], count)
    table = numpy.stack([t1 + near(t1), t2 + far(t2), t3 + far(t3), t4 + near(t4)], axis=1)
    table = table.round().astype("i8") + EPOCH_NS
    table[:, 1:3] -= table[:, 1:3] % far_tick_ns
    return table, far(t1) - near(t1)


def rms(errors):
    return float(numpy.sqrt(numpy.mean(numpy.square(errors, dtype=float))))


def as_csv(table):
    rows = (f"{index},{a},{b},{c},{d}\n" for index, (a, b, c, d) in enumerate(table.tolist()))
    return "seq,t1_ns,t2_ns,t3_ns,t4_ns\n" + "".join(rows)
