"""Measuring in alternating rounds, with the ends pinned apart."""
import json
import os
import time

from support.hosts import BUILD, FAR

ROUNDS = int(os.environ.get("TWOHOP_ROUNDS") or 15)
NEAR_CPU, FAR_CPU = sorted(os.sched_getaffinity(0))[-2:]
PINS = f"--cpu {NEAR_CPU} --far-cpu {FAR_CPU}"


def in_turn(*measures, rounds=ROUNDS):
    """Each measure's results, over rounds that start with a different one each time."""
    results = [[] for _ in measures]
    for number in range(rounds):
        for turn in range(len(measures)):
            index = (number + turn) % len(measures)
            results[index].append(measures[index]())
    return results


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
    time.sleep(0.2)  # for the kernel to release a ring's socket
    return json.loads((far_text if far_reports else text).splitlines()[-1])


def bare_sockets(near, far, kind):
    return bare_loop(near, far, f"bare-sockets {kind} near {FAR}", f"bare-sockets {kind} far {FAR}",
                     kind == "stream")
