"""Judges what twohop printed on the emulated Intel 82576. scripts/test-nic runs it."""
import json
import os
import re
from pathlib import Path

import pytest


def step(name, status=0):
    log = Path(os.environ["TWOHOP_GUEST_LOG"]).read_text()
    found = re.search(rf"@@step {name} (\d+)\n(.*?)@@errors\n(.*?)@@end", log, re.S)
    assert found, log[-2000:]
    assert int(found[1]) == status, found[3]
    return json.loads(found[2])


# The latch holds one stamp, so paced probes that overlap on a busy emulator go unstamped.
@pytest.mark.parametrize("name, share", [("rebuilt_loop", 0.99), ("rebuilt_ping", 0.99),
                                         ("rebuilt_paced", 0.5)])
def test_rebuilt_driver_stamps_all_four_points(name, share):
    run = step(name)["runs"][0]
    print(name, run["network_rtt"]["count"], "of", run["sent"])
    assert set(run["stamps"].values()) == {"hardware"}
    assert run["conditions"]["ptp_shaped"] and not run["conditions"]["crosses_kernel"]
    assert run["network_rtt"]["count"] >= share * run["sent"]
    assert run["network_rtt"]["count"] + run["unstamped"] == run["received"]
    assert 0 < run["network_rtt"]["min_ns"] <= run["network_rtt"]["median_ns"] \
        < run["rtt"]["median_ns"]


def test_loop_knows_that_the_two_clocks_differ():
    assert step("rebuilt_loop")["runs"][0]["conditions"]["shared_clock"] is False


def test_self_test_catches_debians_driver():
    error = step("debian_hardware", status=1)["error"]
    assert "RTE_LIBRTE_IEEE1588" in error and "stale" in error
    run = step("debian_best")["runs"][0]
    assert set(run["stamps"].values()) == {"user"} and run["received"] == 100
    assert run["conditions"]["hardware_self_test"]["sender"] \
        == {"transmit": "no_ieee1588", "receive": "stale"}


@pytest.mark.parametrize("name", ["kernel_best", "uring_best"])
def test_kernel_driver_stamps_transmit_and_reports_its_receive_filter(name):
    result = step(name)
    run = result["runs"][0]
    for end in ("sender", "reflector"):
        assert run["conditions"]["hardware_self_test"][end] \
            == {"transmit": "ok", "receive": "ptp_only"}
    assert set(run["stamps"].values()) == {"kernel"}
    assert "only PTP frames" in result["warnings"][0]


def test_demand_for_hardware_names_the_filter():
    assert "only PTP frames" in step("kernel_hardware", status=1)["error"]


def test_nic_setting_is_only_widened_and_then_restored():
    assert step("switch_at_first") == step("switch_afterwards") == [0, 0]
    transmit, receive = step("ptp4l_at_first")
    assert transmit == 0 and receive != 0
    assert step("ptp4l_meanwhile") == [1, receive]
    assert step("ptp4l_afterwards") == [0, receive]


def test_doctor_shows_the_nic():
    result = step("doctor")
    nic, = result["interfaces"]
    assert (nic["driver"], nic["hardware_transmit"], nic["hardware_receive"]) \
        == ("igb", "ok", "ptp_only")
    coalescing, = [check for check in result["checks"] if check["name"] == "coalescing"]
    assert coalescing["fix"] == "ethtool -C eth0 rx-usecs 0"
