"""The speed and the memory of the commands that read files."""
from pathlib import Path

import numpy

from rounds import in_turn, ratios, seconds
from support import captures, clocks, run_files
from support.hosts import TWOHOP


def timed(host, script):
    return lambda: seconds(lambda: host.shell(script + " >/dev/null"))


def scaling(host, name, small, large, bound_mb):
    """Two command lines, the second with ten times the input."""
    times = in_turn(timed(host, f"{TWOHOP} {large}"), timed(host, f"{TWOHOP} {small}"), rounds=5)
    yield f"{name}: time / a tenth's", ratios(*times), "<=", 12
    host.shell(f"/usr/bin/time -f %M -o peak {TWOHOP} {large} >/dev/null")
    yield "the same: peak memory (MB)", [int(Path("peak").read_text()) * 1024 / 1e6], "<=", bound_mb


def megabytes(name):
    return Path(name).stat().st_size / 1e6


def skew(near, far):
    for count in (100_000, 1_000_000):
        Path(f"{count}.csv").write_text(clocks.as_csv(clocks.exchanges(count)))
    times, = in_turn(timed(near, f"{TWOHOP} skew -r 1000000.csv"), rounds=5)
    yield "skew -r, 1M exchanges (s)", times, "<=", 2
    yield from scaling(near, "skew -r, 1M exchanges", "skew -r 100000.csv", "skew -r 1000000.csv",
                       200)
    for count in (100_000, 1_000_000):
        table, _ = clocks.simulate(clocks.steered(count / 100, 16, 20_000), count=count)
        Path(f"w{count}.csv").write_text(clocks.as_csv(table))
    times, = in_turn(timed(near, f"{TWOHOP} skew -r w1000000.csv"), rounds=5)
    yield "skew -r, 1M of a steered clock (s)", times, "<=", 2
    yield from scaling(near, "the same", "skew -r w100000.csv", "skew -r w1000000.csv", 200)


def capture(near, far):
    for packets in (200_000, 2_000_000):
        captures.write_tcp_flows(f"{packets}.pcap", packets, 1000)
        captures.write_tcp_flows(f"many{packets}.pcap", packets, packets // 2)
    own, tcptrace, tshark = in_turn(
        timed(near, f"{TWOHOP} capture -r 2000000.pcap"),
        timed(near, "tcptrace -n -l -r 2000000.pcap"),
        timed(near, "tshark -n -r 200000.pcap -T fields -e tcp.analysis.ack_rtt"), rounds=7)
    yield "2M TCP packets: speed / tcptrace -l -r", ratios(tcptrace, own), ">=", 5
    yield "packets/s / tshark's on a tenth", [10 * x for x in ratios(tshark, own)], ">=", 100
    yield from scaling(near, "capture, 2M packets", "capture -r 200000.pcap",
                       "capture -r 2000000.pcap", 400)
    yield from scaling(near, "capture, 1M flows", "capture -r many200000.pcap",
                       "capture -r many2000000.pcap", 400)


def statistics(near, far):
    values = numpy.random.default_rng(1).lognormal(10, 0.3, 10_000_000).astype("i8")
    run_files.write("large.run", values)
    run_files.write("small.run", values[:1_000_000])

    def with_numpy():
        for series in (values, numpy.diff(values)):
            median = numpy.median(series)
            numpy.median(abs(series - median))
            numpy.percentile(series, [90, 99, 99.9, 99.99, 99.9999])
            series.mean(), series.std()

    times = in_turn(lambda: seconds(with_numpy), timed(near, f"{TWOHOP} stats large.run"), rounds=7)
    yield "stats of 10M samples: speed / NumPy", ratios(*times), ">=", 2
    yield from scaling(near, "stats, 10M samples", "stats small.run", "stats large.run",
                       round(megabytes("large.run")) + 50)
    yield from scaling(near, "report, 10M samples", "report small.run -o a.html --force",
                       "report large.run -o large.html --force",
                       round(megabytes("large.run")) + 300)
    yield "the page's size (MB)", [megabytes("large.html")], "<=", 5


BENCHMARKS = {"capture": capture, "statistics": statistics, "skew": skew}
