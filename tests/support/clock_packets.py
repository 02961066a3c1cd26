"""A table of exchanges as the packets of a clock protocol, captured at t1 and t4."""
import struct

from scapy.layers.inet import IP, UDP

from support.captures import START_NS
from support.packets import CLIENT, SERVER, ether, ip

MASTER, SLAVE = b"master--\0\1", b"slave---\0\1"


def ntp_time(ns):
    seconds, rest = divmod(ns, 10**9)
    return struct.pack("!II", seconds + 2208988800, -(-rest * 2**32 // 10**9))


def in_order(packets):
    return sorted(((ns - START_NS, packet) for ns, packet in packets), key=lambda pair: pair[0])


def over_udp(table, server, port, payloads):
    for number, (t1, t2, t3, t4) in enumerate(table.tolist()):
        # The client's own stamp is of no use: chrony sends a random one.
        request, reply = payloads(number, ntp_time(t1 + 10**12), ntp_time(t2), ntp_time(t3))
        yield t1, ether() / IP(src=CLIENT, dst=server) / UDP(sport=40000, dport=port) / request
        yield t4, ether() / IP(src=server, dst=CLIENT) / UDP(sport=port, dport=40000) / reply


def ntp(table, server=SERVER):
    return in_order(over_udp(table, server, 123, lambda _, t1, t2, t3: (
        b"\x23" + bytes(39) + t1, b"\x24\x02" + bytes(22) + t1 + t2 + t3)))


def stamp(table):
    def payloads(number, t1, t2, t3):
        start = struct.pack("!I", number)
        return (start + t1 + b"\0\1" + bytes(30),
                start + t3 + b"\0\1\0\0" + t2 + start + t1 + b"\0\1" + bytes(6))

    return in_order(over_udp(table, SERVER, 20001, payloads))


def ptp_message(kind, number, ns=0, correction_ns=0, two_step=False):
    is_request = kind in (1, 2)
    message = struct.pack("!BBHBBBBq4x10sHBBHII", kind, 2, 54, 0, 0, 2 * two_step, 0,
                          correction_ns << 16, SLAVE if is_request else MASTER, number, 0, 0, 0,
                          *divmod(ns, 10**9)) + SLAVE
    port = 319 if kind < 8 else 320
    return ether() / ip(not is_request, dst="224.0.1.129") / UDP(sport=port, dport=port) / message


def ptp(table, two_step=True):
    """A transparent clock holds each message, and adds that time to its correction."""
    packets = []
    for number, (t1, t2, t3, t4) in enumerate(table.tolist()):
        packets += [(t1, ptp_message(1, number)),
                    (t4 + number % 2 * 2000 - 1000,
                     ptp_message(9, number, t2 + 700, 700))]
        if two_step:
            packets += [(t4, ptp_message(0, number, 0, 100, True)),
                        (t4 + 500, ptp_message(8, number, t3 - 400, 300))]
        else:
            packets.append((t4, ptp_message(0, number, t3 - 400, 400)))
    return in_order(packets)


def ptp_peer_delay(table):
    return in_order(pair for number, (t1, t2, t3, t4) in enumerate(table.tolist()) for pair in (
        (t1, ptp_message(2, number)), (t4, ptp_message(3, number, t2, 0, True)),
        (t4 + 500, ptp_message(10, number, t3))))
