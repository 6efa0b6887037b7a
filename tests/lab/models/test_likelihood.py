"""The likelihood and its maximum, against mpmath, SciPy and a general optimiser."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import gdt
from gdt.lab.models.gauge.tails import log_below, log_below_slope

TIMES = np.array([1.0, 2.0, 4.0, 8.0, 9.0, 20.0])


def pilot(process, units=8, seed=0, times=TIMES):
    """Simulated readings, whose smallest increments are not lost by adding them up."""
    increments = np.exp(process.sample_log_increments(times, size=units, seed=seed))
    readings = gdt.Readings.from_paths(times, increments.cumsum(axis=1))
    return replace(readings, increments=increments.ravel())


def by_scipy(process, readings, resolution=0.0):
    shape = process.alpha * (process.clock(readings.end) - process.clock(readings.begin))
    law, z = stats.gamma(shape, scale=1 / process.rate), readings.increments
    return np.where(z < resolution, law.logcdf(resolution), law.logpdf(z)).sum()


def by_mpmath(alpha, gamma, sums):
    total = 0
    for row in zip(sums.begin, sums.end, sums.count, sums.total, sums.log_total, strict=True):
        begin, end, count, wear, logs = map(mp.mpf, row)
        k, rate = alpha * (end - begin), alpha * mp.exp(-gamma)
        total += count * (k * mp.log(rate) - mp.loggamma(k)) + (k - 1) * logs - rate * wear
    return total


@pytest.mark.parametrize("power", [None, 0.6, 1.7])
@pytest.mark.parametrize("resolution", [None, 0.5])
def test_value_and_maximum_agree_with_scipy(power, resolution):
    truth = gdt.GammaProcess(alpha=0.6, gamma=0.2, power=power)
    readings = pilot(truth)
    assert gdt.log_likelihood(truth, readings, resolution=resolution) == pytest.approx(
        by_scipy(truth, readings, resolution or 0), rel=1e-12
    )

    def loss(x):
        process = gdt.GammaProcess(alpha=np.exp(x[0]), gamma=x[1], power=power and np.exp(x[2]))
        return -by_scipy(process, readings, resolution or 0)

    start = [np.log(0.6), 0.2] + ([np.log(power)] if power else [])
    best = optimize.minimize(loss, start, method="BFGS", jac="3-point")
    fit = gdt.fit(readings, path="power" if power else "linear", resolution=resolution, warn=False)
    assert (fit.censored > 0) == (resolution is not None)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)
    assert fit.process.alpha == pytest.approx(np.exp(best.x[0]), rel=1e-5)
    design = gdt.Design.from_times(units=8, times=TIMES)
    information = gdt.fisher_information(fit.process, design, resolution)
    assert fit.covariance @ information == pytest.approx(np.eye(len(start)), abs=1e-9)


@pytest.mark.parametrize("shape", [1e-8, 1e-4, 1.0, 1e4])
def test_sums_give_mpmaths_maximum(shape):
    with mp.workdps(50):
        k = [mp.mpf(shape) * length for length in (1, 3)]
        logs = [float(40 * (mp.digamma(each) - mp.log(shape))) for each in k]
        sums = gdt.IntervalSums(
            begin=[0, 1], end=[1, 4], count=[40, 40], total=[40.02, 120.1], log_total=logs
        )
        fit = gdt.fit(sums, warn=False)
        gamma = mp.log((mp.mpf(40.02) + mp.mpf(120.1)) / 160)
        score = lambda a: mp.diff(lambda u: by_mpmath(mp.exp(u), gamma, sums), a)  # noqa: E731
        alpha = mp.exp(mp.findroot(score, mp.log(fit.process.alpha)))
        assert fit.process.alpha == pytest.approx(float(alpha), rel=1e-9, abs=0)
        assert fit.process.gamma == pytest.approx(float(gamma), abs=1e-14)
        assert fit.log_likelihood == pytest.approx(float(by_mpmath(alpha, gamma, sums)), rel=1e-9)


@pytest.mark.parametrize("shape", [1e6, 1e10])
def test_readings_with_almost_no_scatter_give_mpmaths_maximum(shape):
    readings = pilot(gdt.GammaProcess(alpha=shape, gamma=1.0), times=np.arange(1.0, 7))
    fit = gdt.fit(readings, warn=False)
    with mp.workdps(50):
        z = [mp.mpf(each) for each in readings.increments]
        mean, logs = mp.fsum(z) / 48, mp.fsum(map(mp.log, z))
        spread = mp.log(mean) - logs / 48
        k = mp.findroot(lambda k: (mp.log(k) - mp.digamma(k)) / spread - 1, 0.5 / spread)
        value = 48 * (k * mp.log(k / mean) - mp.loggamma(k) - k) + (k - 1) * logs
        assert fit.process.alpha == pytest.approx(float(k), rel=1e-9)
        assert fit.log_likelihood == pytest.approx(float(value), rel=1e-9)


@given(st.floats(-1.3, 8), st.floats(0.2, 3), st.integers(0, 99))
def test_a_power_path_is_found_however_noisy_or_bent(log_shape, power, seed):
    truth = gdt.GammaProcess(alpha=10**log_shape * 5, gamma=0.0, power=power)
    readings = pilot(truth, seed=seed)
    fit = gdt.fit(readings, path="power", resolution=1e-300, warn=False)
    gain = fit.log_likelihood - gdt.log_likelihood(truth, readings, resolution=1e-300)
    assert 0 <= gain < 15  # twice the gain is about χ² with 3 degrees of freedom


@given(st.floats(-8, 8), st.floats(-12, 12), st.sampled_from(["linear", "power"]), st.booleans())
def test_the_fit_is_the_same_in_any_units(log_time, log_wear, path, censored):
    time, wear = 10**log_time, 10**log_wear
    readings = pilot(gdt.GammaProcess(alpha=0.6, gamma=0.2))
    scaled = replace(
        readings,
        begin=readings.begin * time,
        end=readings.end * time,
        increments=readings.increments * wear,
    )
    one = gdt.fit(readings, path=path, resolution=0.5 * censored, warn=False)
    other = gdt.fit(scaled, path=path, resolution=0.5 * censored * wear, warn=False)
    life = np.array(one.quantile(threshold=30)) * time
    assert other.quantile(threshold=30 * wear) == pytest.approx(life, rel=1e-7, abs=0)
    for name, check in one.checks.items():
        assert other.checks[name].p_value == pytest.approx(check.p_value, rel=1e-6)


@pytest.mark.parametrize(
    ("shape", "ratio"),
    [(1e-8, 1e-3), (0.14, 0.2), (3, 2), (500, 0.01), (1e4, 0.5), (1e10, 0.9), (2, 1e-290)],
)
def test_a_censored_increment_agrees_with_mpmath_where_its_probability_underflows(shape, ratio):
    def exact(u, v):
        k, x = mp.exp(u), ratio * mp.exp(u - v)
        return k * mp.log(x) - x - mp.loggamma(k + 1) + mp.log(mp.hyp1f1(1, k + 1, x))

    u, given = mp.log(shape), (np.array([float(shape)]), np.log([ratio]))
    with mp.workdps(40):
        slope = -float(mp.diff(exact, (u, 0), (0, 1)))
        assert log_below(*given) == pytest.approx(float(exact(u, 0)), rel=1e-9)
    assert log_below_slope(*given) == pytest.approx(slope, rel=1e-6, abs=1e-10)


def test_sums_hold_all_that_readings_do():
    readings = pilot(gdt.GammaProcess(alpha=0.6, gamma=0.2, power=0.7))
    one = gdt.fit(readings, path="power", warn=False)
    other = gdt.fit(gdt.IntervalSums.from_readings(readings), path="power", warn=False)
    assert other.process.parameters == pytest.approx(one.process.parameters, rel=1e-10)
    assert other.log_likelihood == pytest.approx(one.log_likelihood)
    assert "8 to 9" in str(other.data)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"begin": [-1]}, "begin is negative"),
        ({"end": [0]}, "end is not after begin"),
        ({"count": [2.5]}, "count is not a whole"),
        ({"total": [0]}, "total is not above 0"),
        ({"total": [np.nan]}, "total is not a list of finite"),
        ({"total": ["many"]}, "total is not a list of finite"),
        ({"total": [4, 4]}, "differ in length"),
        ({"log_total": [1.5]}, "no increments can give"),
    ],
)
def test_impossible_sums_are_refused(change, complaint):
    sums = {"begin": [0], "end": [1], "count": [2], "total": [4], "log_total": [1.0]}
    with pytest.raises(ValueError, match=complaint):
        gdt.IntervalSums(**sums | change)
