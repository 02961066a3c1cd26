"""Captures taken the ordinary way, offloads and all, of a transfer through a router's queue."""
import statistics

import pytest


def segments(host, name):
    """The time of each data segment towards the server, by where its bytes start and end."""
    text = host.shell(f"tshark -r {name} -o tcp.relative_sequence_numbers:false -T fields -Y "
                      "'tcp.dstport == 5201 && tcp.len > 100' -e frame.time_epoch -e tcp.seq "
                      "-e tcp.len")
    return [(float(time), int(first), int(first) + int(size))
            for time, first, size in map(str.split, text.splitlines())]


def median_by_sequence_numbers(sent, arrived):
    senders = ([time for time, start, end in sent if start <= first < end]
               for _, first, _ in arrived)
    return statistics.median(piece[0] - times[0] for piece, times in zip(arrived, senders)
                             if len(times) == 1)


@pytest.mark.plain_build("it mostly waits, and runs in the plain build")
def test_iperf3_through_a_queue(hosts, new_host):
    client, router = hosts
    server = new_host()
    router.connect("c0", server, "d0")
    router.shell("ip address add 198.51.100.1/24 dev c0; echo 1 >/proc/sys/net/ipv4/ip_forward;"
                 "tc qdisc add dev c0 root tbf rate 10mbit burst 3000 latency 100ms")
    server.shell("ip address add 198.51.100.2/24 dev d0; ip route add default via 198.51.100.1")
    client.shell("ip route add default via 192.0.2.2")
    assert server.spawn("iperf3 -s -1 --forceflush".split()).stdout.readline()
    stops = [host.record(interface, name, "tcp") for host, interface, name in (
        (client, "a0", "client"), (server, "d0", "server"), (router, "b0", "first"))]
    stops.append(router.record("any", "any", "tcp"))
    client.shell("iperf3 -c 198.51.100.2 -t 3 -C cubic")
    for stop in stops:
        stop()

    sent = segments(client, "client")
    wanted_ns = 1e9 * median_by_sequence_numbers(sent, segments(server, "server"))
    assert max(end - start for _, start, end in sent) > 2000 and wanted_ns > 5e6
    for options in ("--synchronised", ""):
        forward = client.json(f"transit client server {options}")["forward"]
        assert forward["median_ns"] == pytest.approx(wanted_ns, rel=0.05)
    first, every = (client.json("capture -r", name)["protocols"]["tcp_ack"]["server_side"]
                    for name in ("first", "any"))
    assert every["count"] == first["count"] > 100
    assert every["median_ns"] == pytest.approx(first["median_ns"], rel=0.01)
