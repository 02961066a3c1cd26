"""The speed of the commands that read files."""
import time
from pathlib import Path

from support import clocks


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def skew(near, far):
    for count in (100_000, 1_000_000):
        Path(f"{count}.csv").write_text(clocks.as_csv(clocks.exchanges(count)))
    pairs = [[seconds(lambda: near.json(f"skew -r {count}.csv")) for count in (100_000, 1_000_000)]
             for _ in range(5)]
    yield "skew -r, a million exchanges / one second", [large for _, large in pairs], "<=", 1
    yield "skew -r, ten times the exchanges", [large / small for small, large in pairs], "<=", 12


BENCHMARKS = {"skew": skew}
