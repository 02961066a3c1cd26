"""sweep, short replies, the tcp path and DPDK's fragments."""
import socket
import struct

import numpy
import pytest
from scapy.layers.inet import IP, UDP, fragment
from scapy.layers.l2 import Ether
from scapy.utils import rdpcap

from support.hosts import FAR, finish, needs_dpdk
from support.stamp_peer import Request, peer, stamp_reply

PERFTEST = [44, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768, 63000]


@pytest.mark.parametrize("text, sizes", [
    ("perftest", PERFTEST), ("pow2", PERFTEST[:10]),
    ("opendds", [50, 100, 250, 500, 1000, 2500, 5000, 8000, 16000, 32000]),
    ("1000, 64..300,100..300+100", [64, 100, 128, 200, 256, 300, 1000])])
def test_sizes_and_the_fitted_line(local, text, sizes):
    target = local.reflect_on_loopback().target
    result = local.json(f"sweep {target} --count 50 -o a.run --sizes", text)
    assert [(run["size"], run["received"]) for run in result["runs"]] == [(n, 50) for n in sizes]
    slope, fixed = numpy.polyfit(sizes, [run["rtt"]["median_ns"] for run in result["runs"]], 1)
    fit, = result["fits"]
    assert (fit["per_byte_ns"], fit["fixed_ns"]) == pytest.approx((slope, fixed))
    table = local.run("stats a.run").stdout
    assert ("raised to 44" in " ".join(table.split())) == (44 in sizes)
    assert "99.9999%" in table


@needs_dpdk
@pytest.mark.parametrize("device", ["net_af_packet0", "net_af_xdp0"])
def test_every_size_runs_on_every_path(hosts, device):
    near, far = hosts
    result = near.json(f"sweep {FAR} --sizes 44,1473,12000,63000,65507 --count 30 --warmup 5 "
                       f"--paths uring,tcp,dpdk --dpdk-dev {device} --via", far.via)
    assert [run["received"] for run in result["runs"]] == [30] * 15
    assert len(result["fits"]) == 3


@needs_dpdk
def test_dpdk_exchanges_fragments_with_the_kernel(hosts):
    near, far = hosts
    dpdk = "--path dpdk --dpdk-dev net_af_packet0 --dpdk-ip 192.0.2."
    far.reflect()
    assert near.ping(f"{FAR} --size 63000 --count 30 --warmup 0 {dpdk}11/24")["received"] == 30
    far.reflect(f"{dpdk}12/24")
    assert near.ping("192.0.2.12 --size 63000 --count 30 --warmup 0")["received"] == 30


@needs_dpdk
@pytest.mark.parametrize("order", [[4, 3, 2, 1, 0], [1, 2, 0, 4, 3], [0, 1, 3, 4, 2]])
def test_dpdk_reassembles_out_of_order(hosts, order):
    near, far = hosts
    reflector = far.reflect("--path dpdk --dpdk-dev net_af_packet0 --dpdk-ip 192.0.2.12/24")
    pieces = fragment(IP(src="192.0.2.1", dst="192.0.2.12") / UDP(sport=5000, dport=862)
                      / bytes(Request()).ljust(7000, b"\0"), 1480)
    mac = far.shell("ip -br link show b0").split()[2]
    frames = [bytes(Ether(src="02:00:00:00:00:01", dst=mac) / pieces[at]) for at in order]
    near.spawn(["/usr/bin/python3", "-c", "import socket; raw = socket.socket(socket.AF_PACKET, "
                f"socket.SOCK_RAW); [raw.sendto(f, ('a0', 0)) for f in {frames}]"]).wait()
    assert finish(reflector)["answered"] == 1


@pytest.mark.parametrize("stamps, length", [("user", 44), ("kernel", 64)])
def test_short_reply_is_minimal_on_the_wire(hosts, stamps, length):
    near, far = hosts
    far.reflect()
    stop = near.record("a0", "a.pcap", "udp src port 862")
    result = near.json(f"ping {FAR} --size 1000 --count 20 --short-reply --stamps {stamps}")
    stop()
    run = result["runs"][0]
    assert (run["network_rtt"]["count"], run["hop"]["median_ns"], result["warnings"]) \
        == (20, None, [])
    assert {frame[UDP].len - 8 for frame in rdpcap("a.pcap")[-20:]} == {length}


def test_reflector_that_does_not_know_short_replies_is_named(local):
    with peer(stamp_reply) as (target, _):
        result = local.json("ping --size 500 --count 5 --short-reply --stamps user", target)
    assert "does not know --short-reply" in result["warnings"][0]


@pytest.mark.parametrize("wait", ["block", "epoll", "spin"])
def test_tcp_serves_through_idle_slow_and_rude_peers(local, wait):
    reflector = local.reflect_on_loopback(f"--path tcp --wait {wait}")
    others = [socket.create_connection(("127.0.0.1", reflector.port)) for _ in range(200)]
    others[-1].send(b"\xff\xff half a frame")
    others[-2].send(b"\0\0\0\1x")
    others[-3].setblocking(False)
    for _ in range(100):
        try:
            others[-3].send(struct.pack("!H60000x", 60000))
        except BlockingIOError:
            break
    for pace in ("", "--rate 2000"):
        run = local.ping(f"{reflector.target} --path tcp --wait {wait} --count 300 --size 999 "
                         + pace)
        assert (run["received"], run["invalid"], run["path"]) == (300, 0, "tcp")
    for other in others:
        other.close()


def test_tcp_without_a_reflector_says_what_to_start(local):
    target = local.reflect_on_loopback().target
    assert "reflect --path tcp" in local.run("ping --path tcp", target, status=1).stderr
