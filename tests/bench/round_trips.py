"""64-byte ping-pong over veth, with the ends pinned apart."""
import os
import re
import time

from support.hosts import FAR

ROUNDS = 7
NEAR_CPU, FAR_CPU = sorted(os.sched_getaffinity(0))[-2:]


def twohop(near, far, options):
    return near.ping(f"{FAR} --duration 1s --cpu {NEAR_CPU} --far-cpu {FAR_CPU} {options} --via",
                     far.via)


def sockperf(near, far, options):
    server = far.spawn(f"taskset -c {FAR_CPU} sockperf sr -i {FAR} {options}".split())
    time.sleep(0.3)
    text = near.shell(f"taskset -c {NEAR_CPU} sockperf pp -i {FAR} -m 64 -t 1 --full-rtt {options}")
    server.terminate()
    server.wait()
    return {key: 1000 * float(re.search(rf"percentile {share}\.000 = +([\d.]+)", text)[1])
            for key, share in (("median_ns", 50), ("p99_ns", 99))}


def in_turn(*measures):
    """Each measure's results, over rounds that start with a different one each time."""
    results = [[] for _ in measures]
    for number in range(ROUNDS):
        for turn in range(len(measures)):
            index = (number + turn) % len(measures)
            results[index].append(measures[index]())
    return results


def ratios(first, second, key="median_ns"):
    return [a[key] / b[key] for a, b in zip(first, second)]


def paths(near, far):
    spin, peer, dpdk = in_turn(
        lambda: twohop(near, far, "--wait spin --stamps user")["rtt"],
        lambda: sockperf(near, far, "--nonblocked"),
        lambda: twohop(near, far, "--path dpdk --dpdk-dev net_af_packet0 --dpdk-ip 192.0.2.11/24 "
                       "--far-dpdk-ip 192.0.2.12/24 --stamps user")["rtt"])
    yield "udp spin / sockperf --nonblocked, median", ratios(spin, peer), "<=", 1.10
    yield "dpdk af_packet / udp spin, median", ratios(dpdk, spin), "<=", 0.80


def stamps(near, far):
    for path in ("udp", "uring"):
        runs, = in_turn(lambda: twohop(near, far, f"--path {path} --stamps kernel"))
        yield (f"{path} block: network_rtt / rtt, median",
               ratios([run["network_rtt"] for run in runs], [run["rtt"] for run in runs]),
               "<=", 0.25)


BENCHMARKS = {"paths": paths, "stamps": stamps}
