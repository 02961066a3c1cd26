"""The speed of the commands that read files."""
import time
from pathlib import Path

import numpy

from support import captures, clocks, run_files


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


def capture(near, far):
    for packets in (200_000, 2_000_000):
        captures.write_tcp_flows(f"{packets}.pcap", packets, 1000)
        captures.write_tcp_flows(f"many{packets}.pcap", packets, packets // 2)
    rounds = [[seconds(lambda: near.run(f"capture -r {name}.pcap"))
               for name in (200_000, 2_000_000, "many200000", "many2000000")]
              + [seconds(lambda: near.shell("tcptrace -n -l -r 2000000.pcap >/dev/null"))]
              for _ in range(5)]
    yield "capture, ten times the packets", [row[1] / row[0] for row in rounds], "<=", 12
    yield "capture, ten times the flows", [row[3] / row[2] for row in rounds], "<=", 12
    yield "capture's speed / tcptrace -l -r", [row[4] / row[1] for row in rounds], ">=", 2


def statistics(near, far):
    values = numpy.random.default_rng(1).lognormal(10, 0.3, 10_000_000).astype("i8")
    run_files.write("large.run", values)

    def with_numpy():
        for series in (values, numpy.diff(values)):
            median = numpy.median(series)
            numpy.median(abs(series - median))
            numpy.percentile(series, [90, 99, 99.9, 99.99, 99.9999])
            series.mean(), series.std()

    yield ("stats of 10M samples: speed / NumPy",
           [seconds(with_numpy) / seconds(lambda: near.run("stats large.run")) for _ in range(5)],
           ">=", 1)
    near.run("report large.run -o large.html")
    yield "their report, in MB", [Path("large.html").stat().st_size / 1e6], "<=", 5


BENCHMARKS = {"skew": skew, "capture": capture, "statistics": statistics}
