"""Measuring in alternating rounds, with the ends pinned apart."""
import json
import os
import random
import time

from support.hosts import BUILD, FAR

SECONDS = float(os.environ.get("TWOHOP_SECONDS") or 80)
TURN = "200ms"  # short, so that a host's slow changes fall on both sides of a ratio alike
NEAR_CPU, FAR_CPU = sorted(os.sched_getaffinity(0))[-2:]
PINS = f"--cpu {NEAR_CPU} --far-cpu {FAR_CPU}"


def in_turn(*measures, rounds=None):
    """Each measure's results, in a new order each round. By default for as long as SECONDS."""
    results = [[] for _ in measures]
    order = list(range(len(measures)))
    shuffle = random.Random(1).shuffle
    end = time.monotonic() + SECONDS
    while len(results[0]) < rounds if rounds else time.monotonic() < end:
        shuffle(order)
        for index in order:
            results[index].append(measures[index]())
    return results


def added(first, second):
    return [a["median_ns"] - b["median_ns"] for a, b in zip(first, second)]


def ratios(first, second, key=None):
    return [a[key] / b[key] if key else a / b for a, b in zip(first, second)]


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def bare_loop(near, far, near_words, far_words, far_reports=False):
    """Runs both ends of a bare loop, and returns the JSON that one of them prints."""
    server = far.spawn(f"taskset -c {FAR_CPU} {BUILD}/tests/{far_words}".split())
    while server.stdout.readline() != "ready\n":
        assert server.poll() is None, server.stderr.read()
    text = near.shell(f"timeout 20 taskset -c {NEAR_CPU} {BUILD}/tests/{near_words}")
    if not far_reports:
        server.kill()
    far_text = server.communicate()[0]
    if "uring" in far_words:
        time.sleep(0.2)  # for the kernel to release a ring's socket
    return json.loads((far_text if far_reports else text).splitlines()[-1])


def bare_sockets(near, far, kind):
    return bare_loop(near, far, f"bare-sockets {kind} near {FAR}", f"bare-sockets {kind} far {FAR}",
                     kind.startswith("stream"))
