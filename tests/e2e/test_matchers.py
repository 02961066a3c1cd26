"""Each protocol's pairing, on captures whose times are known."""
import csv
import io
import json
import struct
from pathlib import Path

import pytest
from scapy.layers.dns import DNS, DNSQR
from scapy.layers.inet import TCP, UDP
from scapy.layers.l2 import Dot1Q

from support.captures import pcap
from support.packets import echo, ether, ip, times
from support.stamp_peer import Request, stamp_reply

MS = 10**6


def read(local, packets, *options):
    Path("file").write_bytes(pcap([(round(ms * MS), ether() / packet) for ms, packet in packets]))
    return local.json("capture -r file", *options)


def udp(reply, port, payload, **fields):
    ports = (port, 40000) if reply else (40000, port)
    return ip(reply, **fields) / UDP(sport=ports[0], dport=ports[1]) / payload


def tcp(reply, flags, sequence, ack, payload=b"", port=80):
    ports = (port, 40000) if reply else (40000, port)
    return ip(reply) / TCP(sport=ports[0], dport=ports[1], flags=flags, seq=sequence % 2**32,
                           ack=ack % 2**32) / payload


def test_each_packet_twice_counts_once(local):
    request, reply = echo(False), echo(True)
    result = read(local, [(0, request), (0.01, request), (5, reply), (5.01, reply)])
    assert times(result, "icmp") == (1, 5 * MS, 5 * MS)
    assert (result["duplicates"], result["protocols"]["icmp"]["unanswered"]) == (2, 0)


def test_reply_before_its_request_is_counted_and_never_negative(local):
    result = read(local, [(1, echo(True, 1)), (2, echo(False, 1)),
                          (14, echo(True, 2)), (11, echo(False, 2)),
                          (22, echo(False, 3)), (21, echo(True, 3))])
    assert times(result, "icmp") == (1, 3 * MS, 3 * MS)
    assert (result["reversed"], result["reordered"]) == (2, 1)
    assert result["protocols"]["icmp"]["unanswered"] == 0


def test_state_expires_and_a_reused_number_starts_afresh(local):
    result = read(local, [(0, echo(False)), (5000, echo(False)), (5002, echo(True)),
                          (6000, echo(False, 2)), (9000, echo(True, 2))], "--timeout", "1s")
    assert times(result, "icmp") == (1, 2 * MS, 2 * MS)
    assert result["protocols"]["icmp"]["unanswered"] == 2


def test_flows_are_apart_by_vlan_and_the_worst_is_first(local):
    result = read(local, [(at, Dot1Q(vlan=vlan) / echo(reply)) for vlan in (1, 3, 2)
                          for reply, at in ((0, 0), (1, vlan))])
    assert [(flow["vlans"], flow["rtt"]["median_ns"]) for flow in result["flows"]] \
        == [([3], 3 * MS), ([2], 2 * MS), ([1], MS)]


def opened(start=2**32 - 150):
    return [(0, tcp(0, "S", start - 1, 0)), (1, tcp(1, "SA", 99, start)),
            (3, tcp(0, "A", start, 100))]


def data(at, first, last):
    return at, tcp(0, "PA", 2**32 - 150 + first, 100, bytes(last - first))


def ack(at, number):
    return at, tcp(1, "A", 100, 2**32 - 150 + number)


@pytest.mark.parametrize("packets, wanted", [
    ([data(10, 0, 100), data(11, 100, 200), ack(17, 200)], [6]),
    ([data(10, 0, 100), data(210, 0, 100), ack(217, 100), data(220, 100, 200), ack(225, 200)], [5]),
    ([data(10, 0, 100), data(11, 100, 200), ack(12, 0), data(50, 0, 100), ack(54, 200)], []),
    ([data(10, 100, 200), data(14, 0, 100), ack(19, 200)], []),
    ([data(10, 0, 100), data(11, 100, 200), data(14, 100, 200), ack(17, 100), ack(19, 200)], [7]),
    ([data(10, 0, 100), ack(14, 100), ack(15, 100), data(99, 99, 100), ack(100, 100)], [4]),
    ([ack(9, 100), data(10, 0, 100), ack(90, 100)], []),
], ids=["cumulative", "retransmitted", "behind a hole", "reordered", "before the doubt",
        "keep-alive", "ack first"])
def test_tcp_follows_karns_rule_across_a_wrap(local, packets, wanted):
    result = read(local, opened() + packets, "-o", "a.run")
    rows = list(csv.DictReader(io.StringIO(local.run("export a.run").stdout)))
    assert [int(row["rtt_ns"]) / MS for row in rows if row["label"] == "tcp_ack"] == [1, 2] + wanted
    assert times(result, "tcp_handshake") == (1, 3 * MS, 3 * MS)
    assert {run["label"]: run["rtt"] for run in local.json("stats a.run")["runs"]} \
        == {name: entry["rtt"] for name, entry in result["protocols"].items()}


def test_repeated_syn_is_not_timed_and_reused_ports_are(local):
    result = read(local, [(-1000, opened()[0][1])] + opened()
                  + [(at + 500, packet) for at, packet in opened(7000)])
    assert times(result, "tcp_handshake") == (1, 3 * MS, 3 * MS)


def routed(packet):
    copy = packet.copy()
    copy.ttl -= 1
    return copy


def test_routers_second_copies_are_no_retransmissions_even_in_pieces(local):
    request, reply = echo(False), echo(True)
    pieces = [(60, routed(data(0, 0, 50)[1])), (61, routed(data(0, 50, 100)[1]))]
    shake = [(at + hop / 10, routed(packet) if hop else packet)
             for at, packet in opened() for hop in (0, 1)]
    result = read(local, shake + [data(10, 0, 100), *pieces, ack(65, 100), (100, request),
                                  (150, routed(request)), (152, reply), (153, routed(reply))])
    assert times(result, "tcp_ack") == (3, MS, 55 * MS) and result["repeated"] == 0
    assert times(result, "icmp") == (1, 52 * MS, 52 * MS)
    assert (times(result, "tcp_handshake")[0], result["duplicates"]) == (1, 7)


def test_each_side_of_the_tap_has_its_own_figures(local):
    turns = [(at, tcp(*parts)) for turn in range(10) for at, parts in (
        (100 * turn + 10, (0, "PA", 1 + turn, 100 + turn, b"?")),
        (100 * turn + 11, (1, "PA", 100 + turn, 2 + turn, b"!")),
        (100 * turn + 41, (0, "A", 2 + turn, 101 + turn)))]
    for packets in (opened(1) + turns, turns):
        result = read(local, packets)
        row = result["protocols"]["tcp_ack"]
        assert (row["server_side"]["median_ns"], row["client_side"]["median_ns"]) == (MS, 30 * MS)
        assert "describes neither" in result["warnings"][0]


@pytest.mark.parametrize("packets, words", [
    ([((33 * n + 6 * reply) // 15.625 * 15.625, echo(reply, n))
      for n in range(40) for reply in (0, 1)], "ticks in steps of 15.6 ms"),
    ([(n, echo(False, n)) for n in range(20)], "one direction only"),
    ([(n, tcp(1, "A", 0, n)) for n in range(20)], "one direction only"),
    ([(100 * n + 37001 * reply, echo(reply, n)) for n in range(5) for reply in (0, 1)], "TAI"),
], ids=["coarse clock", "requests only", "replies only", "UTC and TAI"])
def test_fault_of_the_capture_is_diagnosed(local, packets, words):
    warning, = read(local, packets)["warnings"]
    assert words in warning


def dns(number, response, name="example.org"):
    return bytes(DNS(id=number, qr=response, qd=DNSQR(qname=name) if name else None))


def test_dns_pairs_by_question_too_and_leaves_out_multicast(local):
    result = read(local, [
        (0, udp(0, 53, dns(1, 0, "a.org"))), (10, udp(0, 53, dns(1, 0, "b.org"))),
        (20, udp(0, 53, dns(1, 0, "c.org"))), (23, udp(1, 53, dns(1, 1, None))),
        (30, udp(1, 53, dns(1, 1, "B.org")))]
        + [(40 + qr, udp(0, 5353, dns(0, qr), dst="224.0.0.251")) for qr in (0, 1)])
    assert times(result, "dns") == (2, 3 * MS, 20 * MS)
    assert result["protocols"]["dns"]["unanswered"] == 1


def test_dns_over_tcp_follows_the_stream(local):
    queries, answers = [b"".join(struct.pack("!H", len(dns(n, qr))) + dns(n, qr) for n in numbers)
                        for qr, numbers in ((0, (1, 2)), (1, (2, 1)))]
    result = read(local, [(0, tcp(0, "A", 0, 0, queries[:1], 53)),
                          (1, tcp(0, "A", 1, 0, queries[1:], 53)),
                          (4, tcp(1, "A", 0, 0, answers[:40], 53)),
                          (9, tcp(1, "A", 40, 0, answers[40:], 53))])
    assert times(result, "dns") == (2, 3 * MS, 8 * MS)


def test_dns_query_sent_again_is_timed_from_the_first(local):
    result = read(local, [(0, udp(0, 53, dns(1, 0))), (1000, udp(0, 53, dns(1, 0))),
                          (1005, udp(1, 53, dns(1, 1))), (2000, udp(0, 53, dns(2, 0)))])
    assert times(result, "dns") == (1, 1005 * MS, 1005 * MS)
    assert (result["repeated"], result["protocols"]["dns"]["unanswered"]) == (1, 1)


@pytest.mark.parametrize("modes", [(3, 4), (1, 2)])
def test_ntp_pairs_by_the_origin_timestamp(local, modes):
    def ntp(reply, origin, transmit):
        return udp(reply, 123, struct.pack("!B23xQ8xQ", 0x20 | modes[reply], origin, transmit))

    result = read(local, [(0, ntp(0, 0, 11)), (1, ntp(0, 0, 12)), (5, ntp(1, 12, 99))])
    assert times(result, "ntp") == (1, 4 * MS, 4 * MS)
    assert result["protocols"]["ntp"]["unanswered"] == 1


def test_stamp_is_found_on_any_port_and_other_traffic_is_not(local):
    probes = [bytes(Request(seq=number, ts=4e9 + number / 7)) for number in range(3)]
    result = read(local, [(0, udp(0, 20001, probes[0])), (10, udp(0, 20001, probes[1])),
                          (12, udp(1, 20001, stamp_reply(probes[1]))),
                          (20, udp(0, 5000, probes[2])), (30, udp(0, 7, b"abcd" * 20)),
                          (31, udp(1, 7, b"abcd" * 20))])
    assert times(result, "stamp") == (1, 2 * MS, 2 * MS)
    assert result["protocols"]["stamp"]["unanswered"] == 1


def test_private_protocol_is_paired_by_its_identifier(local):
    result = read(local, [(0, udp(0, 9000, b"ask:AAAA")), (1, udp(0, 9000, b"ask:BBBB")),
                          (3, udp(1, 9000, b"ans:BBBB..")), (7, udp(1, 9000, b"ans:AAAA")),
                          (8, udp(1, 9000, b"short"))], "--match", "port=9000,offset=4,length=4")
    assert times(result, "custom") == (2, 2 * MS, 7 * MS)


def rtps(participant, *parts):
    message = b"RTPS\2\1\1\x10" + bytes([participant] * 12) + b"".join(parts)
    return udp(participant != 1, 7411, message,
               **({"src": f"192.0.2.{participant}"} if participant > 2 else {}))


def sample(number, ns, order="<"):
    flag = int(order == "<")
    fraction = -(-(ns << 32) // 10**9)
    return (struct.pack(order + "BBHII", 9, flag, 8, 1800000000, fraction)
            + struct.pack(order + "BBHHH4x4sII", 0x15, flag | 4, 28, 0, 16, b"\0\0\1\2", 0, number)
            + b"\0\1\0\0" + struct.pack("<I", ns // 100))


def acknack(base):
    return (struct.pack("<BBH", 0x0E, 1, 12) + bytes([1] * 12)
            + struct.pack("<BBH4s4s4I", 6, 1, 24, b"\0\0\1\7", b"\0\0\1\2", 0, base, 0, 1))


def test_rtps_sample_is_timed_to_each_echo_and_apart_to_its_acknack(local):
    result = read(local, [
        (0, rtps(1, sample(1, 101))), (2, rtps(2, sample(50, 101, ">"))),
        (3, rtps(3, sample(70, 100))), (9, rtps(2, sample(50, 101))),
        (20, rtps(1, sample(2, 201))), (31, rtps(2, acknack(3))), (60, rtps(2, acknack(3)))])
    assert times(result, "rtps") == (2, 2 * MS, 3 * MS)
    assert result["protocols"]["rtps"]["unanswered"] == 1
    assert times(result, "rtps_acknack") == (1, 11 * MS, 11 * MS)


def test_rtps_responses_ahead_of_their_samples_are_timed(local):
    result = read(local, [(2, rtps(2, sample(50, 101))), (0, rtps(1, sample(1, 101))),
                          (31, rtps(2, acknack(3))), (20, rtps(1, sample(2, 201)))])
    assert times(result, "rtps") == (1, 2 * MS, 2 * MS)
    assert times(result, "rtps_acknack") == (1, 11 * MS, 11 * MS)


def test_periods_add_up_to_the_whole(local):
    read(local, [(number * 100 + reply, echo(reply, number))
                 for number in range(25) for reply in (0, 1)])
    *periods, whole = map(json.loads, local.run("capture -r file --report-every 1s --json")
                          .stdout.splitlines())
    assert [times(period, "icmp")[0] for period in periods] == [10, 10, 5]
    assert times(whole, "icmp")[0] == 25
