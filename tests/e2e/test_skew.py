"""twohop skew, live and from tables."""
from pathlib import Path

import numpy
import pytest
import scipy.optimize

from support import clocks
from support.hosts import FAR
from support.stamp_peer import peer, stamp_reply


def skew(local, text, *options, status=0, encoding="utf-8"):
    Path("table").write_bytes(text.encode(encoding))
    return local.json("skew -r table", *options, status=status)


def only_segment(result):
    assert result["clock"]["steps"] == []
    segment, = result["clock"]["segments"]
    return segment


def test_intervals_are_those_of_scipys_linear_program(local):
    table = clocks.exchanges(600, forward_ns=90000)
    segment = only_segment(skew(local, clocks.as_csv(table)))
    t1, t2, t3, t4 = (table - clocks.EPOCH_NS).T
    ones = numpy.ones(len(t1))
    limits = {"A_ub": numpy.r_[numpy.c_[ones, t1 / 1e6], -numpy.c_[ones, t4 / 1e6]],
              "b_ub": numpy.r_[t2 - t1, t4 - t3], "bounds": (None, None)}
    for aim, low, high, tolerance in (([1, 0], "offset_low_ns", "offset_high_ns", 1.5),
                                      ([0, 1], "drift_low_ppm", "drift_high_ppm", 1e-5)):
        for key, sign in ((low, 1), (high, -1)):
            best = sign * scipy.optimize.linprog(sign * numpy.array(aim), **limits).fun
            assert segment[key] == pytest.approx(best, abs=tolerance)


def test_negative_naive_delay_is_shown_as_proof_and_not_clamped(local):
    table = clocks.exchanges()
    result = skew(local, clocks.as_csv(table))
    assert result["naive_reverse"]["median_ns"] == numpy.median(table[:, 3] - table[:, 2]) < 0
    assert result["rtt"]["median_ns"] == numpy.median(table[:, 3] - table[:, 0])
    for name in ("forward", "reverse"):
        assert result[name]["min_ns"] == pytest.approx(25000, abs=50)
    text = " ".join(local.run("skew -r table").stdout.split())
    for words in ("gains 50.0 µs a second", "after 0.6", "proves that the clocks differ",
                  "equal minimum delays", "No number of probes"):
        assert words in text


def seconds(ns, point="."):
    return f"{ns // 10**9}{point}{ns % 10**9:09}"


def lines(heading, row):
    return lambda table: heading + "".join(row(index, stamps) + "\n"
                                           for index, stamps in enumerate(table.tolist()))


NTP_ERA_NS = 2208988800 * 10**9
FORMS = {
    "bare seconds": lines("", lambda _, row: "  ".join(map(seconds, row))),
    "banner": lines("2026-12-21 log of 4 stamps\n=====\n# t1 t2 t3 t4\n",
                    lambda _, row: " ".join(map(seconds, row))),
    "counted": lines("", lambda index, row: ",".join(map(str, [index, *row]))),
    "rawstats": lines("", lambda index, row: f"61395 {index}.5 192.0.2.2 192.0.2.1 " + " ".join(
        seconds(ns + NTP_ERA_NS) for ns in row) + " 0 4 4 2 6 -24 0.0 0.0 .GPS."),
    "spreadsheet": lines("\ufeffClocks;;;\r\n\r\nT4 (s);T3 (s);T2 (s);T1 (s)\r\n",
                         lambda _, row: ";".join(f'"{seconds(ns, ",")}"' for ns in row[::-1])),
    "microseconds": lines("t1 [µs]\tt2 [µs]\tt3 [µs]\tt4 [µs]\n",
                          lambda _, row: "\t".join(f"{ns // 1000}.{ns % 1000:03}" for ns in row)),
    "newest first": lambda table: clocks.as_csv(table[::-1]),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_table_keeps_every_nanosecond(local, form, encoding):
    table = clocks.exchanges(200, offset_ns=-10**18 - 7)
    wanted = skew(local, clocks.as_csv(table))
    found = skew(local, FORMS[form](table), encoding=encoding)
    assert found["naive_forward"]["min_ns"] == int((table[:, 1] - table[:, 0]).min())
    assert abs(only_segment(found)["offset_ns"] + 10**18 + 7) < 500
    assert {**found, "warnings": []} == wanted


@pytest.mark.parametrize("text, words", [
    ("t1,t2,t3,t4\n10,20,30,40\n", "unit of the stamps"),
    ("t1_ns,t2_ns,t3_ns\n1,2,3\n", "name t4 exactly once"),
    ("t1_ns,t2_ns,t3_ns,t4_ns\n1,2,3,4\n5,6,x7,8\n", "line 3: 'x7'"),
    ("t1_ns,t2_ns,t3_ns,t4_ns\n1.8E+18,2,3,4\n", "scientific notation"),
    ("t1_s,t2_s,t3_s,t4_s\n1,5,2,5,3,5,4,5\n", "has 8 fields"),
    ("nothing here\n", "no rows of four stamps"),
])
def test_doubtful_table_is_refused_with_its_cause(local, text, words):
    Path("table").write_text(text)
    assert words in local.run("skew -r table", status=2).stderr


def test_lost_rows_keep_their_places_in_the_numbering(local):
    table = clocks.exchanges(1000)
    table[600:, 1:3] += 150_000
    rows = clocks.as_csv(table).splitlines()
    rows[11:21] = [f"{index},{table[index, 0]},,," for index in range(10, 20)]
    result = skew(local, "\n".join(rows))
    step, = result["clock"]["steps"]
    assert (result["samples"], result["exchanges"], step["at"]) == (1000, 990, 600)
    assert step["size_ns"] == pytest.approx(150_000, abs=2000)


def test_too_little_data_is_said(local):
    result = skew(local, clocks.as_csv(clocks.exchanges(3)))
    assert only_segment(result)["drift_ppm"] is None and "too little data" in result["warnings"][0]
    swapped = clocks.exchanges(50)[:, [3, 1, 2, 0]]
    assert "too little data" in skew(local, clocks.as_csv(swapped), status=1)["error"]


@pytest.mark.parametrize("offset_ns, drift_ppm, contradicted", [
    (0, 0, False), (40_000, 0, True), (-15_000, 0.5, True)])
def test_synchronised_gives_plain_delay_and_checks_the_claim(local, offset_ns, drift_ppm,
                                                             contradicted):
    table = clocks.exchanges(offset_ns=offset_ns, drift_ppm=drift_ppm)
    result = skew(local, clocks.as_csv(table), "--synchronised")
    assert result["forward"]["median_ns"] == numpy.median(table[:, 1] - table[:, 0])
    assert any("synchronised" in warning for warning in result["warnings"]) == contradicted


@pytest.mark.parametrize("options", ["", "--stamps user --clock raw"])
@pytest.mark.plain_build("it mostly waits, and runs in the plain build")
def test_live_run_recovers_a_faked_clock_and_says_that_it_is_faked(hosts, options):
    near, far = hosts
    far.reflect(f"--fake-clock offset=3ms,drift=50ppm {options}")
    result = near.json(f"skew {FAR} --duration 8s -o a.run {options}")
    segments = result["clock"]["segments"]
    assert result["clock"]["steps"] == []
    longest = max(segments, key=lambda segment: segment["last"] - segment["first"])
    assert 0 < longest["drift_low_ppm"] <= 50 <= longest["drift_high_ppm"]
    # The bounds are ± the least round trip over the segment's length, with room for the fit.
    seconds = (longest["end_ns"] - longest["start_ns"]) / 1e9
    allowed_ppm = 4 * result["network_rtt"]["median_ns"] / 1000 / seconds
    assert seconds > 2 and longest["drift_high_ppm"] - longest["drift_low_ppm"] < allowed_ppm
    assert longest["drift_high_ppm"] < (100 if options else 55)
    if not options:  # user stamps include a wake-up, which can move by 8 µs in these 8 s
        assert longest["drift_ppm"] == pytest.approx(50, abs=1)
    assert 2.99e6 < segments[0]["offset_ns"] < 3.2e6
    assert result["conditions"]["far_clock"] == ("raw" if options else "system")
    assert "simulated" in " ".join(result["warnings"])
    assert near.json("skew -r a.run") == result
    assert "simulated" in near.run("skew -r a.run").stdout


def test_third_party_reflector_on_the_same_clock_is_found_to_be_so(local):
    with peer(stamp_reply) as (target, _):
        segment = local.json(f"skew {target} --count 200")["clock"]["segments"][0]
    assert segment["offset_low_ns"] <= 0 <= segment["offset_high_ns"]
    assert segment["drift_low_ppm"] <= 0 <= segment["drift_high_ppm"]
