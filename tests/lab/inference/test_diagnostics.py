"""Each check must raise false alarms at its stated rate, and must find what it looks for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import gdt

EVEN = np.arange(1.0, 9)
UNEVEN = np.array([1.0, 2.0, 4.0, 8.0, 9.0, 20.0])


def readings_of(times, increments, step=None):
    paths = increments.cumsum(axis=1)
    if step:
        readings = gdt.Readings.from_paths(times, np.round(paths / step) * step)
        return replace(readings, resolution=step)
    return replace(gdt.Readings.from_paths(times, paths), increments=increments.ravel())


def fits(runs, alpha, units, times, step=None):
    rng = np.random.default_rng(1)
    for _ in range(runs):
        increments = rng.gamma(alpha * np.diff(times, prepend=0), size=(units, len(times)))
        yield gdt.fit(readings_of(times, increments, step), warn=False)


def assert_level(p_values, level, *, may_be_cautious):
    alarms = int(np.sum(np.array(p_values) <= level))
    side = "greater" if may_be_cautious else "two-sided"
    assert stats.binomtest(alarms, len(p_values), level, alternative=side).pvalue > 0.002


@pytest.mark.parametrize(
    ("alpha", "units", "times", "step"),
    [(2, 3, EVEN[:3], None), (50, 10, EVEN, None), (0.3, 8, UNEVEN, None), (0.7, 10, EVEN, 0.3)],
    ids=["tiny", "smooth", "rough and uneven", "rounded"],
)
def test_false_alarm_rates(alpha, units, times, step):
    found = [fit.checks for fit in fits(400, alpha, units, times, step)]
    for name in ("curvature", "intervals", "units"):
        for level in (0.01, 0.1):
            p_values = [checks[name].p_value for checks in found]
            assert_level(p_values, level, may_be_cautious=step is not None)


@pytest.mark.parametrize("step", [None, 0.2])
def test_anderson_darling_keeps_its_level_with_unequal_intervals(step):
    pilots = enumerate(fits(150, 0.3, 8, UNEVEN, step))
    p_values = [fit.anderson_darling(runs=39, seed=seed).p_value for seed, fit in pilots]
    for level in (0.05, 0.5):
        assert_level(p_values, level, may_be_cautious=step is not None)


def test_anderson_darling_keeps_its_level_with_a_coarse_gauge_and_no_ties():
    pilots = list(fits(100, 30, 10, EVEN, step=3))
    assert not any(fit.censored for fit in pilots)
    p_values = [fit.anderson_darling(runs=39, seed=seed).p_value for seed, fit in enumerate(pilots)]
    assert_level(p_values, 0.1, may_be_cautious=True)


def test_anderson_darling_agrees_with_scipy_on_equal_intervals():
    fit = next(fits(1, 2, 5, EVEN))
    theirs = stats.goodness_of_fit(
        stats.gamma, fit.data.increments, known_params={"loc": 0}, n_mc_samples=999, rng=1
    )
    ours = fit.anderson_darling()
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-8)
    assert ours.p_value == pytest.approx(theirs.pvalue, abs=0.06)  # three Monte Carlo errors
    assert ours == fit.anderson_darling() != fit.anderson_darling(seed=1)


@pytest.mark.parametrize("step", [None, 0.2])
@pytest.mark.parametrize("path", ["linear", "power"])
def test_anderson_darling_rejects_heavy_tails(step, path):
    increments = np.random.default_rng(2).lognormal(0, 1.5, size=(60, 6))
    readings = readings_of(UNEVEN, increments * np.diff(UNEVEN, prepend=0), step)
    assert gdt.fit(readings, path=path, warn=False).anderson_darling(runs=199).p_value <= 0.01


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        (EVEN**-0.5, "--path power"),
        (1 + (EVEN - 4.5) ** 2 * np.where(EVEN > 4, 0.15, 0.05), "varies between intervals"),
        (np.linspace(0.6, 1.4, 10)[:, None], "units differ"),
    ],
)
def test_each_fault_gets_its_own_warning(rates, words):
    increments = np.random.default_rng(2).gamma(8, size=(10, 8)) * rates
    with pytest.warns(gdt.FitWarning, match=words):
        assert len(gdt.fit(readings_of(EVEN, increments)).warnings) == 1


def test_with_little_scatter_the_unit_check_is_the_analysis_of_variance():
    fit = next(fits(1, 1e8, 10, EVEN))
    anova = stats.f_oneway(*fit.data.increments.reshape(10, 8))
    assert fit.checks["units"].p_value == pytest.approx(anova.pvalue, rel=1e-3)


def test_too_little_to_test_is_refused():
    fit = gdt.fit(gdt.Readings.from_paths([1], [[1.0], [3.0]]))
    assert fit.checks == {}
    with pytest.raises(ValueError, match="add readings"):
        fit.anderson_darling()
    with pytest.raises(ValueError, match="runs is 5"):
        fit.anderson_darling(runs=5)
