"""The wire format against scapy's STAMP layer, and the reflector's manners."""
import random
import socket
import struct

import pytest

from support.hosts import FAR, finish
from support.stamp_peer import Reply, Request, ntp_now, peer, stamp_reply, twamp_light_reply


@pytest.fixture(params=["udp", "uring"])
def client(local, request):
    reflector = local.reflect_on_loopback(f"--path {request.param}")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as connection:
        connection.connect(("127.0.0.1", reflector.port))
        connection.settimeout(5)
        yield connection, reflector


def exchange(connection, request):
    connection.send(request)
    return connection.recv(65536)


def test_reflector_answers_scapy(client):
    connection, _ = client
    connection.setsockopt(socket.SOL_IP, socket.IP_TTL, 77)
    before = ntp_now()
    request = bytes(Request(seq=1234, ssid=99, ts=before))
    data = exchange(connection, request)
    reply = Reply(data)
    assert (len(data), reply.seq, reply.seq_sender, reply.ssid) == (44, 1234, 1234, 99)
    assert data[28:38] == request[4:14]
    assert reply.ttl_sender == 77
    assert reply.err_estimate.multiplier > 0
    assert before - 1e-5 <= reply.ts_rx <= reply.ts <= ntp_now() + 1e-5


def test_sender_speaks_to_scapy(local):
    before = ntp_now()
    with peer(stamp_reply) as (target, requests):
        run = local.ping(f"{target} --count 50 --size 100")
    assert (run["received"], run["invalid"], run["network_rtt"]["count"]) == (50, 0, 50)
    parsed = [Request(data[:44]) for data in requests]
    assert [request.seq for request in parsed] == list(range(150))
    assert {len(data) for data in requests} == {100}
    assert len({request.ssid for request in parsed} - {0}) == 1
    assert all(request.mbz == 0 and before < request.ts < ntp_now() for request in parsed)


def test_sender_speaks_to_twamp_light(local):
    with peer(twamp_light_reply) as (target, _):
        result = local.json(f"ping {target} --count 50")
    assert result["runs"][0]["received"] == 50
    assert any("t3 equal to t2" in warning for warning in result["warnings"])


def test_an_echo_service_is_not_taken_for_a_reflector(local):
    with peer(lambda data: data) as (target, _):
        assert "none a STAMP reply" in local.run("ping", target, status=1).stderr


@pytest.mark.parametrize("size", [14, 41, 44, 45, 47, 1472, 65507])
def test_reply_is_as_long_as_its_request(client, size):
    request = bytes(Request(seq=5)).ljust(size, b"\0")[:size]
    assert len(exchange(client[0], request)) == max(size, 44)


def test_follow_up_gives_the_departure_of_the_previous_reply(client):
    tlvs = struct.pack("!BBH16xBBH4x", 0x80, 7, 16, 0x80, 3, 4)
    first, second = [exchange(client[0], bytes(Request(seq=n, ssid=7)) + tlvs) for n in (10, 11)]
    flags, _, _, sequence, departure, method = struct.unpack("!BBHIQB", second[44:61])
    assert (flags, sequence, method) == (0, Reply(first[:44]).seq, 2)
    assert struct.unpack("!Q", first[4:12]) < (departure,) < struct.unpack("!Q", second[16:24])
    assert (second[64], second[69], second[71]) == (0, 2, 2)


def cpu_ticks(process):
    fields = open(f"/proc/{process.pid}/stat").read().split()
    return int(fields[13]) + int(fields[14])


def test_garbage_leaves_the_reflector_answering_and_idle(client, local):
    connection, reflector = client
    noise = random.Random(1)
    for size in [0, 1, 13, 65507] + [noise.randrange(200) for _ in range(300)]:
        connection.send(noise.randbytes(size))
    before = cpu_ticks(reflector)
    assert local.ping(f"{reflector.target} --count 5 --rate 5")["received"] == 5
    assert cpu_ticks(reflector) - before < 40


def test_forged_packet_cannot_set_two_reflectors_talking(hosts):
    near, far = hosts
    first, second = near.reflect(), far.reflect()
    near.shell("/usr/bin/python3 -c 'import socket, struct;"
               "raw = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_UDP);"
               f'raw.sendto(struct.pack("!4H44x", 862, 862, 52, 0), ("{FAR}", 0))\'; sleep 0.3')
    assert [(result["answered"], result["ignored"]) for result in map(finish, (first, second))] \
        == [(0, 1), (1, 0)]


@pytest.mark.parametrize("path", ["udp", "uring"])
def test_reply_leaves_from_the_address_that_was_probed(hosts, path):
    near, far = hosts
    far.address("b0", 3)
    far.reflect(f"--path {path}")
    for host in (FAR, "192.0.2.3", "2001:db8::2", "[2001:db8::3]:862"):
        assert near.ping(f"{host} --count 20")["received"] == 20


def resident_kb(process):
    return int(open(f"/proc/{process.pid}/statm").read().split()[1]) * 4


def test_many_senders_share_one_reflector_in_bounded_memory(client, local):
    connection, reflector = client
    senders = [local.start(f"ping {reflector.target} --json --count 500 --rate 500")
               for _ in range(6)]
    assert [finish(sender, None)["runs"][0]["received"] for sender in senders] == [500] * 6
    before = resident_kb(reflector)
    for ssid in range(1, 30000):
        exchange(connection, struct.pack("!14xH28xBBH16x", ssid, 0x80, 7, 16))
    assert resident_kb(reflector) - before < 500
