"""What `gdt.fit` returns, and what it refuses."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import gdt
from gdt.paper.examples import led_sums

PROCESS = gdt.GammaProcess(alpha=0.8, gamma=0.0)
TIMES = np.arange(1.0, 9)


def pilot(units=10):
    return gdt.Readings.from_paths(TIMES, PROCESS.sample_paths(TIMES, units=units, seed=3))


def rounded(step, units=10):
    paths = np.round(PROCESS.sample_paths(TIMES, units=units, seed=3) / step) * step
    return replace(gdt.Readings.from_paths(TIMES, paths), resolution=step)


def test_example_2():
    with pytest.warns(gdt.FitWarning, match="--path power"):
        fit = gdt.fit(led_sums())
    assert fit.process.parameters == pytest.approx((0.02824048, -2.072532), rel=3e-7)
    assert fit.covariance == pytest.approx(np.diag([2.183e-5, 1.180e-2]), rel=3e-4)


def test_the_workbooks_copy_of_example_2():
    with pytest.warns(gdt.FitWarning, match="--path power"):
        fit = gdt.fit(led_sums(workbook=True))
    assert fit.process.parameters == pytest.approx((0.02817888, -2.072532), rel=3e-7)
    assert fit.covariance == pytest.approx(np.diag([2.173e-5, 1.183e-2]), rel=3e-4)
    assert fit.log_likelihood == pytest.approx(-168.4105, abs=5e-5)
    curved = gdt.fit(led_sums(workbook=True), path="power", warn=False)
    assert curved.process.parameters == pytest.approx((0.4552, 0.2062, 0.5873), abs=5e-5)
    for each in (fit, curved):
        assert each.checks["curvature"].statistic == pytest.approx(28.4, abs=0.05)


def test_lasers_agree_with_scipy(shared_data):
    readings = gdt.read_readings(shared_data / "gaaslasers_data.txt")
    with pytest.warns(gdt.FitWarning, match="units differ"):
        fit = gdt.fit(readings)
    shape, _, scale = stats.gamma.fit(readings.increments, floc=0)
    assert (fit.process.alpha, fit.process.rate) == pytest.approx(
        (shape / 250, 1 / scale), rel=1e-9
    )
    assert fit.quantile(threshold=10).estimate == pytest.approx(4400.6, abs=0.05)


def test_cracks(shared_data):
    readings = gdt.read_readings(shared_data / "RP2017_crack-growth.csv", start=0)
    fit = gdt.fit(readings, warn=False)
    assert fit.process.parameters == pytest.approx((20.09201, -0.978166), rel=1e-6)


def test_intervals_stay_positive_in_the_smallest_pilot():
    fit = gdt.fit(gdt.Readings.from_paths([1.0], [[1.0], [3.0]]))
    assert fit.process.alpha < 1.96 * np.sqrt(fit.covariance[0, 0])  # estimate ± error would not
    for estimate, low, high in (fit.intervals()["alpha"], fit.quantile(threshold=5)):
        assert 0 < low < estimate < high


def test_in_a_large_test_the_quantiles_interval_is_the_v_criterions():
    fit = gdt.fit(pilot(units=20_000), warn=False)
    design = gdt.Design.from_times(units=20_000, times=TIMES)
    variance = gdt.VOptimality(threshold=20, p=0.05).value(fit.process, design)
    life, low, high = fit.quantile(threshold=20, p=0.05, level=0.9)
    assert life == fit.process.lifetime(20).ppf(0.05)
    assert (high - low) / 2 == pytest.approx(1.6448536 * variance**0.5, rel=1e-4)


def test_one_reading_a_unit_at_its_own_time():
    times = np.linspace(1, 30, 400)
    wear = np.random.default_rng(1).gamma(0.8 * times**0.7, 1 / 0.8)
    readings = gdt.Readings(
        labels=tuple(map(str, range(400))),
        unit=np.arange(400),
        begin=0 * times,
        end=times,
        increments=wear,
        start=0 * times,
    )
    fit = gdt.fit(readings, path="power")
    for (_, low, high), truth in zip(fit.intervals().values(), (0.8, 0, 0.7), strict=True):
        assert low < truth < high
    assert "units" not in fit.checks


def test_ties_in_readings_that_are_not_rounded_are_censored():
    readings = pilot()
    readings = replace(readings, increments=readings.increments * (readings.increments > 0.1))
    ties = np.sum(readings.increments == 0)
    fit = gdt.fit(readings, resolution=0.1, warn=False)
    assert (fit.censored, fit.resolution) == (ties, 0.1)
    assert f"{ties} below the resolution, 0.1" in str(fit)
    data = stats.CensoredData(readings.increments[readings.increments > 0], left=[0.1] * ties)
    assert fit.process.alpha == pytest.approx(stats.gamma.fit(data, floc=0)[0], rel=1e-4)


@pytest.mark.parametrize("resolution", [None, 0.5, 0.75])
def test_many_ties_do_not_bias_the_fit(resolution):
    readings = rounded(0.5, units=400)
    fit = gdt.fit(readings, resolution=resolution)
    _, low, high = fit.intervals()["alpha"]
    assert low < PROCESS.alpha < high and not fit.warnings
    assert ("exact likelihood" in str(fit)) == (resolution != 0.75)
    assert fit.resolution == (resolution or 0.5) and fit.censored >= np.sum(
        readings.increments == 0
    )


def test_a_resolution_that_causes_no_tie_is_not_used():
    assert gdt.fit(replace(pilot(), resolution=1e-3)).resolution is None


def test_rounding_is_not_passed_off_as_scatter():
    line = np.round(TIMES * [[0.333], [0.3335], [0.334]], 2)
    with pytest.warns(gdt.FitWarning, match="measures rounding"):
        gdt.fit(replace(gdt.Readings.from_paths(TIMES, line), resolution=0.01))


@pytest.mark.parametrize(
    ("times", "paths", "options", "complaint"),
    [
        (TIMES, [0.1 * TIMES], {}, "free of noise"),
        (TIMES, [0.1 * TIMES, 0.3 * TIMES], {}, "each unit lies on an exact straight line"),
        (TIMES, [TIMES**2] * 3, {}, "every unit has the same increments"),
        (TIMES, [TIMES**0.5], {"path": "power"}, "free of noise about such a curve"),
        ([1], [[2], [2]], {}, "free of noise"),
        ([1], [[2]], {}, "needs 2 increments"),
        ([1], [[1], [2], [4]], {"path": "power"}, "at one time"),
        ([1, 2], [[1, 1], [2, 2], [4, 4]], {"path": "power", "resolution": 0.1}, "first or last"),
        ([1, 2, 3], [[1, 1, 3]], {}, "give the gauge's resolution"),
        ([1, 2, 3], [[1, 1, 3]], {"resolution": 5}, "no wear was measured"),
        ([1, 2, 3, 4], [[1, 1, 2, 3]], {"resolution": 1}, "less than the resolution"),
        ([1, 2], [[1, 3]], {"resolution": -1}, "resolution is -1"),
        ([1, 2], [[1, 3]], {"path": "log"}, "'linear' or 'power'"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_refusals_say_why(times, paths, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        gdt.fit(gdt.Readings.from_paths(times, paths), **options)


def test_what_sums_cannot_do_is_refused():
    with pytest.raises(ValueError, match="give the readings"):
        gdt.fit(led_sums(), resolution=0.1)
    with pytest.raises(ValueError, match="fit the readings"):
        gdt.fit(led_sums(), warn=False).anderson_darling()
    with pytest.raises(ValueError, match="tie has no logarithm"):
        gdt.IntervalSums.from_readings(rounded(0.5))
    with pytest.raises(ValueError, match="read_readings"):
        gdt.fit("pilot.csv")


def test_a_fit_shows_itself():
    fit = gdt.fit(rounded(0.1), path="power", warn=False)
    plain = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert (plain["alpha"], plain["gamma"], plain["power"]) == fit.process.parameters
    assert plain["intervals"]["power"] == list(fit.intervals()["power"][1:])
    summary = fit.summary(threshold=20, p=0.05, level=0.9)
    assert "5% life" in str(summary)
    assert "90% interval" in summary._repr_html_()
    with pytest.raises(ValueError, match="level is 95"):
        fit.intervals(level=95)
