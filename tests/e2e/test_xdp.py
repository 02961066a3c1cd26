"""The xdp path and the in-kernel reflector, on veth."""
import json
import signal
import struct
import sys
import time
from pathlib import Path

import pytest
from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6
from scapy.utils import rdpcap

from support.hosts import FAR, TWOHOP, finish, needs_xdp, wait_for

pytestmark = needs_xdp
FAR6 = "2001:db8::2"
MARGIN_NS = 1_000_000
USES = ["--path xdp -i b0", "--in-kernel -i b0"]

# Sends each line of hexadecimal from the given port, and prints each reply likewise.
CLIENT = """
import socket, sys
target, port = sys.argv[1], int(sys.argv[2])
client = socket.socket(socket.AF_INET6 if ":" in target else socket.AF_INET, socket.SOCK_DGRAM)
client.bind(("", port))
client.settimeout(0.3)
for line in open("requests"):
    client.sendto(bytes.fromhex(line), (target, 862))
try:
    while True:
        print(client.recv(70000).hex())
except TimeoutError:
    pass
"""


def exchange(host, target, requests, port=40000):
    Path("requests").write_text("".join(request.hex() + "\n" for request in requests))
    output = host.spawn([sys.executable, "-c", CLIENT, target, str(port)]).communicate()[0]
    return [bytes.fromhex(line) for line in output.split()]


def probe(number, *tlvs):
    return struct.pack("!IQHH28x", number, 1 << 62, 1, 7) + b"".join(tlvs)


def tlv(kind, value=b""):
    return struct.pack("!BBH", 0x80, kind, len(value)) + value


def has_program(host, name):
    return "xdp" in json.loads(host.shell(f"ip -j link show {name}"))[0]


@pytest.mark.parametrize("options", [
    FAR, f"{FAR6} --wait block", f"{FAR} --wait sleep=100us --dscp EF", f"{FAR} --size 9000",
    f"{FAR6} --size 65000 --wait block"])
def test_xdp_at_both_ends(hosts, options):
    near, far = hosts
    run = near.ping(f"{options} --path xdp -c 50 --warmup 5 --via", far.via)
    assert (run["received"], run["network_rtt"]["count"]) == (50, 50)
    assert run["conditions"]["mode"] == "copy" and run["hops"] == {"forward": 0, "reverse": 0}
    assert not has_program(near, "a0") and not has_program(far, "b0")


def test_every_queue_is_served_and_other_traffic_goes_on(new_host):
    near, far = new_host(), new_host()
    near.shell(f"ip link add a0 up numtxqueues 8 numrxqueues 8 type veth peer name b0 netns "
               f"{far.holder.pid} numtxqueues 8 numrxqueues 8")
    far.shell("ip link set b0 up")
    near.address("a0", 1)
    far.address("b0", 2)
    reflector = far.reflect("--path xdp:block -i b0")
    far.reflect("--port 8620")
    far.reflect("--path tcp")
    for target in (FAR, FAR6):
        assert near.ping(f"{target} --flows 32 -c 320")["received"] == 320
    for other in (f"{FAR}:8620 --size 5000", f"{FAR} --path tcp", f"{FAR} --protocol icmp"):
        assert near.ping(other + " -c 10")["received"] == 10
    assert 640 <= finish(reflector)["answered"] < 900


def test_xdp_goes_through_a_router_and_hears_its_errors(new_host):
    near, router, far = new_host(), new_host(), new_host()
    near.connect("a0", router, "r0")
    far.connect("b0", router, "r1")
    router.shell("ip address add 192.0.2.2/24 dev r0; ip address add 198.51.100.1/24 dev r1;"
                 "ip link set r1 mtu 1300; echo 1 >/proc/sys/net/ipv4/ip_forward")
    near.shell("ip address add 192.0.2.1/24 dev a0; ip route add default via 192.0.2.2")
    far.shell("ip link set b0 mtu 1300; ip address add 198.51.100.2/24 dev b0;"
              "ip route add default via 198.51.100.1")
    assert "refused" in near.run("ping 198.51.100.2 --path xdp", status=1).stderr
    far.reflect()
    passer = router.reflect("--in-kernel -i r0")
    run = near.ping("198.51.100.2 --path xdp:block --size 1400 -c 20 --warmup 5")
    assert (run["received"], run["hops"]["forward"]) == (20, 1) and run["conditions"]["fragmented"]
    assert near.ping("198.51.100.2 -c 20")["received"] == 20
    assert finish(passer)["answered"] == 0


def test_a_stream_on_xdp_is_counted(hosts):
    near, far = hosts
    result = near.json(f"throughput {FAR} --path xdp -c 3000 --rate 20k --via", far.via)
    assert (result["send_method"], result["receivers"][0]["received"]) == ("xdp_ring", 3000)


@pytest.mark.parametrize("options", [FAR, f"{FAR6} --dscp EF --size 1400",
                                     f"{FAR} --short-reply --size 999", f"{FAR} --size 45"])
def test_in_kernel_replies_have_its_stamps(hosts, options):
    near, far = hosts
    reflector = far.reflect("--in-kernel -i b0")
    result = near.json(f"ping {options} -c 100")
    run = result["runs"][0]
    assert (run["stamps"]["t2"], run["stamps"]["t3"]) == ("kernel", "kernel")
    assert run["network_rtt"]["count"] == 100 and run["conditions"]["far_in_kernel"]
    assert any("sender's CPU" in warning for warning in result["warnings"])
    assert run["dscp"] in (None, {"sent": 46, "at_far_end": 46, "returned": 46})
    counts = finish(reflector)
    assert counts["answered"] == counts["answered_in_kernel"] >= 200


def test_in_kernel_clock_and_the_way_of_a_loss(hosts):
    near, far = hosts
    far.reflect("--in-kernel -i b0")
    clock = near.json(f"skew {FAR} --rate 1000 --duration 300ms")["clock"]["segments"][0]
    assert -MARGIN_NS < clock["offset_low_ns"] <= 0 <= clock["offset_high_ns"] < MARGIN_NS
    near.shell("nft 'add table ip t; add chain ip t c { type filter hook input priority 0; };"
               "add rule ip t c udp sport 862 numgen inc mod 50 == 30 drop'")
    run = near.ping(f"{FAR} -c 100 --warmup 10 --timeout 50ms")
    assert (run["lost_forward"], run["lost_reverse"]) == (0, 2)


@pytest.mark.parametrize("target", [FAR, FAR6])
def test_in_kernel_answers_as_the_ordinary_reflector_does(hosts, target):
    near, far = hosts
    near.shell("ethtool -K a0 tx off")
    requests = [probe(n) + bytes(n) for n in range(9)] + [
        probe(20, tlv(1, bytes(range(199)) * 6)), probe(21, tlv(4, b"\xb8\0\0\0"), tlv(1, b"abc")),
        probe(22, tlv(251), tlv(1, b"x" * 300)), probe(23, tlv(99, b"what")),
        probe(24, tlv(1, b"long")[:-1]), probe(25)[:14], probe(26, tlv(1, bytes(3000)))]
    replies = []
    for options in ("", "--in-kernel -i b0"):
        reflector = far.reflect("--stamps user " + options)
        stop = near.record("a0", "a.pcap", "udp src port 862")
        replies.append(sorted(reply[:4] + reply[12:16] + reply[24:]
                              for reply in exchange(near, target, requests)))
        stop()
        counts = finish(reflector)
    assert replies[0] == replies[1] and len(replies[0]) == len(requests)
    assert (counts["answered"], counts["answered_in_kernel"]) == (16, 12)
    packets = [frame.payload for frame in rdpcap("a.pcap")
               if int.from_bytes(bytes(frame[UDP].payload)[:4], "big") < 23]
    assert len(packets) == 12
    for packet in packets:
        afresh = packet.copy()
        del afresh[UDP].chksum
        if IPv6 not in afresh:
            del afresh[IP].chksum
        assert bytes(afresh) == bytes(packet)


def test_in_kernel_makes_no_loop_and_no_larger_reply(hosts):
    near, far = hosts
    reflector = far.reflect("--in-kernel -i b0")
    reply, = exchange(near, FAR, [probe(1)])
    assert len(reply) == 44
    assert exchange(near, FAR, [reply, b"junk"]) == exchange(near, FAR, [probe(2)], port=7) == []
    counts = finish(reflector)
    assert (counts["answered"], counts["ignored"]) == (1, 3)


def test_in_kernel_and_ordinary_replies_share_one_rate_limit(hosts):
    near, far = hosts
    reflector = far.reflect("--in-kernel -i b0 --max-rate 100")
    start = time.monotonic()
    flood = exchange(near, FAR, [probe(1), probe(2, tlv(99))] * 200)
    assert 100 <= len(flood) <= 100 + 100 * (time.monotonic() - start - 0.3)
    assert len(exchange(near, FAR6, [probe(3)] * 50)) == 50
    counts = finish(reflector)
    assert counts["answered"] + counts["limited"] == 450 and counts["answered_in_kernel"] > 50


def test_keys_and_fragments_go_to_the_ordinary_reflector(hosts):
    near, far = hosts
    Path("key").write_text("ab" * 16)
    for options in ("--size 4000", "--key-file key"):
        run = near.ping(f"{FAR} -c 20 --far-in-kernel {options} --via", far.via)
        assert run["network_rtt"]["count"] == 20 and not run["conditions"]["far_in_kernel"]


@pytest.mark.parametrize("use", USES)
def test_another_program_is_not_replaced_and_none_outlives_sigkill(hosts, use):
    near, far = hosts
    reflector = far.reflect(use)
    for other in USES:
        assert "already has an XDP program" in far.run("reflect --port 0 " + other, status=1).stderr
    assert near.ping(f"{FAR} -c 5")["received"] == 5
    reflector.send_signal(signal.SIGKILL)
    wait_for(lambda: not has_program(far, "b0"))


@pytest.mark.parametrize("use", USES)
def test_a_missing_privilege_or_interface_is_named(hosts, use):
    far = hosts[1]
    process = far.spawn(f"setpriv --bounding-set=-all {TWOHOP} reflect --port 0 {use}".split())
    assert "CAP_BPF" in process.communicate()[1] and process.returncode == 1
    assert "name it with -i" in far.run("reflect " + use.replace("-i b0", ""), status=2).stderr
    assert "Ethernet" in far.run("reflect " + use.replace("b0", "lo"), status=2).stderr


def test_hardware_stamps_that_the_driver_never_gives_are_not_used(hosts):
    near, far = hosts
    Path("switch").write_bytes(bytes(12))
    near.preload("fake-kernel-nic", FAKE_SWITCH=str(Path("switch").resolve()), FAKE_NIC="")
    far.reflect("--stamps user")
    result = near.json(f"ping {FAR} --path xdp:block -c 20")
    run = result["runs"][0]
    assert (run["received"], run["stamps"]["t4"]) == (20, "user")
    assert run["conditions"]["hardware_self_test"]["sender"]["receive"] in ("missing",
                                                                            "unsupported")


def test_compare_has_a_row_for_each(hosts):
    near, far = hosts
    runs = near.json(f"compare {FAR} --paths udp,udp+in-kernel,xdp:block+in-kernel -c 50 "
                     "--rounds 2 --via", far.via)["runs"]
    assert [(run["label"], run["conditions"]["far_in_kernel"], run["received"]) for run in runs] \
        == [("udp", False, 100), ("udp+in-kernel", True, 100), ("xdp:block+in-kernel", True, 100)]
