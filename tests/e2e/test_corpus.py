"""Public captures, against what tshark finds in them."""
import csv
import os
from pathlib import Path

import pytest

CORPUS = Path(os.environ.get("TWOHOP_CORPUS") or "/nonexistent")
TABLE = CORPUS / "expected.tsv"
ROWS = list(csv.DictReader(TABLE.open(), delimiter="\t")) if TABLE.exists() else []
FILES = sorted({row["file"] for row in ROWS}) or [
    pytest.param(None, marks=pytest.mark.skip("TWOHOP_CORPUS does not name the corpus"))]


def figures(rtt):
    return [float(rtt[key]) for key in ("count", "min_ns", "median_ns", "max_ns")]


@pytest.mark.parametrize("name", FILES)
def test_capture_agrees_with_tshark(local, name):
    result = local.json("capture -r", CORPUS / "captures" / name)
    rows = [row for row in ROWS if row["file"] == name]
    wanted = {row["protocol"]: figures(row) for row in rows if row["protocol"]}
    found = {protocol: figures(entry["rtt"]) for protocol, entry in result["protocols"].items()
             if entry["rtt"]["count"] and not protocol.startswith("rtps")}
    assert result["packets"] == int(rows[0]["packets"])
    if name == "zeek-vlan-collisions.pcap":
        shakes = [flow for flow in result["flows"] if flow["protocol"] == "tcp_handshake"]
        assert len({tuple(flow["vlans"]) for flow in shakes}) == found["tcp_handshake"][0] == 3
        return
    if name == "pcpp-pcapng-example.pcapng":
        assert 0 <= found["tcp_ack"][1] <= found["tcp_ack"][3] < 30e9
        # tshark's second handshake ends with a reset.
        assert found["tcp_handshake"] == [1, 53576, 53576, 53576]
        return
    if name == "pcpp-DnsPackets.pcap":
        # tshark pairs three multicast announcements, which are no round trips.
        assert found.pop("dns")[0] == wanted.pop("dns")[0] - 3
    if name == "tcpdump-ptp_corrections.pcap":
        # The table has no row for it, but its first two packets are a Delay_Req and its answer.
        wanted["ptp"] = [1, 119000, 119000, 119000]
    # tshark also times what Karn's rule forbids.
    if "tcp_ack" in wanted and result["repeated"]:
        count, low, _, high = found.pop("tcp_ack")
        most, lowest, _, highest = wanted.pop("tcp_ack")
        assert most - result["repeated"] - result["ambiguous"] <= count <= most
        assert lowest <= low <= high <= highest
    assert found == wanted
