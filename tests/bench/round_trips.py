"""64-byte ping-pong over veth, against sockperf and the bare loops."""
import re
import time

from rounds import FAR_CPU, NEAR_CPU, PINS, TURN, added, bare_loop, bare_sockets, in_turn, ratios
from support.hosts import FAR


def twohop(near, far, options):
    return near.ping(f"{FAR} --duration {TURN} {PINS} {options} --via", far.via)


def rtt(near, far, options):
    return twohop(near, far, options + " --stamps user")["rtt"]


def sockperf(near, far, options):
    server = far.spawn(f"taskset -c {FAR_CPU} sockperf sr -i {FAR} {options}".split())
    time.sleep(0.3)
    text = near.shell(f"taskset -c {NEAR_CPU} sockperf pp -i {FAR} -m 64 -t 1 --full-rtt {options}")
    server.terminate()
    server.wait()
    return {key: 1000 * float(re.search(rf"percentile {share}\.000 = +([\d.]+)", text)[1])
            for key, share in (("median_ns", 50), ("p99_ns", 99))}


def against_sockperf(near, far, name, options, peer_options, targets):
    own, peer = in_turn(lambda: rtt(near, far, f"{options} --duration 1s"),
                        lambda: sockperf(near, far, peer_options))
    name = f"{name} / sockperf {peer_options}".strip()
    yield f"{name}, median", ratios(own, peer, "median_ns"), "<=", targets[0]
    yield "the same, p99", ratios(own, peer, "p99_ns"), targets[1] and "<=", targets[1]


def block(near, far):
    return against_sockperf(near, far, "udp block", "", "", (1, 1.05))


def spin(near, far):
    return against_sockperf(near, far, "udp spin", "--wait spin", "--nonblocked", (1, 1.05))


def in_kernel(near, far):
    return against_sockperf(near, far, "in-kernel", "--wait spin --far-in-kernel", "--nonblocked",
                            (0.55, 0.55))


def xdp(near, far):
    return against_sockperf(near, far, "xdp", "--path xdp", "--nonblocked", (0.7, None))


def xdp_bare(near, far):
    own, bare = in_turn(lambda: rtt(near, far, "--path xdp"),
                        lambda: bare_loop(near, far, "bare-xdp near a0", "bare-xdp far b0"))
    yield "xdp / bare loop, median", ratios(own, bare, "median_ns"), "<=", 1.03


def spin_bare(near, far):
    own, bare = in_turn(lambda: rtt(near, far, "--wait spin"),
                        lambda: bare_sockets(near, far, "udp"))
    yield "udp spin / bare loop, median", ratios(own, bare, "median_ns"), "<=", 1.02


def uring(near, far):
    own, bare = in_turn(lambda: rtt(near, far, "--path uring:spin"),
                        lambda: bare_sockets(near, far, "uring"))
    yield "uring spin / bare loop, median", ratios(own, bare, "median_ns"), "<=", 1.03


def dpdk_and_bare(near, far, near_device, far_device):
    eal = "--no-huge -m 64 --no-pci --no-shconf --no-telemetry"
    return in_turn(
        lambda: rtt(near, far, f"--path dpdk --dpdk-dev {near_device} --dpdk-ip 192.0.2.11/24 "
                    "--far-dpdk-ip 192.0.2.12/24"),
        lambda: bare_loop(near, far, f"bare-dpdk near {eal} -l {NEAR_CPU} --vdev {near_device}",
                          f"bare-dpdk far {eal} -l {FAR_CPU} --vdev {far_device}"))


def af_packet(near, far):
    own, bare = dpdk_and_bare(near, far, "net_af_packet0,iface=a0", "net_af_packet0,iface=b0")
    yield "dpdk af_packet / bare loop, median", ratios(own, bare, "median_ns"), "<=", 1.03


def memif(near, far):
    own, bare = dpdk_and_bare(near, near, "net_memif0,role=client", "net_memif0,role=server")
    yield "dpdk memif less bare loop, median (ns)", added(own, bare), "<=", 75


def stamps(near, far):
    for path in ("udp", "udp:spin", "uring"):
        kernel, user = in_turn(lambda: twohop(near, far, f"--path {path} --stamps kernel"),
                               lambda: rtt(near, far, f"--path {path}"), rounds=30)
        yield (f"{path}: kernel stamps add to rtt (ns)",
               added([run["rtt"] for run in kernel], user), None, None)
        if path != "udp:spin":
            yield (f"{path}: network_rtt / rtt, median",
                   [run["network_rtt"]["median_ns"] / run["rtt"]["median_ns"] for run in kernel],
                   "<=", 0.25)


BENCHMARKS = {"in-kernel": in_kernel, "xdp": xdp, "xdp-bare": xdp_bare, "spin": spin,
              "spin-bare": spin_bare, "block": block, "uring": uring, "af-packet": af_packet,
              "memif": memif, "stamps": stamps}
