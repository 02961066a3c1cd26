"""The udp and uring paths between two hosts, and their stamps."""
import csv
import io
import os
import pty
import signal
import struct
import time
from pathlib import Path

import pytest

from support.hosts import FAR, finish, wait_for

PATHS = ["udp", "udp:epoll", "udp:spin", "udp:sleep=200us",
         "uring", "uring:spin", "uring:sleep=200us", "uring:sqpoll"]
PARTS = ["stack_out_ns", "network_rtt_ns", "reflector_ns", "stack_in_ns", "sender_other_ns"]


def samples(host, file):
    return list(csv.DictReader(io.StringIO(host.run("export", file).stdout)))


@pytest.mark.parametrize("pace", ["", "--rate 2000"])
@pytest.mark.parametrize("path", PATHS)
def test_each_path_stamps_all_four_points_at_either_end(hosts, path, pace):
    near, far = hosts
    other = "uring" if path.startswith("udp") else "udp"
    for near_path, far_path in ((path, other), (other, path)):
        reflector = far.reflect(f"--path {far_path}")
        run = near.ping(f"{FAR} --path {near_path} --stamps kernel --count 200 --warmup 5 {pace}")
        assert (run["sent"], run["received"], run["invalid"]) == (200, 200, 0)
        assert set(run["stamps"].values()) == {"kernel"}
        assert run["network_rtt"]["count"] >= 190
        assert run["conditions"]["wait"] == (near_path.split(":") + ["block"])[1]
        finish(reflector)


@pytest.mark.parametrize("path", ["udp", "uring"])
def test_parts_add_up_to_rtt_in_every_sample(hosts, path):
    near, far = hosts
    near.ping(f"2001:db8::2 --path {path} --count 500 -o a.run --via", far.via)
    rows = samples(near, "a.run")
    assert len(rows) == 500
    for row in rows:
        parts = [int(row[part]) for part in PARTS[:4]]
        assert min(parts) > 0 and sum(parts) == int(row["rtt_ns"])


def test_user_stamps_at_either_end_are_named(hosts):
    near, far = hosts
    far.reflect("--stamps user")
    assert list(near.ping(f"{FAR} --count 9")["stamps"].values()) \
        == ["kernel", "user", "user", "kernel"]
    assert set(near.ping(f"{FAR} --count 9 --stamps user")["stamps"].values()) == {"user"}


def test_hardware_stamps_on_veth_are_refused_or_explained(hosts):
    near, far = hosts
    assert "offers none" in far.run("reflect --stamps hardware", status=1).stderr
    far.reflect()
    assert "no hardware stamps on a0" in near.run("ping --stamps hardware", FAR, status=1).stderr
    assert "not hardware ones" in near.json("ping --count 9", FAR)["warnings"][0]


def drop_every_tenth(host, hook):
    host.shell("nft add table inet t;"
               f"nft add chain inet t c '{{ type filter hook {hook} priority 0; }}';"
               "nft add rule inet t c udp dport 862 @th,64,32 '>=' 100 @th,64,32 '<' 300 "
               "numgen inc mod 10 == 3 drop")


def test_planted_loss_is_counted_exactly(hosts):
    near, far = hosts
    far.reflect()
    drop_every_tenth(far, "input")
    run = near.ping(f"{FAR} --count 300 --timeout 100ms")
    assert (run["sent"], run["lost"]) == (300, 20)


@pytest.mark.parametrize("path", ["udp", "uring"])
def test_transmit_stamps_stay_with_their_probes_after_failed_sends(hosts, path):
    near, far = hosts
    far.reflect()
    drop_every_tenth(near, "output")
    run = near.ping(f"{FAR} --path {path} --count 300 --rate 500 -o a.run")
    assert (run["scheduled"], run["received"]) == (300, 280)
    rows = [row for row in samples(near, "a.run") if row["t1_kernel_ns"]]
    assert len(rows) >= 275
    for row in rows:
        assert int(row["t1_user_ns"]) < int(row["t1_kernel_ns"]) < int(row["t4_kernel_ns"])


@pytest.mark.parametrize("stalled", [0, 1])
def test_stall_at_either_end_shows_from_the_schedule(hosts, stalled):
    near, far = hosts
    ends = [far.reflect(), near.start(f"ping {FAR} --json --rate 1000 --count 1500 -o a.run")]
    wait_for(lambda: os.path.exists("a.run") and os.path.getsize("a.run") > 5000)
    ends[stalled].send_signal(signal.SIGSTOP)
    time.sleep(0.2)
    ends[stalled].send_signal(signal.SIGCONT)
    run = finish(ends[1], None)["runs"][0]
    assert (run["scheduled"], run["received"]) == (1500, 1500)
    assert run["rtt_from_schedule"]["p99_ns"] > 150e6


def test_probe_beyond_the_mtu_is_said_to_be_fragmented(hosts):
    near, far = hosts
    far.reflect()
    for size, fragmented in ((1472, False), (1473, True), (65507, True)):
        result = near.json(f"ping {FAR} --count 5 --size {size}")
        assert result["runs"][0]["received"] == 5
        assert any("fragmented" in warning for warning in result["warnings"]) == fragmented


def test_host_name_is_tried_at_each_of_its_addresses(local):
    port = local.reflect_on_loopback().port
    assert local.ping(f"localhost:{port} --count 5")["received"] == 5


def test_progress_shows_on_a_terminal_only(local):
    target = local.reflect_on_loopback().target
    line = f"ping {target} --duration 700ms --stamps user"
    assert local.run(line).stderr == ""
    screen, terminal = pty.openpty()
    local.run(line, stderr=terminal)
    assert b"probes, latest" in os.read(screen, 4096)


@pytest.mark.plain_build("the sanitizer's shadow memory faults")
def test_measuring_makes_no_page_fault(local):
    target = local.reflect_on_loopback().target
    sender = local.start(f"ping {target} --rate 2000 --duration 60s --json -o a.run")
    stat = Path(f"/proc/{sender.pid}/task/{sender.pid}/stat")
    wait_for(lambda: os.path.exists("a.run") and os.path.getsize("a.run") > 50000)
    before = int(stat.read_text().split()[9])
    wait_for(lambda: os.path.getsize("a.run") > 250000)
    faults = int(stat.read_text().split()[9]) - before
    finish(sender)
    assert faults == 0


SWITCH = struct.Struct("3i")
ONE_STEP, PTP_EVENTS, ALL = 2, 12, 1


@pytest.fixture
def fake_nics(hosts):
    def make(quirks=""):
        for host, name in zip(hosts, ("near", "far")):
            Path(name).write_bytes(SWITCH.pack(0, ONE_STEP, PTP_EVENTS))
            host.preload("fake-kernel-nic", FAKE_NIC=quirks, FAKE_SWITCH=name)
        return hosts[0], hosts[1].reflect(f"--bind {FAR}")
    return make


def test_fake_nic_gives_hardware_stamps_and_ptp4l_keeps_its_setting(fake_nics):
    near, reflector = fake_nics()
    run = near.ping(f"{FAR} --stamps hardware --count 200 -o a.run")
    assert set(run["stamps"].values()) == {"hardware"}
    assert run["network_rtt"]["count"] == 200
    for row in samples(near, "a.run"):
        assert sum(int(row[part]) for part in PARTS) == int(row["rtt_ns"])
    assert SWITCH.unpack(Path("far").read_bytes()) == (0, ONE_STEP, ALL)
    finish(reflector, signal.SIGTERM)
    for name in ("near", "far"):
        assert SWITCH.unpack(Path(name).read_bytes()) == (0, ONE_STEP, PTP_EVENTS)


def test_setting_that_another_program_changed_meanwhile_is_left(fake_nics):
    _, reflector = fake_nics()
    Path("far").write_bytes(SWITCH.pack(0, 1, 6))
    finish(reflector)
    assert SWITCH.unpack(Path("far").read_bytes()) == (0, 1, 6)


@pytest.mark.parametrize("quirk, cause", [
    ("silent", "missing"), ("utc_transmit", "outside"), ("unprivileged", "not permitted")])
def test_faulty_fake_nic_is_caught(fake_nics, quirk, cause):
    near, _ = fake_nics(quirk)
    assert cause in near.run("ping --stamps hardware", FAR, status=1).stderr
    result = near.json("ping --count 50", FAR)
    assert set(result["runs"][0]["stamps"].values()) == {"kernel"}
    assert cause in result["warnings"][0]


def test_another_makers_session_stays_on_one_clock_beside_hardware_stamps(fake_nics):
    near, _ = fake_nics()
    assert near.ping(f"{FAR} --count 5")["stamps"]["t2"] == "hardware"
    Path("sender.py").write_text(f"""
import socket, struct, time
connection = socket.socket(type=socket.SOCK_DGRAM)
for number in range(30):
    before = time.time()
    connection.sendto(struct.pack("!I10xH28xBBH16x", number, 7, 0x80, 7, 16), ("{FAR}", 862))
    reply = connection.recv(100)
    t2 = int.from_bytes(reply[16:24], "big") / 2**32 - 2208988800
    print(before - 1e-5 <= t2 <= time.time() + 1e-5, reply[60])
    time.sleep(0.006)
""")
    assert near.shell("env -u LD_PRELOAD /usr/bin/python3 sender.py") == "True 2\n" * 30
