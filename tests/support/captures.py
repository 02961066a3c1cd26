"""Writes capture files, from (time in ns, packet) pairs."""
import struct
from pathlib import Path

import numpy

START_NS = 1_800_000_000 * 10**9


def pcap(packets, link=1, order="<", snap=65535):
    parts = [struct.pack(order + "IHH4I", 0xA1B23C4D, 2, 4, 0, 0, snap, link)]
    for time_ns, packet in packets:
        data = bytes(packet)
        parts.append(struct.pack(order + "4I", *divmod(START_NS + time_ns, 10**9),
                                 len(data[:snap]), len(data)) + data[:snap])
    return b"".join(parts)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def option(code, value, order="<"):
    return struct.pack(order + "HH", code, len(value)) + value + bytes(-len(value) % 4)


def section(links, packets, order="<", resolution=9):
    """A pcapng section. Its packets are (interface, time in ns, packet)."""
    per_second = 2 ** (resolution - 128) if resolution > 127 else 10 ** resolution
    parts = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)]
    for link in links:
        parts.append(block(1, struct.pack(order + "HHI", link, 0, 1000 + link)
                           + option(9, bytes([resolution]), order)
                           + option(14, struct.pack(order + "q", START_NS // 10**9), order), order))
    for interface, time_ns, packet in packets:
        data = bytes(packet)
        ticks = divmod(-(-time_ns * per_second // 10**9), 2**32)
        parts.append(block(6, struct.pack(order + "5I", interface, *ticks, len(data), len(data))
                           + data, order))
    return b"".join(parts)


def write_tcp_flows(name, packets, flows):
    """A 10-byte segment and, 1 µs later, its ACK, in each flow in turn."""
    index = numpy.arange(packets)
    flow, turn, is_ack = index // 2 % flows, index // 2 // flows, index % 2 == 1
    rows = numpy.zeros(packets, [
        ("time", "<u4", 2), ("sizes", "<u4", 2), ("macs", "u1", 12), ("type", ">u2"),
        ("ip", ">u2", 6), ("addresses", ">u4", 2), ("ports", ">u2", 2), ("numbers", ">u4", 2),
        ("tcp", ">u2", 4), ("payload", "u1", 10)])
    rows["time"] = numpy.c_[divmod(START_NS + index * 1000, 10**9)]
    rows["sizes"], rows["type"], rows["tcp"] = 64, 0x0800, (0x5010, 60000, 0, 0)
    rows["ip"] = (0x4500, 50, 0, 0, 0x4006, 0)
    rows["ip"][:, 2] = turn + 1
    rows["ip"][is_ack, 1] = 40
    rows["addresses"] = numpy.c_[0x0A000000 + (flow << 2), numpy.full(packets, 0xC0000202)]
    rows["ports"] = (40000, 80)
    rows["numbers"] = numpy.c_[1000 + 10 * (turn + is_ack), numpy.full(packets, 5000)]
    for field in ("addresses", "ports", "numbers"):
        rows[field][is_ack] = rows[field][is_ack][:, ::-1]
    Path(name).write_bytes(pcap([]) + rows.tobytes())
