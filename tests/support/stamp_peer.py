"""A third party's STAMP or TWAMP-Light reflector on loopback, written against scapy's layer."""
import contextlib
import socket
import threading
import time

from scapy.contrib.stamp import (STAMPSessionReflectorTestUnauthenticated as Reply,
                                 STAMPSessionSenderTestUnauthenticated as Request)

NTP_UNIX_EPOCH = 2208988800


def ntp_now():
    return time.time() + NTP_UNIX_EPOCH


def stamp_reply(data):
    request = Request(data[:44])
    base = bytes(Reply(seq=request.seq, ts_rx=ntp_now(), ts=ntp_now(), ssid=request.ssid,
                       seq_sender=request.seq, err_estimate_sender=request.err_estimate))
    # scapy holds a timestamp as a float, so the sender's own is copied as bytes.
    return base[:28] + data[4:12] + base[36:] + data[44:]


def twamp_light_reply(data):
    """No SSID, no TTL, no padding, and one time for both t2 and t3."""
    reply = stamp_reply(data)
    return reply[:14] + bytes(2) + reply[4:12] + reply[24:38]


@contextlib.contextmanager
def peer(answer):
    """Yields the target to probe, and the list of requests that came."""
    requests = []
    stop = threading.Event()

    def serve(server):
        while not stop.is_set():
            with contextlib.suppress(socket.timeout):
                data, sender = server.recvfrom(65536)
                requests.append(data)
                reply = answer(data)
                if reply is not None:
                    server.sendto(reply, sender)

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(0.05)
        thread = threading.Thread(target=serve, args=(server,))
        thread.start()
        try:
            yield f"127.0.0.1:{server.getsockname()[1]}", requests
        finally:
            stop.set()
            thread.join()
