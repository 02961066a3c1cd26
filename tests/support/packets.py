"""Packets built with scapy, between a client and a server."""
import itertools

from scapy.layers.inet import ICMP, IP
from scapy.layers.l2 import Ether

CLIENT, SERVER = "192.0.2.1", "192.0.2.2"
IDS = itertools.cycle(range(1, 65536))


def ether(**fields):
    return Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02", **fields)


def ip(reply=False, **fields):
    source, destination = (SERVER, CLIENT) if reply else (CLIENT, SERVER)
    return IP(**{"src": source, "dst": destination, "id": next(IDS), **fields})


def echo(reply, number=1, size=16):
    return ip(reply) / ICMP(type=0 if reply else 8, id=7, seq=number) / bytes(size)


def times(result, protocol):
    """The count, the least and the greatest."""
    rtt = result["protocols"][protocol]["rtt"]
    return rtt["count"], rtt["min_ns"], rtt["max_ns"]
