"""Other tools' results."""
import json
import os
import re
from pathlib import Path

import numpy
import pytest

from support.hosts import FAR

RESULTS = Path(os.environ.get("TWOHOP_CORPUS") or "/nonexistent") / "results"
needs_corpus = pytest.mark.skipif(not RESULTS.exists(), reason="TWOHOP_CORPUS is not set")


def read(local, text, *options, name="file", encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return local.json("stats", name, *options)


@needs_corpus
def test_connext_costs_530_us_above_raw_udp(local):
    result = local.json("stats", RESULTS / "perftest-connext-pro.csv", "--baseline",
                        RESULTS / "perftest-raw-udp.csv")
    rows, (fit,) = result["baseline"]["rows"], result["baseline"]["fits"]
    assert (rows[0]["size"], rows[0]["added_ns"], rows[0]["added_low_ns"]) == (32, 530000, None)
    assert result["runs"][0]["rtt"]["count"] is None and "doubled" in result["warnings"][0]
    slope, fixed = numpy.polyfit([row["size"] for row in rows],
                                 [row["added_ns"] for row in rows], 1)
    assert (fit["per_byte_ns"], fit["fixed_ns"]) == pytest.approx((slope, fixed))


@needs_corpus
def test_sockperf_log_gives_its_own_percentiles_to_within_a_rank(local):
    path = RESULTS / "sockperf-full-log.txt"
    run, = local.json("stats", path)["runs"]
    text = path.read_text()
    values = sorted(float(value) for value in re.findall(r"^\d+, .*, ([\d.]+)$", text, re.M))
    assert (run["received"], run["size"]) == (14975, 1024)
    for key, share in (("median_ns", "50.000"), ("p90_ns", "90.000"), ("p99_ns", "99.000"),
                       ("p99_9_ns", "99.900"), ("p99_99_ns", "99.990")):
        own = float(re.search(rf"percentile {share} = +([\d.]+)", text)[1])
        low, high = numpy.searchsorted(values, [own - 0.0015, own + 0.0015])
        assert values[low - 1] - 0.002 <= run["rtt"][key] / 1000 <= values[high] + 0.002


@needs_corpus
@pytest.mark.parametrize("name, counts, least", [
    ("ping-busybox.txt", (56, 4, 0, 0), 1281000), ("ping-iputils-O-D.txt", (56, 20, 0, 0), 17000),
    ("ping-iputils-dup.txt", (56, 2, 0, 19), 586000),
    ("ping6-iputils.txt", (1400, 20, 0, 0), 308e5),
    ("ping-iputils-unreachable.txt", (56, 0, 3, 0), None)])
def test_ping_logs(local, name, counts, least):
    run, = local.json("stats", RESULTS / name)["runs"]
    assert (run["size"], run["received"], run["lost"], run["duplicates"]) == counts
    assert run["rtt"]["min_ns"] == (least and pytest.approx(least, rel=0.01))


MACOS = """PING h (192.0.2.2): 56 data bytes
Request timeout for icmp_seq 0
64 bytes from 192.0.2.2: icmp_seq=1 ttl=64 time=0.010 ms
64 bytes from 192.0.2.2: icmp_seq=2 ttl=64 time=0.030 ms
3 packets transmitted, 2 packets received, 33.3% packet loss
"""
IRTT = json.dumps({"version": {"irtt": "0.9"}, "round_trips": [
    {"lost": "false", "delay": {"rtt": 10000}}, {"lost": "true_up", "delay": {}},
    {"lost": "false", "delay": {"rtt": 30000}}]}, indent=1)
OPENDDS = (" --- last hop statistics data\n9.00000e-01\n --- full path statistics summary\n"
           "samples: 2\n --- full path statistics data\nWriter[ 1]\n2 samples out of 2\n"
           "1.00000e-05\n3.00000e-05\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text, options, lost", [
    (MACOS, "", 1), (IRTT, "", 1), (OPENDDS, "", 0), ("seq,rtt_ns\n0,10000\n1,\n2,3e4\n", "", 1),
    ("RTT of a test\n\nRTT (µs)\r\n10\r\n\r\n\033[31m30,0\033[0m\r\n", "", 0),
    ("```\nN,RTT (ΜS)\n1,10\n2,30\n```\n", "", 0),
    ("n;Round Trip [ms];note\n1;0,01;a\n2;0,03;b\n", "", 0),
    ("a\tLatency\n1\t5\n2\t15\n", "--unit us --measure one-way", 0),
    ('rtt_ns\n"10,000"\n"30,000"\n', "--decimal point", 0),
    ("x,wait_us\n1,10\n2,30\n", "--column wait --measure round-trip", 0)])
def test_samples_as_people_save_them(local, text, options, lost, encoding):
    run, = read(local, text, *options.split(), encoding=encoding)["runs"]
    assert (run["rtt"]["min_ns"], run["rtt"]["max_ns"], run["lost"]) == (10000, 30000, lost)


@pytest.mark.parametrize("text, words", [
    ("rtt\n5\n", "--unit"), ("latency_us\n5\n", "--measure"), ("rtt_us,rtt_ms\n1,2\n", "--column"),
    ("rtt_ns\n1,234\n", "--decimal"), ("rtt_us\n1\nabc\n", "line 3: 'abc'"),
    ("rtt_us\n1\n-4\n", "line 3: '-4'"), ("n,rtt_us\n1,2,5\n", "3 fields"),
    ("n,rtt\n,us\n1,2\n", "line 1: the row under"),
    ("a,b\n1,2\n", "--column"), ("Length (Bytes), Total Samples, Mbps\n1,2,3\n", "no latency")])
def test_ambiguity_is_named_with_the_flag_that_settles_it(local, text, words):
    Path("file").write_text(text)
    assert words in local.run("stats file", status=2).stderr


@pytest.mark.parametrize("text", [
    "RTI Perftest 3.0\nLength (Bytes), Latency (us), Ave (us), Std (us), Min (us), Max (us)\n"
    "100, 1, 2, 3, 4, 5\n\nOne-way Latency Summary:\nLength (Bytes), Ave (us), Std (us), Min (us), "
    "Max (us), 50% (us), 90% (us), 99% (us), 99.99% (us), 99.9999% (us), CPU (%)\n"
    "100, 21, 1.5, 10, 90, 20, 30, 40, 50, 90, 7.5\nFinishing test...\n",
    "One way Latency:   22 us  Ave   21 us  Std 1.5 us  Min   10 us  Max   90 us\n"
    "Length:   100  Latency: Ave     21 us  Std    1.5 us  Min     10 us  Max     90 us  50%     "
    "20 us  90%     30 us  99%     40 us  99.99%     50 us  99.9999%     90 us\n"])
def test_perftest_summary_stays_a_summary(local, text):
    run, = read(local, text)["runs"]
    assert [run["rtt"][key] for key in ("count", "median_ns", "p99_ns", "p99_9_ns", "p99_99_ns")] \
        == [None, 40000, 80000, None, 100000]
    assert "no samples" in local.run("export file", status=2).stderr


def test_the_manuals_recipe_sets_cyclone_dds_above_the_network(hosts):
    near, far = hosts
    far.spawn("ddsperf -D 6 pong".split())
    near.shell("ddsperf -D 3 ping size 64 >ddsperf.txt")
    near.ping(f"{FAR} --size 64 --stamps user -o floor.run --via", far.via)
    result = near.json("stats ddsperf.txt --baseline floor.run")
    halves = [float(value) for value in re.findall(r"50% ([\d.]+)us", open("ddsperf.txt").read())]
    row, = result["baseline"]["rows"]
    assert row["median_ns"] == pytest.approx(2000 * numpy.median(halves), abs=1)
    assert row["added_ns"] == row["median_ns"] - row["baseline_ns"] and row["size"] == 64


def test_perftest_columns_are_found_by_name(local):
    run, = read(local, "Max (us), 50% (us), Length (Bytes), Min (us), Ave (us)\n"
                       "90, 20, 100, 10, 21\n")["runs"]
    assert (run["size"], run["rtt"]["median_ns"], run["rtt"]["max_ns"]) == (100, 40000, 180000)
