"""--allow, --max-rate, authenticated mode against Python's hmac, and giving up root."""
import hmac
import socket
import struct
import time
from pathlib import Path

import pytest

from support.hosts import FAR, finish, needs_dpdk, needs_xdp
from support.stamp_peer import ntp_now, peer

KEY = bytes(range(32))
FOLLOW_UP = b"\x80\x07\x00\x10" + bytes(16)


@pytest.fixture(autouse=True)
def key_file(own_directory):
    Path("key").write_text(KEY.hex() + "\n")


def digest(data, key=KEY):
    return hmac.digest(key, data, "sha256")[:16]


def now():
    return struct.pack("!Q", int(ntp_now() * 2**32))


def request_of(sequence, key=KEY):
    base = struct.pack("!I12x8sHH68x", sequence, now(), 1, 77)
    return base + digest(base, key)


def client_of(reflector, source="127.0.0.1"):
    connection = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    connection.bind((source, 0))
    connection.connect(("127.0.0.1", reflector.port))
    connection.settimeout(5)
    return connection


def test_reflector_answers_only_what_is_authentic(local):
    reflector = local.reflect_on_loopback("--key-file key")
    request = request_of(9)
    forged = [request[:at] + bytes([request[at] ^ 1]) + request[at + 1:] for at in range(112)]
    with client_of(reflector) as connection:
        connection.setsockopt(socket.SOL_IP, socket.IP_TTL, 55)
        for data in [*forged, request_of(8, b"another key"), request[:111], bytes(44), request]:
            connection.send(data)
        reply = connection.recv(2000)
        connection.send(reply)
        connection.send(request_of(10))
        assert connection.recv(2000)[48:52] == b"\0\0\0\x0a"
    assert len(reply) == 112 and reply[96:] == digest(reply[:96])
    assert (reply[26:28], reply[48:52], reply[64:74], reply[80]) \
        == (request[26:28], request[:4], request[16:26], 55)
    assert request[16:24] <= reply[32:40] <= reply[16:24] <= now()
    counts = finish(reflector)
    assert (counts["answered"], counts["refused"], counts["ignored"]) == (2, 115, 1)


def test_tlvs_are_acted_on_only_under_their_own_hmac(local):
    base = request_of(3)
    seal = b"\x80\x08\x00\x10" + digest(base[:4] + FOLLOW_UP)
    with client_of(local.reflect_on_loopback("--key-file key")) as connection:
        def exchange(tlvs):
            connection.send(base + tlvs)
            return connection.recv(2000)

        reply = exchange(FOLLOW_UP + seal)
        assert (reply[112], reply[132], reply[136:]) == (0, 0, digest(reply[:4] + reply[112:132]))
        altered = FOLLOW_UP[:-1] + b"\1"
        assert exchange(altered + seal)[112:] == b"\xa0" + altered[1:] + b"\xa0" + seal[1:]
        assert exchange(FOLLOW_UP)[112:] == b"\xa0" + FOLLOW_UP[1:]
        assert exchange(b"\x80\x01\x00\x04pad!")[112:] == b"\0\x01\x00\x04pad!"


def test_sender_takes_only_authentic_replies(local):
    def answer(data):
        base = struct.pack("!4s12x8sH2s4x8s8x4s12x10s6xB15x", data[:4], now(), 1, data[26:28],
                           now(), data[:4], data[16:26], 64)
        return base + digest(base, b"wrong" if data[3] == 7 else KEY) + data[112:]

    with peer(answer) as (target, requests):
        run = local.ping(f"{target} --key-file key --size 112 --count 20 --warmup 0 --stamps user "
                         "--timeout 300ms")
    assert (run["received"], run["lost"], run["invalid"]) == (19, 1, 1)
    assert all(len(data) == 112 and data[96:] == digest(data[:96]) for data in requests)


@pytest.mark.parametrize("path, source", [
    ("udp", "kernel"), ("uring --size 3000", "kernel"), ("tcp", "user"),
    pytest.param("dpdk --dpdk-dev net_af_packet0", "user", marks=needs_dpdk)])
def test_authenticated_run_keeps_its_stamps_on_each_path(hosts, path, source):
    near, far = hosts
    run = near.ping(f"{FAR} --key-file key --count 200 --path {path} --via", far.via)
    assert set(run["stamps"].values()) == {source} and run["network_rtt"]["count"] == 200
    assert run["conditions"]["authenticated"] and run["size"] in (152, 3000)


@pytest.mark.parametrize("near_key, far_key", [("", "key"), ("key", ""), ("key", "other")])
def test_ends_that_disagree_on_the_key_are_told_so(local, near_key, far_key):
    Path("other").write_text("ab" * 16)
    target = local.reflect_on_loopback(far_key and "--key-file " + far_key).target
    assert "--key-file" in local.run(f"ping {target} {near_key and '--key-file ' + near_key}",
                                     status=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_key_is_read_as_people_save_it(local, encoding):
    Path("saved").write_text(KEY[:9].hex(" ").upper() + "\r\n\r\n" + KEY[9:].hex(), encoding)
    assert local.ping(f"{local.reflect_on_loopback('--key-file key').target} --key-file saved "
                      "--count 1")["received"] == 1


@pytest.mark.parametrize("text", ["", "ab" * 15, "ab" * 65, "a" * 33, "correct horse battery" * 2])
def test_what_is_no_key_is_refused_and_not_shown(local, text):
    Path("bad").write_text(text)
    errors = local.run("reflect --port 0 --key-file bad", status=2).stderr
    assert "hexadecimal" in errors and (not text or text[:8] not in errors)


REFLECTORS = [("udp", ""), ("uring", ""), ("tcp", ""),
              pytest.param("udp", "--in-kernel -i b0", marks=needs_xdp),
              pytest.param("xdp:block", "-i b0", marks=needs_xdp)]


@pytest.mark.parametrize("path, options", REFLECTORS)
@pytest.mark.parametrize("allowed, answered", [
    ("192.0.2.0/31", [True, False]), ("192.0.2.2/31,2001:db8::/127", [False, True]),
    ("::/0", [False, True]), ("0.0.0.0/0 --allow 2001:db8::1", [True, True])])
def test_only_allowed_addresses_are_answered(hosts, path, options, allowed, answered):
    near, far = hosts
    reflector = far.reflect(f"--path {path} {options} --allow {allowed}")
    for target, expected in zip((FAR, "2001:db8::2"), answered):
        near.run(f"ping {target} --path {path} --count 1 --warmup 0 --stamps user --timeout 300ms",
                 status=0 if expected else 1)
    counts = finish(reflector)
    assert (counts["answered"], counts["refused"]) == (sum(answered), 2 - sum(answered))


@pytest.mark.parametrize("text", ["192.0.2.0/33", "192.0.2/24", "hostb", "::1/", ",", "1.2.3.4/-1"])
def test_bad_prefix_is_refused(local, text):
    assert "--allow takes" in local.run("reflect --port 0 --allow", text, status=2).stderr


def test_one_addresss_flood_is_limited_and_leaves_another_its_share(local):
    reflector = local.reflect_on_loopback("--max-rate 100")
    start = time.monotonic()
    with client_of(reflector) as flooder:
        for _ in range(1000):
            flooder.send(bytes(44))
    # Three, since one address in 4,096 shares the flooder's bucket.
    for source in ("127.0.0.2", "127.0.0.3", "127.0.0.4"):
        with client_of(reflector, source) as other:
            for _ in range(50):
                other.send(bytes(44))
    time.sleep(0.2)
    counts = finish(reflector)
    assert counts["answered"] + counts["limited"] == 1150
    assert 200 <= counts["answered"] <= 250 + 100 * (time.monotonic() - start)


def test_junk_is_counted_and_not_logged(local):
    reflector = local.reflect_on_loopback()
    with client_of(reflector) as connection:
        for _ in range(100):
            connection.send(b"junk")
        connection.send(bytes(44))
        connection.recv(100)
    reflector.terminate()
    output, errors = reflector.communicate()
    assert '"ignored": 100' in output and errors == ""


@pytest.mark.parametrize("path, options", REFLECTORS)
def test_root_is_given_up_once_port_862_is_open(hosts, path, options):
    near, far = hosts
    far.environment.pop("SUDO_UID", None)
    reflector = far.reflect(f"--path {path} {options}")
    status = Path(f"/proc/{reflector.pid}/status").read_text()
    assert "Uid:" + "\t65534" * 4 in status and "CapPrm:\t" + "0" * 16 in status
    assert near.ping(f"{FAR} --path {path} --count 10")["received"] == 10


def test_tcp_sender_keeps_its_connection_through_a_flood_of_idle_ones(local):
    reflector = local.reflect_on_loopback("--path tcp")
    ping = local.start(f"ping {reflector.target} --path tcp --rate 20 --report-every 50ms --json")
    ping.stdout.readline()
    idle = [socket.create_connection(("127.0.0.1", reflector.port)) for _ in range(500)]
    for _ in range(20):
        ping.stdout.readline()
    ping.terminate()
    assert '"lost":0,' in ping.stdout.read().splitlines()[-1]
    for connection in idle:
        connection.close()
