"""--explain, against culprits that the tests set up."""
import contextlib
import csv
import io
import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

from support.hosts import FAR, TWOHOP, finish, needs_dds, needs_dpdk, needs_xdp
from support.routed import FAR4, Routed

CPUS = dict(zip(("near", "far"), sorted(os.sched_getaffinity(0))[-2:]))
PINS = f"--cpu {CPUS['near']} --far-cpu {CPUS.get('far')}"
BRIEF = "--explain --duration 1s"
HOG = """
import os, sys, time
open("/proc/self/comm", "w").write(sys.argv[1])
os.sched_setaffinity(0, {int(sys.argv[2])})
os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(60))
print(flush=True)
start = time.monotonic()
for turn in range(3000):
    time.sleep(max(start + turn * 0.02 - time.monotonic(), 0))
    end = time.monotonic() + 0.002
    while time.monotonic() < end:
        pass
"""
pytestmark = [pytest.mark.quiet_host,
              pytest.mark.skipif(len(CPUS) < 2, reason="the ends need a CPU each")]


def hog(host, end, name="night-backup"):
    """A real-time process that takes 2 ms of each 20."""
    process = host.spawn([sys.executable, "-c", HOG, name, str(CPUS[end])])
    assert process.stdout.readline(), process.stderr.read()


def largest(run):
    tail = run["tail"]
    assert sum(cause["time_ns"] for cause in tail["causes"]) == tail["excess_ns"]
    assert sum(cause["probes"] for cause in tail["causes"]) == tail["probes"]
    return tuple(tail["causes"][0][key] for key in ("end", "kind", "name"))


def said(result):
    return " ".join(result["warnings"])


@pytest.mark.parametrize("end", ["near", "far"])
@pytest.mark.parametrize("options", [
    "", "--wait spin", "--stamps user", "--path uring",
    pytest.param("--path xdp", marks=needs_xdp),
    pytest.param("--path dpdk --dpdk-dev net_af_packet0 --dpdk-ip 192.0.2.11/24 "
                 "--far-dpdk-ip 192.0.2.12/24", marks=needs_dpdk, id="dpdk")])
def test_a_real_time_process_is_named_at_its_end_with_its_period(hosts, end, options):
    near, far = hosts
    hog(near, end)
    run = near.ping(f"{FAR} {BRIEF} {PINS} {options} --via", far.via)
    assert largest(run) == (end, "task", "night-backup")
    cause = run["tail"]["causes"][0]
    assert cause["cpu"] == CPUS[end] and cause["period_ns"] == pytest.approx(20e6, rel=0.02)


@needs_dds
def test_through_dds(hosts):
    near, far = hosts
    hog(near, "near")
    run = near.ping(f"{FAR} {BRIEF} {PINS} --path dds --via", far.via)
    assert largest(run)[1:] == ("task", "night-backup")


def test_a_busy_process_on_another_cpu_is_not_blamed(hosts):
    near, far = hosts
    hog(near, "far")
    run = near.ping(f"{FAR} {BRIEF} --cpu {CPUS['near']} --far-cpu {CPUS['near']} --via", far.via)
    assert run["tail"]["probes"] >= 10
    assert "night-backup" not in [cause["name"] for cause in run["tail"]["causes"]]


@pytest.fixture
def quota():
    """`sh limited COMMAND` runs it in a new cgroup that may use 5 ms of each 50; `sh free` not."""
    version_1 = Path("/sys/fs/cgroup/cpu/cpu.cfs_quota_us").exists()
    group = Path("/sys/fs/cgroup", "cpu" if version_1 else "", f"twohop-test-{os.getpid()}")
    limits = {"cpu.max": "5000 50000"}
    if version_1:
        limits = {"cpu.cfs_period_us": "50000", "cpu.cfs_quota_us": "5000"}
    try:
        group.mkdir()
    except OSError as error:
        pytest.skip(f"cannot make a cgroup: {error}")
    try:
        for name, value in limits.items():
            (group / name).write_text(value)
        Path("limited").write_text(f'echo $$ >{group}/cgroup.procs; exec "$@"')
        Path("free").write_text(f'echo $$ >{group.parent}/cgroup.procs; exec "$@"')
        yield
    finally:
        group.rmdir()


@pytest.mark.parametrize("wait", ["block", "spin"])
@pytest.mark.parametrize("end", ["near", "far"])
def test_a_cpu_quota(quota, hosts, end, wait):
    near, far = hosts
    near.prefix += ["sh", "limited" if end == "near" else "free"]
    far.prefix += ["sh", "limited" if end == "far" else "free"]
    run = near.ping(f"{FAR} --explain --duration 2s {PINS} --wait {wait} --via", far.via)
    assert largest(run)[:2] == (end, "throttled")


def test_doctor_sees_the_quota_and_has_the_same_remedy(quota, local):
    local.prefix += ["sh", "limited"]
    assert "lift the limit" in local.start("doctor").communicate()[0]


@pytest.mark.parametrize("wait", ["block", "spin"])
def test_a_queue_in_a_router_even_beside_a_busy_host(new_host, wait):
    net = Routed(new_host)
    net.router.shell("tc qdisc add dev pb root tbf rate 2mbit burst 4k limit 60k")
    net.near.spawn([sys.executable, "-c", "import socket, time\nfor _ in range(100):\n"
                    "    s = socket.socket(type=socket.SOCK_DGRAM)\n"
                    f"    [s.sendto(bytes(1400), ('{FAR4}', 9)) for _ in range(12)]\n"
                    "    time.sleep(0.25)"])
    hog(net.near, "near")
    run = net.near.ping(f"{FAR4} {BRIEF} {PINS} --rate 500 --wait {wait} --via", net.far.via)
    assert largest(run) == (None, "network", "network") and run["tail"]["explained_share"] > 0.8


@contextlib.contextmanager
def stopped_now_and_then(process):
    done = threading.Event()

    def stop():
        while not done.wait(0.1):
            process.send_signal(signal.SIGSTOP)
            time.sleep(0.03)
            process.send_signal(signal.SIGCONT)

    thread = threading.Thread(target=stop)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("wait", ["block", "spin"])
def test_a_stopped_reflector_tells_only_its_own_file(hosts, wait):
    near, far = hosts
    reflector = far.reflect(f"--explain -o far.run --wait {wait} --cpu {CPUS['far']}")
    with stopped_now_and_then(reflector):
        live = near.json(f"ping {FAR} {BRIEF} --cpu {CPUS['near']} -o near.run")
    assert "stopped by a signal" in [source["name"] for source in finish(reflector)["events"]]
    assert largest(live["runs"][0])[:2] == ("far", "unknown")
    assert "the far end has no causes" in said(live)
    joined = near.json("stats near.run far.run")
    run, = joined["runs"]
    assert largest(run) == ("far", "task", "stopped by a signal")
    assert "no causes" not in said(joined)
    near.run(f"ping {FAR} --count 10 -o other.run --via", far.via)
    assert "no run that it served" in said(near.json("stats other.run far.run"))


def test_saved_causes_come_back_and_a_tasks_name_stays_text(hosts):
    near, far = hosts
    hog(near, "far", '<b>\033[2J",=1')
    live = near.json(f"compare {FAR} {BRIEF} {PINS} --paths udp,udp:spin --duration 300ms "
                     "--rounds 2 -o a.run --via", far.via)["runs"]
    assert [largest(run) for run in live] == [("far", "task", '<b>?[2J",=1')] * 2
    assert [run["tail"] for run in near.json("stats a.run")["runs"]] \
        == [run["tail"] for run in live]
    shown = f'far: <b>?[2J",=1 took CPU {CPUS["far"]}'
    assert shown in near.run("stats a.run").stdout
    assert shown in {row["cause"] for row in
                     csv.DictReader(io.StringIO(near.run("export a.run").stdout))}
    near.run("report a.run -o a.html")
    page = Path("a.html").read_text()
    assert "<b>?" not in page and "&#60;b&#62;?[2J" in page


def test_a_far_end_that_is_not_twohop_has_no_causes(hosts):
    result = hosts[0].json(f"ping {FAR} --protocol icmp --explain --count 2000")
    assert "the far end has no causes: it is not twohop" in said(result)
    assert not {"far", "network"} & {cause[key] for cause in result["runs"][0]["tail"]["causes"]
                                     for key in ("end", "kind")}


@pytest.mark.plain_build("the sanitizers cannot follow a change of user")
def test_without_root_a_thread_knows_its_own_switches(hosts):
    near, far = hosts
    far.reflect(f"--wait spin --cpu {CPUS['far']}")
    hog(near, "near")
    shutil.copy(TWOHOP, "twohop")
    os.chmod(".", 0o755)
    text = near.shell("setpriv --reuid 65534 --regid 65534 --clear-groups ./twohop "
                      f"ping {FAR} {BRIEF} --wait spin --cpu {CPUS['near']} 2>&1")
    first_row = text.split("every\n")[1].splitlines()[0]
    assert first_row.startswith("near: a task of unknown name") and ": hypervisor" not in text
    assert "as root it would name tasks" in " ".join(text.split())


def test_nothing_is_left_behind(hosts):
    near, far = hosts
    before = Path("/proc/self/mounts").read_text()
    near.ping(f"{FAR} --explain --count 100 --via", far.via)
    assert Path("/proc/self/mounts").read_text() == before and far.members() == []


@pytest.mark.parametrize("line, words", [
    ("ping 127.0.0.1 --explain --stamps hardware", "host's own clock"),
    ("ping 239.1.2.3 --explain", "not a group"), ("reflect -o a.run", "without --explain"),
    ("reflect --explain -o a.csv", "not as CSV"),
    ("reflect --explain --in-kernel -i lo", "watches a thread")])
def test_what_cannot_be_explained_is_refused(new_host, line, words):
    assert words in new_host().run(line, status=2).stderr
