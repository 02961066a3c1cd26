"""What --explain costs, and how much of a quiet run's tail it explains."""
import json

from round_trips import twohop
from rounds import FAR_CPU, NEAR_CPU, in_turn, ratios
from soak import resident_mb
from support.hosts import FAR, finish


def cost(near, far):
    for wait in ("spin", "block"):
        explained, plain = in_turn(lambda: twohop(near, far, f"--wait {wait} --explain")["rtt"],
                                   lambda: twohop(near, far, f"--wait {wait}")["rtt"])
        yield f"udp {wait}: --explain / plain, median", \
            ratios(explained, plain, "median_ns"), "<=", 1.02
        yield "the same, p99", ratios(explained, plain, "p99_ns"), "<=", 1.05


def share(near, far):
    for wait in ("spin", "block"):
        runs, = in_turn(lambda: twohop(near, far, f"--wait {wait} --explain --duration 2s"),
                        rounds=9)
        yield f"udp {wait}: share of the tail with a cause", \
            [run["tail"]["explained_share"] for run in runs], ">=", 0.8


def memory(near, far):
    probes = 10_000_000
    reflector = far.reflect(f"--wait spin --cpu {FAR_CPU} --explain")
    ping = near.start(f"ping {FAR} --wait spin --cpu {NEAR_CPU} --count {probes + 1} --explain "
                      "--stamps user --report-every 1s --json")
    sent, sizes = 0, []
    for line in map(json.loads, ping.stdout):
        sent += line.get("sent", 0)
        if 0.1 < sent / probes < 0.97:
            sizes.append((resident_mb(ping), resident_mb(reflector)))
    assert ping.wait() == 0
    finish(reflector)
    for end, own in zip(("sender", "reflector"), zip(*sizes)):
        yield f"10M explained probes: the {end}'s growth, MB", [max(own) - own[0]], "<=", 2


BENCHMARKS = {"explain": cost, "explained": share, "explain-memory": memory}
