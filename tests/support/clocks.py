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


def as_csv(table):
    rows = (f"{index},{a},{b},{c},{d}\n" for index, (a, b, c, d) in enumerate(table.tolist()))
    return "seq,t1_ns,t2_ns,t3_ns,t4_ns\n" + "".join(rows)
