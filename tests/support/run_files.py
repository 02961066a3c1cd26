"""Writes run files as docs/formats.md describes them."""
import json
import struct

import numpy


def block(kind, payload):
    payload += b" " * (-len(payload) % 8)
    head = struct.pack("<4sI", kind, len(payload))
    total = int(numpy.frombuffer(head + payload, "<u8").sum(dtype="u8"))
    return head + struct.pack("<Q", total) + payload


def write(name, rtts_ns, **conditions):
    """A negative round trip stands for a probe that was lost."""
    index = numpy.arange(len(rtts_ns))
    rows = numpy.c_[index, rtts_ns >= 0, index * 10**5, index * 10**5 + rtts_ns]
    conditions = {"path": "udp", "label": "udp", "size": 64, "complete": True, "window": 16384,
                  "columns": ["sequence", "flags", "t1_user_ns", "t4_user_ns"], **conditions}
    with open(name, "wb") as file:
        file.write(b"\x89twohop\n" + struct.pack("<Q", 1))
        file.write(block(b"RUN ", json.dumps(conditions).encode()))
        for at in range(0, len(rows), 4096):
            file.write(block(b"DATA", rows[at:at + 4096].astype("<i8").tobytes()))
