"""The dds path over veth, against ddsperf and a bare Cyclone loop."""
import csv
import re
import statistics

from rounds import FAR_CPU, NEAR_CPU, PINS, TURN, added, bare_loop, in_turn, ratios
from support.hosts import FAR

PARTS = ("middleware_out", "stack_out", "network_rtt", "far_middleware", "reflector", "stack_in",
         "middleware_in")


def twohop(near, far, options="", length=TURN):
    return near.ping(f"{FAR} --path dds --duration {length} {PINS} {options} --via", far.via)


def ddsperf(near, far):
    """It prints halves, once a second from the second one on."""
    server = far.spawn(f"taskset -c {FAR_CPU} ddsperf pong".split())
    text = near.shell(f"taskset -c {NEAR_CPU} ddsperf -D 2.05 ping size 64")
    server.terminate()
    server.wait()
    return {"median_ns": 2000 * float(re.search(r" 50% ([\d.]+)us", text)[1])}


def latency(near, far):
    own, peer = in_turn(lambda: twohop(near, far, "--qos depth=1", "1s")["rtt"],
                        lambda: ddsperf(near, far))
    yield "dds / ddsperf, median", ratios(own, peer, "median_ns"), "<=", 1.05


def split(near, far):
    on, off = in_turn(lambda: twohop(near, far)["rtt"],
                      lambda: twohop(near, far, "--stamps user")["rtt"])
    yield "the split adds to the median (ns)", added(on, off), "<=", 500
    twohop(near, far, "-o split.csv --force", "3s")
    with open("split.csv") as file:
        rows = list(csv.DictReader(file))
    whole = [all(row[f"{part}_ns"] for part in PARTS)
             and sum(int(row[f"{part}_ns"]) for part in PARTS) == int(row["rtt_ns"])
             for row in rows]
    yield "samples whose parts add up to rtt (%)", [100 * statistics.mean(whole)], ">=", 99.9


def throughput(near, far):
    def own(qos):
        return near.json(f"throughput {FAR} --path dds --duration {TURN} {PINS} --qos {qos} --via",
                         far.via)["receivers"][0]

    def bare(mode):
        return bare_loop(near, far, f"bare-dds near {mode}", f"bare-dds far {mode}", True)

    single, bare_single, batch, bare_batch = in_turn(
        lambda: own("reliable"), lambda: bare("single"),
        lambda: own("batch"), lambda: bare("batch"))
    yield "dds samples/s / bare loop", ratios(single, bare_single, "packets_per_s"), ">=", 0.9
    yield "the same in batches", ratios(batch, bare_batch, "packets_per_s"), ">=", 0.9


BENCHMARKS = {"dds": latency, "dds-split": split, "dds-throughput": throughput}
