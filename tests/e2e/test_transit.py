"""One-way delay between two capture points."""
import struct
from pathlib import Path

import numpy
import pytest
from scapy.layers.inet import ICMP, TCP, UDP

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


def carrying(payload, identifier, reply=False):
    ports = {"sport": 7, "dport": 5000} if reply else {"sport": 5000, "dport": 7}
    return bytes(ether() / ip(reply, id=identifier) / UDP(**ports) / payload)


def merged(kind, pieces_in_each, delay_ns):
    """Sixty pieces of 100 bytes, which leave in sixes and arrive as told."""
    stream = b"".join(b"%100d" % number for number in range(60))[::-1]
    for first in range(0, 60, pieces_in_each):
        payload = stream[100 * first:100 * (first + pieces_in_each)]
        packet = carrying(payload, first) if kind == "udp" else \
            ether() / ip(id=first) / TCP(flags="A", seq=2**31 + 100 * first, ack=1) / payload
        yield first // 6 * 10**6 + delay_ns, packet


@pytest.mark.parametrize("kind", ["tcp", "udp"])
@pytest.mark.parametrize("at_first, at_second, passages", [(6, 1, 60), (1, 6, 60), (3, 2, 40)])
def test_packets_merged_by_offloads_are_matched_piece_by_piece(local, kind, at_first, at_second,
                                                               passages):
    result = transit(local, merged(kind, at_first, 0), merged(kind, at_second, 5000),
                     "--synchronised", snap=100)
    assert (result["matched"], result["only_first"], result["only_second"]) == (passages, 0, 0)
    assert (result["forward"]["min_ns"], result["forward"]["max_ns"]) == (5000, 5000)


def test_lost_piece_shifts_no_other(local):
    second = list(merged("udp", 1, 5000))
    result = transit(local, merged("udp", 6, 0), second[:8] + second[9:], "--synchronised")
    assert (result["matched"], result["forward"]["max_ns"]) == (55, 5000)


def test_bytes_sent_twice_are_not_guessed(local):
    first = list(merged("tcp", 6, 0))
    again = (10**8, ether() / ip(id=999) / TCP(flags="A", seq=2**31, ack=1) / bytes(600))
    result = transit(local, first + [again], merged("tcp", 1, 5000), "--synchronised")
    assert (result["matched"], result["ambiguous"]) == (54, 8)


@pytest.mark.parametrize("numbered", [True, False], ids=["by IP identifier", "by order"])
def test_repeating_content_in_captures_that_partly_overlap(local, numbered):
    sent = [(n * 10**6, carrying(bytes([n % 200]) * 20, n * numbered)) for n in range(350)]
    result = transit(local, sent[:190], [(ns + 700, data) for ns, data in sent[160:]],
                     "--synchronised")
    assert (result["matched"], result["forward"]["max_ns"]) == (30, 700)
    assert "15.8% of the packets" in result["warnings"][-1]


def test_biased_share_is_said(local):
    def packets(delay_ns):
        payloads = [b"%d" % n if n % 4 else b"%999d" % (n + delay_ns) for n in range(40)]
        return [(n * 10**6 + delay_ns, carrying(payloads[n], n)) for n in range(40)]

    assert "small ones" in transit(local, packets(0), packets(77), "--synchronised")["warnings"][0]


def test_echo_is_told_from_its_request(local):
    def packets(times):
        return [(n * 10**6 + times[reply], carrying(b"%d" % n, 0, reply))
                for n in range(20) for reply in (0, 1)]

    result = transit(local, packets((0, 900)), packets((300, 400)), "--synchronised")
    assert (result["forward"]["max_ns"], result["reverse"]["min_ns"]) == (300, 500)


@pytest.mark.parametrize("replies", [True, False])
def test_growing_queue_is_no_drift(local, replies):
    table = clocks.exchanges(1000, drift_ppm=30)
    table[:, 1:] += numpy.arange(1000)[:, None] * 100_000
    first, second = points(table, replies=replies)
    result = transit(local, sorted(first), second)
    segment, = result["clock"]["segments"]
    assert segment["drift_ppm"] == (pytest.approx(30, abs=1) if replies else None)
    assert result["forward"]["median_ns"] == pytest.approx(50e6, rel=0.01)
    assert any("queue" in warning for warning in result["warnings"])


def test_point_can_be_rotated_files(local):
    first, second = points(clocks.exchanges(300))
    whole = transit(local, first, second)
    Path("far").mkdir()
    names = []
    for stem, packets in (("near.pcap", first), ("far/x", second)):
        for number in range(12):
            Path(f"{stem}{number}").write_bytes(pcap(packets[50 * number:50 * number + 50]))
        names += sorted(f"{stem}{number}" for number in range(12))
    for words in (["near.pcap*", "far"], names):
        assert local.json("transit", *words)["forward"] == whole["forward"]
    assert "not clear" in local.run("transit a b far/x0", status=2).stderr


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
