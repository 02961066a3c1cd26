"""The benchmarks. Each figure is a ratio of measurements taken in turn, in one run."""
import os
import statistics
import sys
import tempfile

from scipy.stats import binom

import analysis
import explaining
import middleware
import quietness
import round_trips
import soak
import streams
from support.hosts import Namespace

BENCHMARKS = {**round_trips.BENCHMARKS, **quietness.BENCHMARKS, **streams.BENCHMARKS,
              **middleware.BENCHMARKS, **explaining.BENCHMARKS,
              **analysis.BENCHMARKS, **soak.BENCHMARKS}


def shown(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def interval(values):
    """For the median, at 95%, from the order of the values. Under six give only their range."""
    ordered = sorted(values)
    outside = max(int(binom.ppf(0.025, len(values), 0.5)) - 1, 0)
    return ordered[outside], ordered[-1 - outside]


def verdict_on(low, high, relation, target):
    best, worst = (low, high) if relation == "<=" else (-high, -low)
    limit = target if relation == "<=" else -target
    if worst <= limit:
        return "met"
    return "MISSED" if best > limit else "undecided"


def report(name, values, relation, target):
    """A row without a relation has no target. False if it is missed."""
    low, high = interval(values)
    spread = f"{shown(low)} to {shown(high)}" if len(values) > 1 else ""
    verdict = verdict_on(low, high, relation, target) if relation else ""
    goal = f"{relation} {target:<5} {verdict}" if relation else ""
    print(f"{name:<46}{shown(statistics.median(values)):>8}  {spread:>17} {len(values):>6}  {goal}",
          flush=True)
    return verdict != "MISSED"


def main(names):
    if set(names) - set(BENCHMARKS):
        sys.exit(f"the benchmarks are: {' '.join(BENCHMARKS)}")
    near, far = Namespace(), Namespace()
    try:
        near.connect("a0", far, "b0")
        near.shell("ip link set a0 address 02:00:00:00:00:01")
        far.shell("ip link set b0 address 02:00:00:00:00:02")
        near.address("a0", 1)
        far.address("b0", 2)
        print(f"{'measure':<46}{'median':>8}  {'95% interval':>17} rounds  target")
        return all([report(*row) for name in names or BENCHMARKS
                    for row in BENCHMARKS[name](near, far)])
    finally:
        near.close()
        far.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        sys.exit(0 if main(sys.argv[1:]) else 1)
