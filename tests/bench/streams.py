"""Throughput over veth, against iperf3 and against a link of known speed."""
import json
import re
import signal
import time

from rounds import FAR_CPU, NEAR_CPU, PINS, TURN, bare_sockets, in_turn, ratios
from support.hosts import FAR, TWOHOP, Namespace, finish

MEMIF = "--path dpdk --dpdk-dev net_memif0 --dpdk-ip 192.0.2.11/24 --far-dpdk-ip 192.0.2.12/24"


def twohop(near, far, options):
    return near.json(f"throughput {FAR} {PINS} {options} --via", far.via)["receivers"][0]


def iperf3(near, far):
    server = far.spawn(f"iperf3 -s -1 -J -A {FAR_CPU}".split())
    time.sleep(0.3)
    near.shell(f"iperf3 -c {FAR} -u -b 0 -l 64 -t 1 -A {NEAR_CPU}")
    total = json.loads(server.communicate()[0])["end"]["sum"]
    return (total["packets"] - total["lost_packets"]) / total["seconds"]


def rate(near, far, options):
    return twohop(near, far, options)["packets_per_s"]


def packets(near, far):
    own, plain, xdp, peer = in_turn(
        lambda: rate(near, far, "--duration 1s"),
        lambda: rate(near, far, "--duration 1s --no-offload"),
        lambda: rate(near, far, "--duration 1s --path xdp"), lambda: iperf3(near, far))
    yield "64 B packets/s / iperf3", ratios(own, peer), ">=", 4
    yield "the same with --no-offload", ratios(plain, peer), None, None
    yield "the same with --path xdp", ratios(xdp, peer), ">=", 3


def packets_bare(near, far):
    own, bare, plain, bare_plain = in_turn(
        lambda: rate(near, far, f"--duration {TURN}"),
        lambda: bare_sockets(near, far, "stream")["packets_per_s"],
        lambda: rate(near, far, f"--duration {TURN} --no-offload"),
        lambda: bare_sockets(near, far, "stream-plain")["packets_per_s"])
    yield "64 B packets/s / bare loop with offload", ratios(own, bare), ">=", 0.9
    yield "--no-offload / bare sendmmsg loop", ratios(plain, bare_plain), ">=", 0.95


def start_testpmd(host, cpu, role, mode):
    """Its second core only waits for commands, and shares the CPU."""
    return host.spawn(f"dpdk-testpmd --lcores=0@{cpu},1@{cpu} --no-huge -m 256 --no-pci "
                      f"--no-shconf --no-telemetry --vdev net_memif0,role={role} -- "
                      f"--forward-mode={mode} --txpkts=106 --total-num-mbufs=8192 "
                      "--stats-period 1".split())


def testpmd(near):
    receiver = start_testpmd(near, FAR_CPU, "server", "rxonly")
    time.sleep(0.5)
    sender = start_testpmd(near, NEAR_CPU, "client", "txonly")
    time.sleep(3)
    for process in (sender, receiver):
        process.send_signal(signal.SIGINT)
    sender.communicate()
    return max(map(int, re.findall(r"Rx-pps: +(\d+)", receiver.communicate()[0])))


def memif_stream(near, far):
    own, peer = in_turn(lambda: rate(near, near, f"--duration 1s {MEMIF}"), lambda: testpmd(near))
    yield "dpdk memif packets/s / dpdk-testpmd", ratios(own, peer), ">=", 0.8


def memif_capture(near, far):
    """memif holds its sender back and drops nothing, so keeping up is a matter of rates."""
    def captured():
        capture = near.spawn(f"taskset -c {FAR_CPU} {TWOHOP} capture --dpdk-dev "
                             "net_memif0,role=server --report-every 500ms --json".split())
        time.sleep(0.5)
        sender = start_testpmd(near, NEAR_CPU, "client", "txonly")
        periods = [json.loads(capture.stdout.readline())["packets"] for _ in range(6)]
        for process in (capture, sender):
            process.send_signal(signal.SIGINT)
            process.communicate()
        return 2 * periods[-2]

    read, stream = in_turn(captured, lambda: rate(near, near, f"--duration 1s {MEMIF}"))
    yield "capture on memif, packets/s / twohop's stream", ratios(read, stream), ">=", 1


def mirror_port(near, far):
    def flood():
        return twohop(near, far, "--duration 2s --no-offload")["received"]

    def own():
        capture = watcher.start("capture -i m1 --json")
        capture.stderr.readline()
        sent = flood()
        result = finish(capture)
        assert result["packets"] + result["dropped"] >= sent
        return result["dropped"]

    def peer():
        capture = watcher.spawn("tcpdump -i m1 -w /dev/null".split())
        capture.stderr.readline()
        flood()
        capture.terminate()
        return int(re.search(r"(\d+) packets? dropped by kernel", capture.communicate()[1])[1])

    watcher = Namespace()
    try:
        far.mirror("b0", watcher)
        drops = in_turn(own, peer, rounds=5)
        far.shell("tc qdisc del dev b0 clsact; ip link del m0")
    finally:
        watcher.close()
    yield "live capture: tcpdump's drops", drops[1], None, None
    yield "twohop's drops less those", [a - b for a, b in zip(*drops)], "<=", 0


def fast_ethernet(near, far):
    near.shell("tc qdisc add dev a0 root tbf rate 100mbit burst 32k limit 2m overhead 24")
    for name, options in (("as fast as it can", "--duration 3s"), ("--ramp", "--ramp --rate 1000")):
        mbps = [twohop(near, far, f"--size 4096 {options}")["mbps"] for _ in range(3)]
        yield f"100 Mbit/s link, {name}: Mbit/s", mbps, ">=", 95
        yield "the same", mbps, "<=", 96.5
    near.shell("tc qdisc del dev a0 root")


BENCHMARKS = {"packets": packets, "packets-bare": packets_bare, "memif-stream": memif_stream,
              "memif-capture": memif_capture, "mirror-port": mirror_port,
              "fast-ethernet": fast_ethernet}
