"""What the instrument itself does during a run: system calls, memory, and keeping its schedule."""
import json
import signal
import time
from pathlib import Path

from rounds import FAR_CPU, NEAR_CPU, PINS, in_turn
from support.hosts import BUILD, FAR, TWOHOP

REFLECT = f"{TWOHOP} reflect --bind {FAR} --stamps user --until-eof"


def exchange(near, far, count, near_prefix, far_prefix):
    server = far.spawn(f"{far_prefix} {REFLECT}".split(), stdin=-1)
    server.stderr.readline()
    near.shell(f"{near_prefix} {TWOHOP} ping {FAR} --stamps user --count {count} -o a.run --force")
    server.communicate()


def system_calls(near, far):
    totals = []
    for count in (2000, 22000):
        exchange(near, far, count, "strace -fc -U calls -o near", "strace -fc -U calls -o far")
        totals.append([int(Path(end).read_text().split()[-2]) for end in ("near", "far")])
    for end, short, long in zip(("sender", "reflector"), *totals):
        yield f"udp block: the {end}'s system calls", [round((long - short) / 20000, 2)], "<=", 2


def memory(near, far):
    watch = f"env LD_PRELOAD={BUILD}/tests/libwatch-memory.so WATCH_OUTPUT="
    exchange(near, far, 200_000, watch + "near", watch + "far")
    counts = [[int(word) for word in Path(end).read_text().split()] for end in ("near", "far")]
    assert all(sends >= 200_000 for sends, _, _ in counts)
    yield "allocations in 200,000 probes, both ends", [sum(end[1] for end in counts)], "<=", 0
    yield "page faults, the same", [sum(end[2] for end in counts)], "<=", 0


def switches(near, far):
    """The same loop without a file shows what the host does to any spinning thread."""
    def cost(options):
        return near.ping(f"{FAR} --wait spin --stamps user --duration 2s {PINS} {options} --via",
                         far.via)["host_cost"]

    saving, plain = in_turn(lambda: cost("-o a.run --force"), lambda: cost(""))
    yield ("switches in 2 s of saving: its own",
           [run["voluntary_switches"] for run in saving], "<=", 0)
    yield ("preemptions, less those without a file",
           [a["involuntary_switches"] - b["involuntary_switches"] for a, b in zip(saving, plain)],
           None, None)


def irtt(near, far):
    server = far.spawn(f"taskset -c {FAR_CPU} irtt server -b {FAR} -i 0".split())
    time.sleep(0.3)
    result = json.loads(near.shell(f"taskset -c {NEAR_CPU} irtt client -i 1ms -d 2s -l 64 -Q "
                                   f"--timer=busy -o - {FAR}"))
    server.send_signal(signal.SIGTERM)
    server.wait()
    return result["stats"]


def pacing(near, far):
    def paced(rate):
        return near.ping(f"{FAR} --rate {rate} --duration 2s --wait spin --stamps user {PINS} "
                         "--via", far.via)

    slow, fast, peer = in_turn(lambda: paced(1000), lambda: paced(50000), lambda: irtt(near, far),
                               rounds=5)
    for rate, runs in ((1000, slow), (50000, fast)):
        yield (f"{rate:,} probes/s: skipped in all rounds",
               [sum(2 * rate - run["sent"] for run in runs)], "<=", 0)
        yield ("the same: median send error (ns)",
               [run["send_error"]["median_ns"] for run in runs], "<=", 999)
    yield "irtt at 1,000/s: skipped (%)", [run["timer_miss_percent"] for run in peer], None, None
    yield "the same: mean error (ns)", [run["timer_error"]["mean"] for run in peer], None, None


BENCHMARKS = {"system-calls": system_calls, "memory": memory, "switches": switches,
              "pacing": pacing}
