"""Busy polling, real-time priority and idle states."""
import os
import re
import struct
from pathlib import Path

import pytest

from support.hosts import FAR, finish, wait_for


def busy_polled(host):
    names, values = host.shell("grep ^TcpExt /proc/net/netstat").splitlines()
    return int(dict(zip(names.split(), values.split()))["BusyPollRxPackets"])


@pytest.mark.parametrize("path", ["udp", "uring"])
def test_busy_polls_a_device_with_a_queue_and_warns_of_one_without(hosts, path):
    near, far = hosts
    line = f"ping {FAR} --path {path}:busy --stamps user --duration 200ms --via"
    assert "no queue of a0 to poll" in near.json(line, far.via)["warnings"][0]
    # veth has a queue only with GRO. Deferring its interrupts leaves the packets to the poller.
    for host, name in ((near, "a0"), (far, "b0")):
        host.shell(f"ethtool -K {name} gro on tso off; unshare -m sh -ec 'mount -t sysfs none /sys;"
                   f"cd /sys/class/net/{name}; echo 100 >napi_defer_hard_irqs;"
                   "echo 200000 >gro_flush_timeout'")
    result = near.json(line, far.via)
    assert result["warnings"] == [] and result["runs"][0]["lost"] == 0
    assert busy_polled(near) > 0


def wake_latency():
    return struct.unpack("i", Path("/dev/cpu_dma_latency").read_bytes())[0]


def test_priority_and_wakefulness_hold_at_both_ends_for_the_run_alone(hosts):
    near, far = hosts
    before = wake_latency()
    ping = near.start(f"ping {FAR} --rate 100 --duration 20s --realtime --stay-awake --json --via",
                      far.via)
    wait_for(lambda: len(os.listdir(f"/proc/{ping.pid}/task")) == 2)
    tasks = sorted(map(int, os.listdir(f"/proc/{ping.pid}/task"))) + far.members()
    policies = [os.sched_getscheduler(task) & ~os.SCHED_RESET_ON_FORK for task in tasks]
    assert policies == [os.SCHED_FIFO, os.SCHED_OTHER, os.SCHED_FIFO] and wake_latency() == 0
    wait_for(lambda: re.search(r"Udp: \d{3}", near.shell("cat /proc/net/snmp")))
    conditions = finish(ping)["runs"][0]["conditions"]
    assert conditions["realtime"] and conditions["stay_awake"] and wake_latency() == before


def test_neither_is_the_default(local):
    reflector = local.reflect_on_loopback()
    assert os.sched_getscheduler(reflector.pid) == os.SCHED_OTHER
    conditions = local.ping(f"{reflector.target} --count 1")["conditions"]
    assert not conditions["realtime"] and not conditions["stay_awake"]
