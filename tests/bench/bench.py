"""The benchmarks. Each figure is a ratio of measurements taken in turn, in one run."""
import os
import statistics
import sys
import tempfile

import analysis
import round_trips
import streams
from support.hosts import Namespace

BENCHMARKS = {**round_trips.BENCHMARKS, **streams.BENCHMARKS, **analysis.BENCHMARKS}


def report(name, ratios, relation, target):
    median = statistics.median(ratios)
    met = median <= target if relation == "<=" else median >= target
    print(f"{name:<46}{median:>7.3g}  {f'{min(ratios):.3g}-{max(ratios):.3g}':>13}  "
          f"{relation} {target:<5} {'met' if met else 'MISSED'}", flush=True)
    return met


def main(names):
    if set(names) - set(BENCHMARKS):
        sys.exit(f"the benchmarks are: {' '.join(BENCHMARKS)}")
    near, far = Namespace(), Namespace()
    try:
        near.connect("a0", far, "b0")
        near.address("a0", 1)
        far.address("b0", 2)
        print(f"{'measure':<46}{'median':>7}  {'range':>13}  target")
        return all([report(*row) for name in names or BENCHMARKS
                    for row in BENCHMARKS[name](near, far)])
    finally:
        near.close()
        far.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        sys.exit(0 if main(sys.argv[1:]) else 1)
