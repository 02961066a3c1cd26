"""Twenty million probes over a lossy link: memory stays flat, and every count adds up."""
import json
import re
from pathlib import Path

from rounds import FAR_CPU, NEAR_CPU
from support.hosts import FAR, finish

PROBES = 20_000_000
LOSE_ONE_IN = 100_000


def resident_mb(process):
    found = re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6


def soak(near, far):
    far.shell("nft add table inet soak; "
              "nft add chain inet soak in '{ type filter hook input priority 0; }';"
              "nft add rule inet soak in udp dport 862 counter;"
              f"nft add rule inet soak in udp dport 862 numgen inc mod {LOSE_ONE_IN} "
              f"{LOSE_ONE_IN // 2} counter drop")
    reflector = far.reflect(f"--wait spin --cpu {FAR_CPU}")
    ping = near.start(f"ping {FAR} --wait spin --cpu {NEAR_CPU} --count {PROBES} --timeout 50ms "
                      "--report-every 1s --prometheus soak.prom -o soak.run --json")
    periods, memory = [], []
    for line in map(json.loads, ping.stdout):
        if not line.get("interim"):
            run, = line["runs"]
            continue
        periods.append(line)
        if 0.1 < sum(period["sent"] for period in periods) / PROBES < 0.98:
            memory.append((resident_mb(ping), resident_mb(reflector)))
    assert ping.wait() == 0
    answered = finish(reflector)["answered"]
    arrived, dropped = map(int, re.findall(r"packets (\d+)", far.shell("nft list table inet soak")))
    far.shell("nft delete table inet soak")
    saved, = near.json("stats soak.run")["runs"]
    metric = re.search(r"^twohop_replies_total.* (\d+)$", Path("soak.prom").read_text(), re.M)[1]
    Path("soak.run").unlink()

    for end, sizes in zip(("sender", "reflector"), zip(*memory)):
        yield f"soak of 20M probes: the {end}'s MB", sizes, None, None
        yield "the same: growth after the first tenth", [max(sizes) - sizes[0]], "<=", 2
    yield "probes that the firewall dropped", [dropped], ">=", PROBES // LOSE_ONE_IN
    pairs = [(run["sent"], PROBES), (run["lost"], dropped), (answered, arrived - dropped),
             (run["received"], PROBES - dropped), (run["rtt"]["count"], run["received"]),
             (run["network_rtt"]["count"] + run["unstamped"], run["received"]),
             (int(metric), run["received"]),
             *((sum(period[key] for period in periods), run[key]) for key in ("sent", "received")),
             *((saved[key], run[key]) for key in ("sent", "received", "late", "unstamped"))]
    yield f"counts that disagree, of {len(pairs)}", [sum(a != b for a, b in pairs)], "<=", 0


BENCHMARKS = {"soak": soak}
