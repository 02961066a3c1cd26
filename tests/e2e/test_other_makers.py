"""Far ends and senders that are not twohop."""
import re
import signal
import socket
import struct
import threading
import time

import pytest
from scapy.layers.inet import IP, TCP
from scapy.utils import wrpcap

from support.hosts import finish
from support.stamp_peer import ntp_now, peer, stamp_reply, twamp_light_reply
from support.twamp_server import answers, server


def as_capture(talk):
    """The conversation as TCP segments to port 862, after their handshake."""
    def segment(from_client, flags, payload=b""):
        ends = [("192.0.2.2", 862), ("192.0.2.1", 40000)]
        (source, sport), (target, dport) = ends[from_client], ends[not from_client]
        packet = IP(src=source, dst=target) / TCP(sport=sport, dport=dport, flags=flags,
                                                  seq=sent[from_client], ack=sent[not from_client])
        sent[from_client] += len(payload) + ("S" in flags)
        return packet / payload

    sent = [0, 0]
    wrpcap("talk.pcap", [segment(True, "S"), segment(False, "SA"), segment(True, "A")]
           + [segment(from_client, "PA", message) for from_client, message in talk])


def test_twamp_control_as_wireshark_decodes_it(local):
    with peer(twamp_light_reply) as (target, requests):
        with server(answers(int(target.split(":")[1]))) as (control, talk):
            run = local.ping(f"{control} --protocol twamp -c 20 -s 100 --dscp 46 --timeout 2s")
    assert (run["received"], run["conditions"]["target"]) == (20, target)
    assert {(len(request), any(request[14:])) for request in requests} == {(100, False)}
    as_capture(talk)
    decoded = local.shell("tshark -r talk.pcap -O twamp.control")
    for line in ("Mode: 1", "Request-TW-Session (5)", "IP Version: 4", "Padding Length: 86",
                 "Sender Port: " + run["conditions"]["source"].split(":")[1],
                 "Sender Address: 127.0.0.1", "Receiver Address: 127.0.0.1", "Timeout: 2.0000",
                 "Type-P Descriptor: 0x2e000000", "Start-Sessions (2)", "Stop-Sessions (3)",
                 "Number of Sessions: 1"):
        assert line in decoded, decoded
    assert "Malformed" not in decoded


@pytest.mark.parametrize("step, message, words", [
    (0, bytes(64), "offers no mode"),
    (0, struct.pack("!12xI48x", 6), "demands authentication"),
    (0, b"SSH-2.0-OpenSSH_9.2p1 " * 3, "does not speak TWAMP-Control"),
    (0, bytes(10), "stalled"),
    (1, struct.pack("!15xB32x", 1), "refused the connection"),
    (2, b"\5" + bytes(47), "refused the session: a temporary limit"),
    (2, b"\xee" * 48, "does not speak TWAMP-Control"),
    (3, b"\2" + bytes(31), "refused to start"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_twamp_server_that_will_not_serve_gets_a_clear_error(local, step, message, words):
    with server(answers(9)[:step] + [(message, 1)]) as (control, _):
        assert words in local.run(f"ping {control} --protocol twamp", status=1).stderr


def test_udp_echo_gives_the_round_trip_alone(local):
    with peer(lambda data: data) as (target, _):
        result = local.json(f"ping {target} --protocol echo -c 30")
    run = result["runs"][0]
    assert (run["received"], run["network_rtt"], run["stamps"]["t3"]) == (30, None, None)
    assert result["warnings"] == []


def test_ptp_format_counts_tai(local):
    def answer(data):
        tai = struct.pack("!II", *divmod(time.time_ns() + 37 * 10**9, 10**9))
        reply = stamp_reply(data)
        return reply[:4] + tai + b"\xc0\x01" + reply[14:16] + tai + reply[24:]

    with peer(answer) as (target, _):
        result = local.json(f"skew {target} --count 50 --warmup 4")
    segment = result["clock"]["segments"][0]
    assert segment["offset_low_ns"] <= 0 <= segment["offset_high_ns"]
    assert "TAI" in " ".join(result["warnings"])


def test_reply_from_another_address_is_named(local):
    with socket.socket(type=socket.SOCK_DGRAM) as heard, \
            socket.socket(type=socket.SOCK_DGRAM) as other:
        heard.bind(("127.0.0.1", 0))
        other.bind(("127.0.0.2", 0))
        heard.settimeout(0.05)
        sender = local.start(f"ping 127.0.0.1:{heard.getsockname()[1]}")
        while sender.poll() is None:
            try:
                data, source = heard.recvfrom(2000)
                other.sendto(stamp_reply(data), source)
            except socket.timeout:
                pass
    assert "another address, 127.0.0.2" in sender.stderr.read()


def test_reflector_that_restarts_with_user_stamps_is_not_believed(local):
    first = local.reflect_on_loopback()
    sender = local.start(f"ping {first.target} --rate 100 --duration 2s --warmup 4 --json")
    time.sleep(0.6)
    before = finish(first)["answered"]
    after = local.reflect(f"--bind 127.0.0.1 --port {first.port} --stamps user")
    result = finish(sender, None)
    assert 0 < result["runs"][0]["network_rtt"]["count"] < before
    assert finish(after)["answered"] > 0 and "restarts" in " ".join(result["warnings"])


@pytest.fixture(params=["udp", "uring"])
def client(local, request):
    reflector = local.reflect_on_loopback(f"--path {request.param}")
    with socket.socket(type=socket.SOCK_DGRAM) as connection:
        connection.connect(("127.0.0.1", reflector.port))
        connection.settimeout(5)
        yield connection, reflector


def probe(number, tlvs=b""):
    return struct.pack("!IQHH28x", number, int(ntp_now() * 2**32) % 2**64, 1, 7) + tlvs


def stop(process):
    process.send_signal(signal.SIGSTOP)
    while not re.search(r"\) T ", open(f"/proc/{process.pid}/stat").read()):
        time.sleep(0.01)


def test_plain_sender_sees_the_reflectors_stall_in_its_stamps(client):
    connection, reflector = client
    stop(reflector)
    connection.send(probe(0))
    threading.Timer(0.2, reflector.send_signal, [signal.SIGCONT]).start()
    t3, t2 = struct.unpack_from("!4xQ4xQ", connection.recv(100))
    assert (t3 - t2) / 2**32 > 0.19


@pytest.mark.parametrize("tlv, dscp", [(b"", 26), (struct.pack("!BBHI", 0x80, 4, 4, 10 << 26), 10)])
def test_reply_has_ttl_255_and_the_class_that_is_due(client, tlv, dscp):
    connection, _ = client
    receive_ttl = 12
    for option, value in ((socket.IP_RECVTOS, 1), (receive_ttl, 1), (socket.IP_TOS, 26 << 2 | 1)):
        connection.setsockopt(socket.SOL_IP, option, value)
    connection.send(probe(0, tlv))
    reply, control, _, _ = connection.recvmsg(100, 200)
    assert {kind: data[0] for _, kind, data in control} \
        == {socket.IP_TOS: dscp << 2, socket.IP_TTL: 255}
    assert reply[44:] == (tlv and struct.pack("!BBHI", 0, 4, 4, 10 << 26 | 26 << 20 | 1 << 18))


def test_session_has_one_numbering_and_a_new_test_starts_afresh(client):
    connection, _ = client
    follow_up = struct.pack("!BBH16x", 0x80, 7, 16)

    def numbers(*probes):
        return [connection.send(one) and int.from_bytes(connection.recv(100)[:4], "big")
                for one in probes]

    assert numbers(probe(50, follow_up), probe(51), probe(53, follow_up)) == [0, 1, 2]
    assert numbers(probe(10), probe(11, follow_up), probe(12)) == [10, 11, 12]
    assert numbers(probe(0, follow_up)) == [0]


def test_reflector_counts_what_its_socket_dropped(client):
    connection, reflector = client
    stop(reflector)
    for number in range(6000):
        connection.send(probe(number, bytes(1400)))
    reflector.send_signal(signal.SIGCONT)
    time.sleep(1)
    counts = finish(reflector)
    assert counts["dropped"] > 0 and counts["answered"] + counts["dropped"] == 6000
