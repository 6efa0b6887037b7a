from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

import gdt
from tests.oracles import spread


def failed_by(alpha, gamma, t, threshold):
    """P(Z(t) > threshold) in mpmath; by quadrature where its series would be too long."""
    k, z = alpha * t, alpha * mp.exp(-gamma) * threshold
    if k < 1e3:
        return mp.gammainc(k, z, regularized=True)
    constant = mp.loggamma(k)
    joints = [z + step * mp.sqrt(k) for step in (0, 2, 6, 14, 40)]
    return mp.quad(lambda y: mp.exp((k - 1) * mp.log(y) - y - constant), joints)


@pytest.mark.parametrize("p", [1e-8, 0.05, 0.9])
@pytest.mark.parametrize("alpha", [1e-8, 1e-2, 1, 30, 1e5, 1e10])
def test_quantile_density_and_gradient_against_mpmath(alpha, p):
    life = gdt.GammaProcess(alpha=alpha, gamma=0).lifetime(1)
    t = life.ppf(p)
    with mp.workdps(40):
        point, step = [mp.mpf(alpha), mp.mpf(0), mp.mpf(t)], mp.mpf(10) ** -15
        share, slopes = failed_by(*point, 1), []
        for i, scale in enumerate([alpha, 1, t]):
            up, down = list(point), list(point)
            up[i], down[i] = up[i] + step * scale, down[i] - step * scale
            slopes.append((failed_by(*up, 1) - failed_by(*down, 1)) / (2 * step * scale))
        expected = [share, share, slopes[2], -slopes[0] / slopes[2], -slopes[1] / slopes[2]]
    found = [p, life.cdf(t), life.pdf(t), *life.quantile_gradient(p)]
    np.testing.assert_allclose(found, np.array(expected, dtype=float), rtol=1e-9)


def test_the_far_tail_of_a_smooth_process():
    life = gdt.GammaProcess(alpha=1e9, gamma=0).lifetime(1)
    with mp.workdps(40):
        expected = float(1 - failed_by(mp.mpf(1e9), 0, mp.mpf(1.0002), 1))
    assert life.sf(1.0002) == pytest.approx(expected, rel=1e-9, abs=0)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(spread(1e-3, 1e3), st.floats(0.3, 3), st.floats(0.01, 0.99))
def test_the_gradient_on_a_curved_path_matches_differences(alpha, power, p):
    process = gdt.GammaProcess(alpha=alpha, gamma=-1, power=power)
    quantile = process.lifetime(5).ppf(p)
    gradient = process.lifetime(5).quantile_gradient(p)
    for name, slope in zip(("alpha", "gamma", "power"), gradient, strict=True):
        value = getattr(process, name)
        up, down = (replace(process, **{name: value * (1 + e)}) for e in (1e-6, -1e-6))
        change = (up.lifetime(5).ppf(p) - down.lifetime(5).ppf(p)) / 2e-6
        assert slope * value / quantile == pytest.approx(change / quantile, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("power", [None, 0.6, 2.0])
def test_the_mean_is_the_densitys_first_moment(power):
    life = gdt.GammaProcess(alpha=0.5, gamma=0, power=power).lifetime(6)
    expected, _ = integrate.quad(lambda t: t * life.pdf(t), 0, life.ppf(1 - 1e-14), limit=200)
    assert life.mean() == pytest.approx(expected, rel=1e-8)


def test_simulated_paths_fail_as_the_cdf_says():
    process, times = gdt.GammaProcess(alpha=0.4, gamma=0.2, power=0.6), [20, 100, 300]
    failed = (process.sample_paths(times, units=40_000, seed=1) >= 20).mean(axis=0)
    assert failed == pytest.approx(process.lifetime(20).cdf(times), abs=0.01)


def test_arrays_and_the_ends_of_the_range():
    life = gdt.GammaProcess(alpha=0.5, gamma=0).lifetime(6)
    assert life.cdf([[-1, 0, np.inf]]).tolist() == [[0, 0, 1]]
    assert life.sf([-1, 0, np.inf]).tolist() == [1, 1, 0]
    assert life.pdf([-1, 0, np.inf]) == pytest.approx([0, life.pdf(1e-9), 0])
    assert life.ppf([0, 1]).tolist() == [0, np.inf]
    with pytest.raises(ValueError, match="10% is 0.1"):
        life.ppf(10)
    with pytest.raises(ValueError, match="NaN"):
        life.cdf(np.nan)
