"""The benchmarks. Each figure is a ratio of measurements taken in turn, in one run."""
import os
import statistics
import sys
import tempfile

import analysis
import quietness
import round_trips
import soak
import streams
from support.hosts import Namespace

BENCHMARKS = {**round_trips.BENCHMARKS, **quietness.BENCHMARKS, **streams.BENCHMARKS,
              **analysis.BENCHMARKS, **soak.BENCHMARKS}


def shown(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def report(name, values, relation, target):
    """A row without a relation has no target."""
    median = statistics.median(values)
    met = not relation or (median <= target if relation == "<=" else median >= target)
    spread = f"{shown(min(values))} to {shown(max(values))}" if len(values) > 1 else ""
    verdict = f"{relation} {target:<5} {'met' if met else 'MISSED'}" if relation else ""
    print(f"{name:<46}{shown(median):>8}  {spread:>17}  {verdict}", flush=True)
    return met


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
        print(f"{'measure':<46}{'median':>8}  {'range':>17}  target")
        return all([report(*row) for name in names or BENCHMARKS
                    for row in BENCHMARKS[name](near, far)])
    finally:
        near.close()
        far.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        sys.exit(0 if main(sys.argv[1:]) else 1)
