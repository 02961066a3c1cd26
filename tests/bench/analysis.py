"""The speed of the commands that read files."""
import time
from pathlib import Path

from support import captures, clocks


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


BENCHMARKS = {"skew": skew, "capture": capture}
