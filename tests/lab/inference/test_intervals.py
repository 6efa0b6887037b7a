"""Profile-likelihood intervals: against a general optimiser, and how often they hold the truth."""

import json
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import gdt

PILOT = gdt.read_readings(Path(__file__).parents[3] / "data" / "simulated_pilot.csv")
LASERS = gdt.GammaProcess(alpha=0.03903086, gamma=-6.232660, unit_spread=0.1860851)


def with_life(process, life, threshold, p):
    def miss(gamma):
        return process.but(gamma=gamma).lifetime(threshold).cdf(life) - p

    return process.but(gamma=optimize.brentq(miss, -30, 10))


def best_with(fit, name, value, threshold=20, p=0.1):
    """The highest log-likelihood with one quantity held, by Nelder-Mead and a root finder."""
    names = [each for each in fit.intervals() if each != ("gamma" if name == "life" else name)]

    def loss(x):
        process = fit.process.but(**dict(zip(names, abs(x) * start, strict=True)))
        if name == "life":
            return -gdt.log_likelihood(with_life(process, value, threshold, p), fit.data)
        return -gdt.log_likelihood(process.but(**{name: value}), fit.data)

    start = np.array([getattr(fit.process, each) or 0.1 for each in names])
    options = {"options": {"xatol": 1e-5, "fatol": 1e-9}}
    return -optimize.minimize(loss, np.ones(start.size), method="Nelder-Mead", **options).fun


def drop(size, level):
    return size / 2 * np.log1p(stats.f.ppf(level, 1, size - 1) / (size - 1))


@pytest.mark.parametrize("options", [{}, {"path": "power"}, {"units_differ": True}])
def test_each_limit_is_where_the_profile_has_dropped(options):
    fit = gdt.fit(PILOT, **options)
    intervals = fit.intervals(level=0.9) | {"life": fit.quantile(threshold=20, level=0.9)}
    between = fit.process.alpha * 1008 * (fit.process.unit_spread or 0) ** 2
    units = min(8 * (1 + 1 / between) ** 2, 48) if between else 48
    for name, (_, *limits) in intervals.items():
        expected = drop(48 if name == "alpha" else units, 0.9)
        for limit in limits:
            found = fit.log_likelihood - best_with(fit, name, limit)
            assert found == pytest.approx(expected, abs=1e-5) if limit else found < expected


@pytest.mark.parametrize(
    ("seed", "spread", "p"),
    [(60, 0, 0.1), (284, 0.6, 0.1), (14, 0.6, 0.01), (126, 0.1, 0.01), (172, 0.2, 0.01)],
)
def test_so_is_the_lifes_where_the_search_meets_no_spread_or_a_vast_one(seed, spread, p):
    rng, times = np.random.default_rng(seed), 168.0 * np.arange(1, 7)
    units, threshold = rng.choice([4, 8, 12, 20]), rng.choice([10, 20, 100])
    process = gdt.GammaProcess(alpha=10 ** rng.uniform(-2, -0.5), gamma=-5.3, unit_spread=spread)
    paths = process.sample_paths(times, units=units, seed=seed)
    fit = gdt.fit(gdt.Readings.from_paths(times, paths), units_differ=True, warn=False)
    between = fit.process.alpha * 1008 * fit.process.unit_spread**2
    expected = drop(units / max((between / (1 + between)) ** 2, 1 / 6), 0.95)
    for limit in fit.quantile(threshold=threshold, p=p)[1:]:
        found = fit.log_likelihood - best_with(fit, "life", limit, threshold, p)
        assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", [3, 19, 129, 145])
def test_a_search_that_loses_its_way_sets_no_limit(seed):
    """A long step in γ sends the power to 0 here, or α to where the likelihood is level."""
    stress, rng = {"link": "arrhenius", "use": 50}, np.random.default_rng(seed)
    process = gdt.GammaProcess(
        alpha=1, gamma=-2.5, power=0.6, unit_spread=0.2, acceleration=0.5, **stress
    )
    time, oven = np.repeat([504, 1008], 12), np.tile(np.repeat([60, 75, 90], 4), 2)
    cells = zip(time[::4], map(process.at_stress, oven[::4]), strict=True)
    wear = np.ravel([hot.sample_paths([t], units=4, seed=rng) for t, hot in cells])
    table = pd.DataFrame({"time": time, "oven": oven, "reading": wear})
    readings = gdt.read_readings(table, stress="oven", layout="destructive", start=0)
    fit = gdt.fit(readings, path="power", units_differ=True, warn=False, **stress)

    def loss(x, gamma):
        alpha, (power, energy, spread) = np.exp(min(x[0], 12)), x[1:]
        factor = np.exp(energy * 11604.518 * (1 / 323.15 - 1 / (oven + 273.15)))
        shape, delta = alpha * (time * factor) ** power, spread**-2
        return -stats.betaprime.logpdf(wear, shape, delta, 0, delta * np.exp(gamma) / alpha).sum()

    for limit in fit.intervals()["gamma"][1:]:
        starts = ([x, (np.log(wear[0]) - limit) / np.log(800), 0.5, 0.2] for x in (-2, 2))
        least = min(optimize.minimize(loss, x, (limit,), method="Nelder-Mead").fun for x in starts)
        assert fit.log_likelihood + least == pytest.approx(drop(24, 0.95), abs=2e-3)


def test_with_little_scatter_the_drifts_interval_is_students():
    wear = np.random.default_rng(0).gamma(1e8, 1e-8, size=(5, 1))
    fit = gdt.fit(gdt.Readings.from_paths([1], wear))
    expected = np.array(stats.ttest_1samp(wear.ravel(), 0).confidence_interval()) - 1
    assert np.expm1(fit.intervals()["gamma"][1:]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("process", "size", "threshold"),
    [
        (gdt.fit(PILOT).process, (8, 6, 1008), 20),
        (gdt.fit(PILOT, path="power").process, (8, 6, 1008), 20),
        (gdt.fit(PILOT, units_differ=True).process, (8, 6, 1008), 20),
        (LASERS, (15, 16, 4000), 10),
        (gdt.GammaProcess(alpha=0.0287535, gamma=-6.196195), (15, 16, 4000), 10),
        (gdt.fit(PILOT).process, (3, 2, 1008), 20),
    ],
)
def test_the_lifes_interval_keeps_its_promise(process, size, threshold):
    design = gdt.Design.periodic(units=size[0], inspections=size[1], duration=size[2])
    found = gdt.simulate(process, design, threshold=threshold, runs=2000, progress=False)
    assert found.failed == 0 and 0.93 <= found["quantile"].coverage <= 0.97


def test_a_limit_that_the_data_do_not_set_is_infinite_and_null_in_json():
    fit = gdt.fit(gdt.Readings.from_paths([1, 2], [[1.0, 1.1], [3.0, 3.001]]), path="power")
    assert fit.quantile(threshold=500, level=0.999).high == np.inf
    assert json.dumps(fit.to_dict(level=0.999999), allow_nan=False)


def test_the_observed_share_allows_for_units_that_left_early():
    wear = [[1, 6, 7], [2, 3, np.nan], [1, 2, 5.5], [1, 3, 3.5], [0.5, 1, 2]]
    rows = [
        "t,a,b,c,d,e",
        "0,0,0,0,0,0",
        *(f"{t + 1}," + ",".join(map(str, row)) for t, row in enumerate(np.transpose(wear))),
    ]
    fit = gdt.fit(gdt.read_readings(StringIO("\n".join(rows))), warn=False)
    data = stats.CensoredData([2, 3], right=[2, 3, 3])
    observed, fitted = stats.ecdf(data).cdf.evaluate(3), fit.process.lifetime(5).cdf(3)
    counted = f"2 of 5 units ({observed:.0%}, allowing for units that left early)"
    expected = f"{counted} by time 3; the fit expects {fitted:.0%}"
    assert expected in str(fit.summary(threshold=5))
    assert "5 of 5 units (100%) by" in str(fit.summary(threshold=2))
    assert "expects" not in str(fit.summary(threshold=8))
