"""twohop skew -r on the exchanges that other programs leave."""
import gzip
import json
from pathlib import Path

import pytest

from support import captures, clock_packets, clocks

FIGURES = ("clock", "forward", "reverse", "rtt", "network_rtt", "stability")
TABLE = clocks.exchanges(80)
OTHER = clocks.exchanges(60, offset_ns=-9_000_000, seed=2) + 1_000_000


def figures(result):
    return {key: result[key] for key in FIGURES}


def as_table_gives(local, table):
    Path("table.csv").write_text(clocks.as_csv(table))
    return figures(local.json("skew -r table.csv"))


@pytest.mark.parametrize("protocol, packets_of", [
    ("ntp", clock_packets.ntp), ("stamp", clock_packets.stamp), ("ptp", clock_packets.ptp),
    ("ptp", lambda table: clock_packets.ptp(table, two_step=False)),
    ("ptp-peer-delay", clock_packets.ptp_peer_delay)])
def test_capture_gives_what_its_four_stamps_give(local, protocol, packets_of):
    Path("a.pcap.gz").write_bytes(gzip.compress(captures.pcap(packets_of(TABLE))))
    result = local.json("skew -r a.pcap.gz")
    assert figures(result) == as_table_gives(local, TABLE)
    assert (result["address"], result["protocol"], result["near_clock"]) \
        == ("192.0.2.2", protocol, "the capturing host")
    with open("a.pcap.gz") as capture:
        assert "that of the capturing host" in local.run("skew -r -", stdin=capture).stdout


def test_tai_is_named(local):
    in_tai = TABLE + [0, 37 * 10**9, 37 * 10**9, 0]
    Path("a.pcap").write_bytes(captures.pcap(clock_packets.ptp(in_tai)))
    assert "TAI" in local.json("skew -r a.pcap")["warnings"][0]


def test_capture_of_one_direction_is_refused(local):
    Path("a.pcap").write_bytes(captures.pcap(clock_packets.ntp(TABLE)[::2]))
    assert "needs both directions" in local.run("skew -r a.pcap", status=2).stderr


def write_rawstats():
    rows = [(row, server) for table, server in ((TABLE, "192.0.2.2"), (OTHER, "2001:db8::3"))
            for row in table.tolist()] + [([TABLE[5, 0], 0, 0, 0], "192.0.2.4")]
    Path("many").write_text("".join(
        f"61395 1.5 {server} 192.0.2.1 " + " ".join(f"{ns // 10**9}.{ns % 10**9:09}" for ns in row)
        + "\n" for row, server in sorted(rows)))


def test_each_server_of_a_log_has_a_result(local):
    write_rawstats()
    result = local.json("skew -r many")
    assert {peer["address"]: figures(peer) for peer in result["peers"]} == {
        "192.0.2.2": as_table_gives(local, TABLE), "2001:db8::3": as_table_gives(local, OTHER)}
    assert result["warnings"][0].startswith("192.0.2.4: too little data")
    assert figures(local.json("skew -r many --peer 2001:DB8:0::3")) == as_table_gives(local, OTHER)
    assert local.run("skew -r many").stdout.count("against the log's own") == 2


def test_each_server_of_a_capture_has_a_result(local):
    packets = clock_packets.ntp(TABLE) + clock_packets.ntp(OTHER, "192.0.2.3") \
        + clock_packets.stamp(OTHER)
    Path("a.pcap").write_bytes(captures.pcap(sorted(packets, key=lambda pair: pair[0])))
    assert len(local.json("skew -r a.pcap")["peers"]) == 3
    chosen = local.json("skew -r a.pcap --peer 192.0.2.2/ntp")
    assert figures(chosen) == as_table_gives(local, TABLE)


@pytest.mark.parametrize("options", ["--peer 192.0.2.9", "--each", "--asymmetry 1us"])
def test_unclear_choice_of_server_lists_them(local, options):
    write_rawstats()
    assert "one of 192.0.2.2, 2001:db8::3" in local.run(f"skew -r many {options}", status=2).stderr


def test_irtts_json_gives_what_its_stamps_give(local):
    def trip(t1, t2, t3, t4):
        return {"timestamps": {"client": {"send": {"wall": t1}, "receive": {"wall": t4}},
                               "server": {"receive": {"wall": t2}, "send": {"wall": t3}}}}

    lost = {"lost": "true", "timestamps": {"client": {"send": {"wall": 1}, "receive": {}}}}
    Path("irtt.json").write_text(json.dumps({
        "config": {"remote_address": "[2001:db8::2]:2112"},
        "round_trips": [trip(*row) for row in TABLE.tolist()] + [lost]}))
    result = local.json("skew -r irtt.json")
    assert figures(result) == as_table_gives(local, TABLE)
    assert (result["address"], result["samples"]) == ("2001:db8::2", 81)
    Path("irtt.json").write_text(json.dumps({"round_trips": [lost]}))
    assert "--tstamp" in local.run("skew -r irtt.json", status=2).stderr
