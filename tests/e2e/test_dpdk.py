"""The dpdk path on virtual devices."""
import re
from pathlib import Path

import pytest
from scapy.layers.inet import ICMP, IP, UDP
from scapy.layers.l2 import ARP, Dot1Q, Ether
from scapy.utils import rdpcap

from support.hosts import FAR, finish, needs_dpdk, wait_for

pytestmark = needs_dpdk
DEVICES = ["af_packet", "af_xdp"]


def dpdk(driver, interface, number):
    return (f"--path dpdk --dpdk-dev net_{driver}0,iface={interface} "
            f"--dpdk-ip 192.0.2.{number}/24")


@pytest.mark.parametrize("driver", DEVICES)
@pytest.mark.parametrize("number", [1, 11], ids=["the kernel's address", "its own address"])
def test_dpdk_sender_talks_to_a_kernel_reflector(hosts, driver, number):
    near, far = hosts
    far.reflect()
    run = near.ping(f"{FAR} --count 300 --size 1472 {dpdk(driver, 'a0', number)}")
    assert (run["received"], run["label"]) == (300, f"dpdk {driver}")
    assert run["conditions"]["crosses_kernel"]


@pytest.mark.parametrize("driver", DEVICES)
@pytest.mark.parametrize("number", [2, 12], ids=["the kernel's address", "its own address"])
def test_kernel_sender_talks_to_a_dpdk_reflector(hosts, driver, number):
    near, far = hosts
    far.reflect(dpdk(driver, "b0", number))
    result = near.json(f"ping 192.0.2.{number} --count 300 --size 45 --stamps user")
    assert (result["runs"][0]["received"], result["warnings"]) == (300, [])


@pytest.mark.parametrize("driver", DEVICES)
@pytest.mark.parametrize("options", ["", "--rate 5000", "--wait sleep=100us"])
def test_dpdk_at_both_ends_leaves_the_interfaces_as_found(hosts, driver, options):
    near, far = hosts
    near.shell("ip link set a0 promisc on mtu 1400")
    before = [host.shell("ip -d link") for host in hosts]
    run = near.ping(f"{FAR} --count 300 --path dpdk --dpdk-dev net_{driver}0 {options} --via",
                    far.via)
    assert run["received"] == 300
    assert [host.shell("ip -d link") for host in hosts] == before


@pytest.mark.parametrize("roles", [("server", "client"), ("client", "server")])
def test_memif_reflector_serves_one_sender_after_another(new_host, roles):
    host = new_host()
    reflector = host.reflect(f"--path dpdk --dpdk-dev net_memif0,role={roles[0]} "
                             "--dpdk-ip 192.0.2.2/24")
    for _ in range(3):
        run = host.ping(f"{FAR} --count 300 --path dpdk --dpdk-dev net_memif0,role={roles[1]} "
                        "--dpdk-ip 192.0.2.1/24")
        assert run["received"] == 300 and not run["conditions"]["crosses_kernel"]
    assert finish(reflector)["answered"] > 900


def test_tagged_frames_and_their_checksums_satisfy_scapy(hosts):
    near, far = hosts
    stop = far.record("b0", "in.pcap", "-Q", "in")
    # af_packet gives a tag back after the kernel has taken it off.
    run = near.ping(f"{FAR} --count 20 --warmup 0 --size 77 --dpdk-vlan 7 "
                    f"{dpdk('af_packet', 'a0', 11)} --via", far.via)
    stop()
    frames = [frame for frame in rdpcap("in.pcap") if Dot1Q in frame]
    assert run["received"] == 20
    assert {frame[Dot1Q].vlan for frame in frames} == {7}
    assert (frames[0][ARP].psrc, frames[0][ARP].pdst) == ("192.0.2.11", FAR)
    probes = [frame for frame in frames if UDP in frame]
    assert len(probes) >= 20
    for frame in probes:
        sent = bytes(frame)
        frame[IP].chksum = frame[UDP].chksum = None
        frame[IP].len = frame[UDP].len = None
        assert ICMP not in frame and bytes(Ether(bytes(frame))) == sent


def test_gateway_reaches_another_subnet(hosts, new_host):
    near, router = hosts
    beyond = new_host()
    router.connect("c0", beyond, "d0")
    router.shell("ip address add 198.51.100.1/24 dev c0; echo 1 >/proc/sys/net/ipv4/ip_forward")
    beyond.shell("ip address add 198.51.100.2/24 dev d0; ip route add default via 198.51.100.1")
    beyond.reflect()
    run = near.ping(f"198.51.100.2 --count 50 {dpdk('af_packet', 'a0', 11)} --dpdk-gateway {FAR}")
    assert run["received"] == 50


def test_what_the_dpdk_path_cannot_do_is_refused_before_the_run(hosts):
    near, _ = hosts
    options = dpdk("af_packet", "a0", 11)
    assert "different versions of IP" in near.run(f"ping 2001:db8::2 {options}", status=2).stderr
    assert "connection refused" in near.run(f"ping {FAR} {options}", status=1).stderr


def test_extra_eal_arguments_reach_dpdk(hosts):
    errors = hosts[0].run(f"ping {FAR} {dpdk('af_packet', 'a0', 11)} --dpdk-eal",
                          "--log-level=lib.eal:debug --iova-mode va", status=1).stderr
    assert "Selected IOVA mode 'VA'" in errors


def test_far_eal_arguments_reach_the_far_end_alone(hosts):
    near, far = hosts
    errors = near.run(f"ping {FAR} --path dpdk --dpdk-dev net_af_packet0 --far-dpdk-eal",
                      "--no-such-thing", "--via", far.via, status=1).stderr
    assert "at the far end" in errors and "no-such-thing" in errors


@pytest.mark.plain_build("it starts DPDK's ports many times")
def test_af_xdp_answers_on_each_of_eight_queues(new_host):
    near, far = new_host(), new_host()
    near.shell("ip link add a0 numtxqueues 8 numrxqueues 8 type veth peer name b0 numtxqueues 8 "
               f"numrxqueues 8 netns {far.holder.pid}; ip link set a0 up")
    far.shell("ip link set b0 up")
    near.address("a0", 1)
    far.reflect(dpdk("af_xdp", "b0", 2))
    for _ in range(20):
        assert near.ping(f"{FAR} --count 20 --warmup 0 --stamps user")["received"] == 20
    used = re.findall(r"rx_queue_\d+_xdp_redirect: [1-9]", far.shell("ethtool -S b0"))
    assert len(used) >= 4


def test_reflector_waits_for_a_link_that_needs_its_sender(hosts):
    near, far = hosts
    Path("cable").mkdir()
    for host in hosts:
        host.preload("fake-cable", FAKE_CABLE="cable")
    reflector = far.reflect(dpdk("af_packet", "b0", 12))
    assert "Waiting for the link of b0" in reflector.stderr.readline()
    assert near.ping(f"192.0.2.12 --count 20 {dpdk('af_packet', 'a0', 11)}")["received"] == 20
    assert "is up" in reflector.stderr.readline()
    finish(reflector)
    assert near.ping(f"{FAR} --count 20 --path dpdk --dpdk-dev net_af_packet0 --via",
                     far.via)["received"] == 20


@pytest.mark.parametrize("driver, mtu, size", [
    ("af_packet", 1500, 1452), ("af_xdp", 1500, 8000), ("af_packet", 9000, 8000),
    ("af_packet", 9000, 65000)])
@pytest.mark.parametrize("net", ["192.0.2.%d", "2001:db8::%d"])
def test_either_version_and_any_size_passes_to_and_from_a_kernel(hosts, driver, mtu, size, net):
    near, far = hosts
    near.shell(f"ip link set a0 mtu {mtu}")
    far.shell(f"ip link set b0 mtu {mtu}")
    prefix = 64 if ":" in net else 24
    own = f"--path dpdk --dpdk-dev net_{driver}0,iface=a0 --dpdk-ip {net % 11}/{prefix}"
    far.reflect()
    run = near.ping(f"{net % 2} --count 30 --warmup 0 --size {size} --dscp 46 {own}")
    assert (run["received"], run["conditions"]["fragmented"]) == (30, size > mtu)
    assert run["dscp"]["at_far_end"] == 46 and run["nic"] == {"imissed": 0, "rx_nombuf": 0}
    near.reflect(own)
    assert far.ping(f"{net % 11} --count 30 --warmup 0 --size {size}")["received"] == 30


def test_ipv6_takes_the_interfaces_address_and_hears_icmp(hosts):
    near, far = hosts
    line = "2001:db8::2 --count 20 --path dpdk --dpdk-dev net_af_packet0"
    assert "connection refused" in near.run(f"ping {line}", status=1).stderr
    assert near.ping(f"{line} --protocol icmp")["received"] == 20
    assert near.ping(f"{line} --via", far.via)["conditions"]["source"].startswith("[2001:db8::1]")


@pytest.mark.parametrize("group, own", [("239.1.2.3", "192.0.2.%d/24"),
                                        ("ff05::123", "2001:db8::%d/64")])
def test_multicast_passes_a_snooping_bridge_both_ways(new_host, group, own):
    switch, bypass, kernel = new_host(), new_host(), new_host()
    switch.shell("ip link add sw up type bridge mcast_snooping 1 mcast_querier 1 "
                 "mcast_query_response_interval 1")
    for number, host in enumerate((bypass, kernel)):
        switch.connect(f"p{number}", host, "e0")
        switch.shell(f"ip link set p{number} master sw")
    kernel.address("e0", 2)
    options = f"--path dpdk --dpdk-dev net_af_packet0,iface=e0 --dpdk-ip {own % 11}"
    reflector = bypass.reflect(f"--join {group} {options}")
    wait_for(lambda: f"port p0 grp {group}" in switch.shell("bridge mdb"))
    assert kernel.ping(f"{group} -i e0 --count 20")["received"] == 20
    finish(reflector)
    kernel.reflect(f"--join {group} -i e0")
    assert bypass.ping(f"{group} --count 20 {options}")["received"] == 20
