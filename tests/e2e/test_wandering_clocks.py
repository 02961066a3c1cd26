"""The curve and its band against known truth, on clocks that are steered, coarse or disturbed."""
import json
from pathlib import Path

import numpy
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from support import captures, clocks
from support.clocks import jumping, rms, simulate, steered, through, warming
from support.hosts import FAR
from support.packets import echo, ether

WAN = (10e6, 7e5)
SEEDS = range(3)


def each_of(local, line):
    *rows, result = map(json.loads, local.run(f"{line} --each --json").stdout.splitlines())
    assert all(row["each"] for row in rows)
    return {key: numpy.array([row[key] for row in rows], float) for key in rows[0]}, result


def follow(local, table, truth, options=""):
    """The error at each exchange, and the result. The band must hold, and no delay be negative."""
    Path("table.csv").write_text(clocks.as_csv(table))
    each, result = each_of(local, f"skew -r table.csv {options}")
    truth = truth[each["index"].astype(int)]
    known = ~numpy.isnan(each["offset_ns"])
    assert known.sum() >= 0.99 * len(table) - 2
    assert not (truth < each["offset_low_ns"] - 1).any()
    assert not (truth > each["offset_high_ns"] + 1).any()
    assert min(result["forward"]["min_ns"], result["reverse"]["min_ns"]) >= 0
    return (each["offset_ns"] - truth)[known], result


def best_windowed_error(table, truth):
    """It is even told the true mean drift."""
    trend = numpy.polyval(numpy.polyfit(numpy.arange(len(truth)), truth, 1), range(len(truth)))
    above, below = table[:, 1] - table[:, 0] - trend, table[:, 2] - table[:, 3] - trend
    return min(rms((minimum_filter1d(above, size) + maximum_filter1d(below, size)) / 2
                   + trend - truth) for size in (9, 33, 129))


WANDERING = {
    "daemon": lambda seed: simulate(steered(4000, 32, 1e5, seed), period_s=1, seed=seed),
    "hardware servo": lambda seed: simulate(steered(40, 1, 80, seed), forward=(600, 15), seed=seed),
    "warming": lambda seed: simulate(warming(8000, seed), count=8000, period_s=1, seed=seed),
    "cycling": lambda seed: simulate(lambda ns: 1e5 * numpy.sin(ns / 3e11), count=1000,
                                     period_s=60, seed=seed),
}


@pytest.mark.parametrize("kind", WANDERING)
def test_curve_beats_the_best_windowed_minimum(local, kind):
    ratios = []
    for table, truth in map(WANDERING[kind], SEEDS):
        errors, result = follow(local, table, truth)
        assert result["clock"]["wanders"] and result["clock"]["steps"] == []
        ratios.append(rms(errors) / best_windowed_error(table, truth))
    assert numpy.median(ratios) < 1


@pytest.mark.parametrize("seed", SEEDS)
def test_bad_minute_stays_local(local, seed):
    clock = through([0, 2000, 2030, 2060, 4000], [0, 0, 12e6, 0, 0])
    errors, result = follow(local, *simulate(clock, period_s=1, forward=WAN, seed=seed))
    assert result["clock"]["steps"] == []
    assert rms(errors[:1900]) < 5e4 and rms(errors[2200:]) < 5e4 and abs(errors).max() < 3e6


def test_fast_slew_is_a_slew(local):
    _, result = follow(local, *simulate(through([0, 10, 14, 40], [0, 0, 2e8, 2e8])))
    slew, = result["clock"]["slews"]
    assert result["clock"]["steps"] == []
    assert (slew["first"], slew["last"]) == pytest.approx((1000, 1400), abs=3)
    assert (slew["rate_ppm"], slew["size_ns"]) == pytest.approx((50_000, 2e8), rel=0.02)
    assert "A clock slewed" in local.run("skew -r table.csv").stdout


@pytest.mark.parametrize("tick_ns", [10**6, 4 * 10**6, 15_625_000])
def test_tick_is_found_and_said(local, tick_ns):
    _, result = follow(local, *simulate(jumping(0, 0), far_tick_ns=tick_ns))
    assert (result["clock"]["far_tick_ns"], result["clock"]["near_tick_ns"]) == (tick_ns, 1)
    assert result["clock"]["steps"] == []
    assert "The far clock ticks in steps of" in local.run("skew -r table.csv").stdout


@pytest.mark.parametrize("scene, at, size_ns", [
    (dict(far=jumping(0, 0), near=jumping(20.005, -2e9)), 2001, 2e9),
    (dict(far=jumping(1000, 2e7), count=50, period_s=64), 16, 2e7),
    (dict(far=jumping(25.5, -4e5), count=50, period_s=1), 26, -4e5),
], ids=["near clock goes back", "sparse probes", "small and sparse"])
def test_one_step_is_one_step(local, scene, at, size_ns):
    _, result = follow(local, *simulate(**scene))
    step, = result["clock"]["steps"]
    assert (step["at"], step["size_ns"]) == (at, pytest.approx(size_ns, abs=3e4))


@pytest.mark.parametrize("seed", SEEDS)
def test_outage_is_no_step(local, seed):
    table, truth = simulate(warming(6000, seed), count=6000, period_s=1, seed=seed)
    kept = numpy.r_[:1200, 4800:6000]
    assert follow(local, table[kept], truth[kept])[1]["clock"]["steps"] == []


def test_drift_in_a_long_hold_is_taken_out(local):
    scene = simulate(jumping(0, 0), count=500, period_s=1, forward=(2000, 100), hold_ns=5e8)
    errors, result = follow(local, *scene)
    assert rms(errors) < 20 and result["network_rtt"]["min_ns"] == pytest.approx(4000, abs=50)


def test_known_asymmetry_moves_the_curve_and_not_the_band(local):
    scene = simulate(warming(4000), period_s=1, forward=(45_000, 4000), reverse=(5000, 4000))
    assert numpy.median(follow(local, *scene)[0]) == pytest.approx(20_000, abs=300)
    errors, result = follow(local, *scene, "--asymmetry 40us")
    assert rms(errors) < 600 and result["asymmetry_ns"] == 40_000
    assert "asymmetry" in local.json("skew -r table.csv --asymmetry 1ms")["warnings"][0]


def test_drift_within_its_bound_is_not_asserted(local):
    Path("table.csv").write_text(clocks.as_csv(clocks.exchanges(30)))
    text = local.run("skew -r table.csv").stdout
    assert "No drift is proven" in text and "clock gains" not in text


def test_transit_follows_the_same_curve(local):
    table, truth = simulate(steered(600, 16, 1e5), count=600, period_s=1)
    pairs = [(ether() / echo(False, number), ether() / echo(True, number)) for number in range(600)]
    for name, columns in (("a.pcap", [0, 3]), ("b.pcap", [1, 2])):
        times = (table[:, columns] - captures.START_NS + 10**9).ravel().tolist()
        Path(name).write_bytes(captures.pcap(zip(times, [one for two in pairs for one in two])))
    each, result = each_of(local, "transit a.pcap b.pcap")
    truth = truth.repeat(2)
    assert result["clock"]["wanders"] and rms(each["offset_ns"] - truth) < 4000
    assert not ((truth < each["offset_low_ns"] - 5) | (truth > each["offset_high_ns"] + 5)).any()


def by_definition(errors_ns, span, tau_ns):
    second = errors_ns[2 * span:] - 2 * errors_ns[span:-span] + errors_ns[:-2 * span]
    means = numpy.convolve(second, numpy.ones(span) / span, "valid")
    return (rms(second) / 2**0.5 / tau_ns, rms(means) / 6**0.5,
            numpy.ptp(sliding_window_view(errors_ns, span + 1), axis=1).max())


@pytest.mark.parametrize("sums, slope", [(0, -1), (1, -0.5), (2, 0.5)],
                         ids=["white phase", "white frequency", "random-walk frequency"])
def test_stability_is_that_of_the_definitions(local, sums, slope):
    errors_ns = numpy.random.default_rng(1).normal(0, 300, 4000)
    for _ in range(sums):
        errors_ns = errors_ns.cumsum()
    table, _ = simulate(lambda ns: errors_ns, period_s=1, forward=(5000, 3))
    rows = follow(local, table, errors_ns)[1]["stability"]
    assert [row["tau_ns"] for row in rows] == [10**9 << octave for octave in range(10)]
    for octave, row in enumerate(rows):
        assert (row["adev"], row["tdev_ns"], row["mtie_ns"]) \
            == pytest.approx(by_definition(errors_ns, 1 << octave, row["tau_ns"]), rel=0.02)
    assert numpy.log2(rows[6]["adev"] / rows[2]["adev"]) / 4 == pytest.approx(slope, abs=0.12)


def test_path_noise_is_not_passed_off_as_the_clocks(local):
    rows = follow(local, *simulate(jumping(0, 0)))[1]["stability"]
    assert rows and all(row["hidden"] and row["adev"] is None for row in rows)


@pytest.mark.plain_build("it mostly waits, and runs in the plain build")
def test_live_run_follows_a_faked_wander(hosts):
    near, far = hosts
    far.reflect("--fake-clock drift=50ppm,wander=100ppm,period=2s")
    each, result = each_of(near, f"skew {FAR} --duration 2s --rate 500")
    swing_ns = numpy.ptp(each["offset_ns"] - each["index"] * 2e6 * 50e-6)
    assert result["clock"]["wanders"] and result["clock"]["steps"] == []
    assert swing_ns == pytest.approx(2 * 100e-6 * 2e9 / (2 * numpy.pi), rel=0.15)
