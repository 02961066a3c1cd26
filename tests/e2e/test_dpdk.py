"""The dpdk path on virtual devices."""
import pytest
from scapy.layers.inet import ICMP, IP, UDP
from scapy.layers.l2 import ARP, Dot1Q, Ether
from scapy.utils import rdpcap

from support.hosts import FAR, finish, needs_dpdk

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
    assert "no IPv6" in near.run(f"ping 2001:db8::2 {options}", status=2).stderr
    assert "connection refused" in near.run(f"ping {FAR} {options}", status=1).stderr


def test_extra_eal_arguments_reach_dpdk(hosts):
    errors = hosts[0].run(f"ping {FAR} {dpdk('af_packet', 'a0', 11)} --dpdk-eal",
                          "--log-level=lib.eal:debug --iova-mode va", status=1).stderr
    assert "Selected IOVA mode 'VA'" in errors
