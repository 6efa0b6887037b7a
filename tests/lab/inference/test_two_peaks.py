"""Few broken units, whose scatter may be luck or a spread: against SciPy from several starts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from scipy import optimize, stats

import gdt
from gdt.lab.inference.profile import Profile

AGES = np.repeat([100, 1000], 5)
DROP = 5 * np.log1p(stats.f.ppf(0.95, 1, 9) / 9)


def broken(ages, wear):
    table = pd.DataFrame({"hours": ages, "wear": wear})
    return gdt.read_readings(table, layout="destructive", start=0)


def simulated(seed):
    rng = np.random.default_rng(seed)
    wear = rng.gamma(0.05 * AGES, 0.1) / rng.gamma(8, 1 / 8, 10)
    return wear, gdt.fit(broken(AGES, wear), units_differ=True, path="power", warn=False)


def highest(wear, name=None, value=None):
    """The log-likelihood with one quantity held. x has the log shape and log mean at 1,000 h."""

    def depth(x):
        power, delta = value if name == "power" else x[2], x[3] ** -2
        alpha = value if name == "alpha" else np.exp(x[0]) / 1000**power
        gamma = value if name == "gamma" else x[1] - power * np.log(1000)
        scale = delta * np.exp(gamma) / alpha
        if name == "life":  # a tenth of the units have then worn by 5
            scale = 5 / stats.betaprime.isf(0.1, alpha * value**power, delta)
        return -stats.betaprime.logpdf(wear, alpha * AGES**power, delta, scale=scale).sum()

    bounds, mean = [(-2, 12), (-2, 4), (0.01, 3), (2e-3, 2)], np.log(wear[5:].mean())
    power = (mean - value) / np.log(1000) if name == "gamma" else 1
    starts = [[shape, mean, power, spread] for shape, spread in [(2, 0.02), (4, 0.2), (9, 0.4)]]
    # Where the shape is large, forward differences are mostly rounding error.
    how = {"method": "SLSQP", "jac": "3-point", "tol": 1e-9, "bounds": bounds}
    return -min(optimize.minimize(depth, x, **how).fun for x in starts)


def test_the_fit_takes_the_higher_peak():
    wear, fit = simulated(50)
    alike = gdt.fit(fit.data, path="power", warn=False)
    assert fit.log_likelihood == pytest.approx(highest(wear), abs=2e-3)
    assert fit.log_likelihood > alike.log_likelihood + 0.2


@pytest.mark.parametrize(
    ("seed", "name", "side"),
    [(62, "gamma", 1), (120, "power", 2), (133, "gamma", 1), (196, "alpha", 2)],
)
def test_a_limit_is_set_by_the_higher_ridge(seed, name, side):
    wear, fit = simulated(seed)
    limit = fit.intervals()[name][side]
    assert fit.log_likelihood - highest(wear, name, limit) == pytest.approx(DROP, abs=5e-3)


@pytest.mark.parametrize("seed", [50, 62, 133, 196])
def test_so_are_the_limits_of_the_life(seed):
    wear, fit = simulated(seed)
    for limit in fit.quantile(threshold=5)[1:]:
        assert fit.log_likelihood - highest(wear, "life", limit) == pytest.approx(DROP, abs=5e-3)


@pytest.mark.parametrize(("share", "inside"), [(0.97, True), (1.03, False)])
def test_a_simulation_counts_what_the_interval_holds(share, inside):
    fit = simulated(196)[1]
    truth = fit.process.but(
        alpha=share * fit.intervals()["alpha"].high, power=0.3, unit_spread=1e-4
    )
    profile = Profile(
        fit.estimation.family, fit.estimation.reduced, fit.estimation.point[None], 0.95, None
    )
    assert profile.covers(truth)["alpha"].item() is inside


def test_alpha_has_no_upper_limit_if_the_spread_could_explain_it_all():
    wear, fit = simulated(164)
    assert highest(wear, "alpha", 1e3) > fit.log_likelihood - DROP
    assert fit.intervals()["alpha"].high == np.inf


@pytest.mark.parametrize("seed", [13, 29, 119])
def test_rounding_error_at_a_vast_shape_sets_no_limit(seed):
    wear, fit = simulated(seed)
    limit = fit.intervals()["gamma"].low
    assert fit.log_likelihood - highest(wear, "gamma", limit) == pytest.approx(DROP, abs=5e-3)


def test_wear_that_shrinks_with_age_sets_no_limit():
    """These readings hardly grow, so the likelihood would be high at a negative power."""
    wear = np.array([0.35, 0.65, 0.4, 0.2, 0.9, 0.6, 1.25, 0.3, 0.8, 0.55])
    fit = gdt.fit(broken(AGES, wear), path="power", warn=False)

    def depth(log_alpha, gamma):  # at a power of 0
        return -stats.gamma.logpdf(wear, np.exp(log_alpha), scale=np.exp(gamma - log_alpha)).sum()

    least = optimize.minimize_scalar(depth, (0, 1), args=(fit.intervals()["gamma"].high,)).fun
    assert fit.log_likelihood + least == pytest.approx(DROP, abs=5e-3)


@given(st.floats(0, 40), st.floats(-25, 25), st.floats(0.01, 5))
def test_the_likelihood_at_a_vast_shape_is_right_or_refused(digits, gamma, spread):
    wear = [0.5, 0.7, 6.0]
    process = gdt.GammaProcess(alpha=10**digits, gamma=gamma, unit_spread=spread)
    try:
        found = gdt.log_likelihood(process, broken([1, 1, 10], wear))
    except ValueError as error:
        assert "out of range" in str(error) and digits > 7
        return
    with mp.workdps(90):
        alpha, delta = mp.mpf(process.alpha), mp.mpf(spread) ** -2
        scale = delta * mp.exp(gamma) / alpha
        expected = sum(
            k * mp.log(z / scale)
            - (k + delta) * mp.log1p(z / scale)
            - mp.log(z * mp.beta(k, delta))
            for k, z in zip([alpha, alpha, 10 * alpha], wear, strict=True)
        )
    assert found == pytest.approx(float(expected), rel=1e-6, abs=5e-3)
