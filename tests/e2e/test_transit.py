"""One-way delay between two capture points."""
import struct
from pathlib import Path

import pytest
from scapy.layers.inet import ICMP, TCP

from support import clocks
from support.captures import START_NS, pcap, section
from support.hosts import FAR
from support.packets import ether, ip


def datagram(number, reply, ttl=64, client=1):
    ends = [bytes([192, 0, 2, client]), bytes([192, 0, 2, 2])][::-1 if reply else 1]
    ports = [40000 + client, 9000][::-1 if reply else 1]
    return (bytes(12) + struct.pack("!HHHIBBH", 0x0800, 0x4500, 68, 0, ttl, 17, client)
            + b"".join(ends) + struct.pack("!4HQ32x", *ports, 48, client, 2 * number + reply))


def points(table, routed=False, replies=True):
    first, second = [], []
    for number, (t1, t2, t3, t4) in enumerate((table - START_NS).tolist()):
        first.append((t1, datagram(number, 0)))
        second.append((t2, datagram(number, 0, 64 - routed, 1 + 8 * routed)))
        if replies:
            second.append((t3, datagram(number, 1, 64, 1 + 8 * routed)))
            first.append((t4, datagram(number, 1, 64 - routed)))
    return first, second


def transit(local, first, second, *options, snap=65535):
    Path("a").write_bytes(pcap(first))
    Path("b").write_bytes(pcap(second, snap=snap))
    return local.json("transit a b", *options)


@pytest.mark.parametrize("routed", [False, True], ids=["switched", "through NAT"])
@pytest.mark.parametrize("offset_ns", [3_000_000, -10**18])
def test_planted_offset_and_drift_are_recovered(local, routed, offset_ns):
    first, second = points(clocks.exchanges(3000, offset_ns), routed)
    result = transit(local, first[:-5], second[:100] + second[103:], "-o", "a.run", snap=60)
    segment, = result["clock"]["segments"]
    assert (result["matched"], result["only_first"], result["only_second"]) == (5992, 3, 5)
    assert segment["drift_ppm"] == pytest.approx(50, abs=0.01)
    assert abs(segment["offset_ns"] - offset_ns) < 300
    for name in ("forward", "reverse"):
        assert result[name]["median_ns"] == pytest.approx(30545, abs=600)
    saved, = local.json("stats a.run")["runs"]
    assert (saved["clock"], saved["forward"]) == (result["clock"], result["forward"])


def test_one_clock_gives_plain_delays(local):
    table = clocks.exchanges(500, 0, 0, forward_ns=90000)
    first, second = points(table)
    Path("both").write_bytes(section([1, 1], [(0, *pair) for pair in first]
                                     + [(1, *pair) for pair in second]))
    for result in (local.json("transit both"), local.json("transit both:0 both:1"),
                   transit(local, first, second, "--synchronised")):
        assert result["forward"]["min_ns"] == (table[:, 1] - table[:, 0]).min()
        assert result["reverse"]["max_ns"] == (table[:, 3] - table[:, 2]).max()
        assert result["warnings"] == []
    assert local.json("transit both:1 both:0")["reverse"] == result["forward"]


def test_merged_file_with_two_clocks_is_found_out(local):
    first, second = points(clocks.exchanges(500))
    Path("both").write_bytes(section([1, 1], [(0, *pair) for pair in first]
                                     + [(1, *pair) for pair in second]))
    result = local.json("transit both")
    assert "two clocks" in result["warnings"][0] and result["reverse"]["min_ns"] > 24000


@pytest.mark.parametrize("names, direction, sign", [("a b", "forward", 1), ("b a", "reverse", -1)])
def test_one_direction_gives_drift_and_variation_and_no_offset(local, names, direction, sign):
    transit(local, *points(clocks.exchanges(), replies=False))
    result = local.json(f"transit {names}")
    segment, = result["clock"]["segments"]
    assert segment["drift_ppm"] == pytest.approx(50 * sign, abs=0.01)
    assert segment["offset_ns"] is None
    assert result[direction]["median_ns"] == pytest.approx(5545, abs=500)
    assert "offset cannot be known" in " ".join(local.run(f"transit {names}").stdout.split())


def test_tcp_and_echo_survive_nat_and_lookalikes_are_not_guessed(local):
    def packets(address, port, delay_ns):
        segments = [ip(src=address, id=n) / TCP(sport=port, seq=n) for n in range(20)]
        others = [ip(src=address, id=3) / ICMP(id=port, seq=n) for n in (1, 2, 2)]
        return [(at * 10**7 + delay_ns, ether() / packet)
                for at, packet in enumerate(segments + others)]

    result = transit(local, packets("10.0.0.1", 1, 0), packets("192.0.2.9", 2, 500),
                     "--synchronised")
    assert (result["matched"], result["ambiguous"], result["forward"]["max_ns"]) == (21, 4, 500)


def test_two_real_captures_of_one_run_with_a_planted_clock(hosts):
    near, far = hosts
    far.reflect()
    stops = [near.record("a0", "a", "udp"), far.record("b0", "b", "udp")]
    near.ping(f"{FAR} --rate 500 --count 2000 --warmup 0 --stamps user")
    for stop in stops:
        stop()
    data, at, first_ns = bytearray(Path("b").read_bytes()), 24, None
    while at < len(data):
        seconds, ns, size = struct.unpack_from("<3I", data, at)
        ns += seconds * 10**9
        first_ns = first_ns or ns
        struct.pack_into("<2I", data, at, *divmod(ns + 7 * 10**9 - (ns - first_ns) // 25000, 10**9))
        at += 16 + size
    Path("b").write_bytes(data)
    result = near.json("transit a b")
    segment = result["clock"]["segments"][0]
    assert (result["forward"]["count"], result["reverse"]["count"]) == (2000, 2000)
    assert segment["drift_low_ppm"] <= -40 <= segment["drift_high_ppm"]
    assert segment["drift_ppm"] == pytest.approx(-40, abs=1)
    assert segment["offset_low_ns"] <= 7 * 10**9 <= segment["offset_high_ns"]
