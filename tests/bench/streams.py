"""Throughput over veth, against iperf3 and against a link of known speed."""
import json
import time

from round_trips import FAR_CPU, NEAR_CPU, in_turn
from support.hosts import FAR


def twohop(near, far, options):
    return near.json(f"throughput {FAR} --cpu {NEAR_CPU} --far-cpu {FAR_CPU} {options} --via",
                     far.via)["receivers"][0]


def iperf3(near, far):
    server = far.spawn(f"iperf3 -s -1 -J -A {FAR_CPU}".split())
    time.sleep(0.3)
    near.shell(f"iperf3 -c {FAR} -u -b 0 -l 64 -t 1 -A {NEAR_CPU}")
    total = json.loads(server.communicate()[0])["end"]["sum"]
    return (total["packets"] - total["lost_packets"]) / total["seconds"]


def packets(near, far):
    own, plain, peer = in_turn(
        lambda: twohop(near, far, "--duration 1s")["packets_per_s"],
        lambda: twohop(near, far, "--duration 1s --no-offload")["packets_per_s"],
        lambda: iperf3(near, far))
    yield "64 B packets/s / iperf3", [a / b for a, b in zip(own, peer)], ">=", 4
    yield "the same with --no-offload", [a / b for a, b in zip(plain, peer)], ">=", 1


def fast_ethernet(near, far):
    near.shell("tc qdisc add dev a0 root tbf rate 100mbit burst 32k limit 2m overhead 24")
    for name, options in (("as fast as it can", "--duration 3s"), ("--ramp", "--ramp --rate 1000")):
        mbps = [twohop(near, far, f"--size 4096 {options}")["mbps"] for _ in range(3)]
        yield f"100 Mbit/s link, {name}: Mbit/s", mbps, ">=", 95
        yield "the same", mbps, "<=", 96.5
    near.shell("tc qdisc del dev a0 root")


BENCHMARKS = {"packets": packets, "fast-ethernet": fast_ethernet}
