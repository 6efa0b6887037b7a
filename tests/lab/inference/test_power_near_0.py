"""Broken units under stress that cannot rule out a power of 0, where c runs away: against SciPy."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import gdt

AGES, OVENS = np.tile(np.repeat([200, 1000], 4), 2), np.repeat([80, 110], 8)
X = 11604.518 * (1 / 313.15 - 1 / (OVENS + 273.15))
DROP = 8 * np.log1p(stats.f.ppf(0.95, 1, 15) / 15)
ROOTS, WEIGHTS = special.roots_sh_legendre(200)


def simulated(seed, noise=None, ovens=OVENS, ages=AGES):
    rng = np.random.default_rng(seed)
    wear = rng.gamma(0.1 * (np.exp(0.4 * X) * ages) ** 0.4) + (noise or 0) * rng.normal(size=16)
    table = pd.DataFrame({"hours": ages, "oven": ovens, "wear": wear})
    readings = gdt.read_readings(table, layout="destructive", start=0, stress="oven", noise=noise)
    return wear, gdt.fit(readings, path="power", link="arrhenius", use=40, warn=False)


def highest(wear, name, value, noise=None):
    """The log-likelihood with one quantity held. y is a central log shape and mean, b and bc."""

    def depth(y):
        b = {"power": value, "acceleration": y[2] / max(1, abs(value))}.get(name, y[2])
        logs = b * np.log(AGES) + (b * value if name == "acceleration" else y[3]) * X
        shape = np.exp(y[0] + logs - logs.mean())
        scale = np.exp((value + logs.mean() if name == "gamma" else y[1]) - y[0])
        if not noise:
            return -stats.gamma.logpdf(wear, shape, scale=scale).sum()
        z = 25 * ROOTS[:, None] ** 2
        density = stats.gamma.pdf(z, shape, scale=scale) * stats.norm.pdf(wear, z, noise)
        return -np.log(50 * ROOTS * WEIGHTS @ density + 1e-300).sum()

    bounds = [(-1, 5), (-2, 3), (0, 2), (-1, 1)]
    starts = [[1, np.log(wear.mean()), b, 0] for b in (0.02, 0.3)]
    return -min(optimize.minimize(depth, y, method="SLSQP", bounds=bounds).fun for y in starts)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", ["power", "acceleration"])
def test_a_limit_is_where_the_likelihood_drops_or_there_is_none(seed, name):
    wear, fit = simulated(seed)
    for limit in fit.intervals()[name][1:]:
        drop = fit.log_likelihood - highest(wear, name, np.clip(limit, -1e6, 1e6))
        if limit == 0 or np.isinf(limit):
            assert drop < DROP
        else:
            assert drop == pytest.approx(DROP, abs=5e-3)


@pytest.mark.parametrize("seed", [2, 13, 23])
def test_the_same_with_noise(seed):
    wear, fit = simulated(seed, noise=1.0)
    limits = fit.intervals()
    assert limits["power"].low == 0 and limits["acceleration"][1:] == (-np.inf, np.inf)
    for far in -1e6, 1e6:
        assert highest(wear, "acceleration", far, 1.0) > fit.log_likelihood - DROP
    size = fit.estimation.model.estimator.replicates(
        fit.estimation.reduced, "gamma"
    )  # noise makes the readings count for less
    drop = size / 2 * np.log1p(stats.f.ppf(0.95, 1, size - 1) / (size - 1))
    found = fit.log_likelihood - highest(wear, "gamma", limits["gamma"].high, 1.0)
    assert found == pytest.approx(drop, abs=0.02)


@pytest.mark.filterwarnings("error")
def test_a_missing_limit_is_put_in_words():
    fit = simulated(0, ovens=OVENS[::-1])[1]
    assert "with no lower limit" in dict(fit.summary().rows)["activation energy, eV"]
    assert json.loads(json.dumps(fit.to_dict()))["intervals"]["acceleration"][0] is None


@pytest.mark.parametrize("seed", range(5))
def test_the_warning_names_the_cause_and_its_advice_works(seed):
    assert any("ages further apart" in text for text in simulated(seed)[1].warnings)
    fit = simulated(seed, ages=np.where(AGES == 200, 10, AGES))[1]
    assert np.isfinite(fit.intervals()["acceleration"]).all()
    assert not any("ages further apart" in text for text in fit.warnings)
