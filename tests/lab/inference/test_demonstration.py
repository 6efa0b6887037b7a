"""The verdict on a requirement, from a fit or from too little wear, and the chance of it."""

from io import StringIO

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

import gdt
from gdt.lab.models.gamma.process import as_model
from gdt.lab.models.sample import Sample

PROCESS = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
LIFE = gdt.VOptimality(threshold=20, p=0.1)
PRICES = gdt.Costs(unit=150, inspection=8, time=1.5)


def simulated(design, seed):
    paths = PROCESS.sample_paths(design.times, units=design.units, seed=seed)
    return gdt.Readings.from_paths(design.times, paths)


def unworn(ends, level=100, **options):
    rows = [f"u{i},{t},{level}" for i, end in enumerate(ends) for t in (0, end / 2, end)]
    file = StringIO("\n".join(["unit,hours,light", *rows]))
    return gdt.read_readings(file, allow_no_wear=True, **options)


def shortest_life(ends, wear, threshold):
    """By brute force: the least 10% life at which all units stay under `wear` 5% of the time."""
    ends, lives = np.array(ends) / max(ends), []

    def root(function, low, high):
        return np.exp(brentq(lambda x: function(np.exp(x)), low, high))

    for alpha in np.geomspace(3.5 / 600 / ends.sum(), 1e6, 25):
        cut = root(lambda x, a=alpha: stats.gamma.cdf(x, a * ends).prod() - 0.05, -700, 20)
        shape = root(lambda k, c=cut: stats.gamma.sf(c * threshold / wear, k) - 0.1, -20, 30)
        lives.append(shape / alpha)
    return min(lives)


def test_the_bound_is_the_lower_end_of_an_interval_with_twice_the_risk():
    fit = gdt.fit(simulated(gdt.Design.periodic(units=8, inspections=4, duration=1000), 0))
    estimate, low, high = fit.quantile(threshold=20, level=0.8)
    for require, verdict in (0.999 * low, "met"), (estimate, "not shown"), (2 * high, "not met"):
        found = gdt.demonstrate(fit, threshold=20, require=require, level=0.9)
        assert found.lower_bound == pytest.approx(low)
        assert found.met is (verdict == "met") and f"  {verdict}" in str(found)


@pytest.mark.parametrize(
    ("ends", "step"),
    [([1000] * 12, 0.1), ([1000] * 100, 0.1), ([1000] * 100, 8), ([1000] * 9 + [400] * 6, 1)],
    ids=["few", "many", "coarse", "unequal"],
)
def test_with_no_wear_the_bound_is_the_shortest_life_of_any_process_that_could_show_none(
    ends, step
):
    found = gdt.demonstrate(unworn(ends), fails_at=80, require=400, resolution=step)
    brute = 1000 * shortest_life(ends, step, 20)
    assert found.fit is None and found.met
    assert found.lower_bound <= brute <= 1.015 * found.lower_bound


@pytest.mark.parametrize("form", [{"path": "power"}, {"units_differ": True}])
def test_a_curve_or_a_spread_leaves_only_the_binomial_test(form):
    assert stats.binom.cdf(0, 29, 0.1) < 0.05 < stats.binom.cdf(0, 28, 0.1)
    few, enough = (
        gdt.demonstrate(unworn([1000] * n), threshold=20, require=1000, **form) for n in (28, 29)
    )
    assert (few.lower_bound, enough.lower_bound) == (0, 1000)
    assert enough.met and "29 units" in str(few)


def test_noise_alone_gives_a_bound_whichever_way_it_leans():
    errors = np.random.default_rng(0).normal(0, 0.1, (12, 5))
    for sign in 1, -1:
        rows = [
            f"u{i},{250 * j},{100 + sign * x:.3f}" for (i, j), x in np.ndenumerate(errors)
        ]  # fmt: skip
        readings = gdt.read_readings(StringIO("\n".join(["unit,hours,light", *rows])), noise=0.1)
        found = gdt.demonstrate(readings, fails_at=80, require=300)
        assert found.lower_bound == pytest.approx(12_000 * np.log(0.9) / np.log(0.045))


def test_time_under_stress_counts_as_use_unless_the_stress_is_lower():
    heat = np.repeat([20, 80, 120], 4)
    readings = gdt.Readings.from_paths([500, 1000], np.zeros((12, 2)), stress=heat)
    found = gdt.demonstrate(readings, threshold=20, require=300, link="arrhenius", use=40)
    assert found.lower_bound == pytest.approx(8000 * np.log(0.9) / np.log(0.05))


def test_a_refusal_that_is_not_for_want_of_wear_stands():
    copies = gdt.Readings.from_paths([1, 2, 3], [[1.0, 3.0, 4.0]] * 4)
    with pytest.raises(ValueError, match="free of noise"):
        gdt.demonstrate(copies, threshold=20, require=5)


def test_the_cheapest_test_passes_as_often_as_it_says():
    asked = {"require": 2800, "min_interval": 168}
    report = gdt.cheapest_plan(PROCESS, LIFE, PRICES, chance=0.8, **asked)
    cheaper = gdt.Costs(unit=150, inspection=8, time=1.5, budget=0.999 * report.cost)
    assert gdt.plan_test(PROCESS, LIFE, cheaper, **asked).chance < 0.8 <= report.chance
    trial = gdt.simulate(PROCESS, report.design, threshold=20, require=2800, runs=2000)
    assert trial.passed == pytest.approx(report.chance, abs=0.027)  # 3 standard errors


def test_a_simulated_run_passes_when_its_readings_would():
    design = gdt.Design.periodic(units=6, inspections=2, duration=1000)
    blank = Sample.blank(design)
    runs = as_model(PROCESS).draw(np.random.default_rng(0), blank, 6).increments
    readings = (gdt.Readings.from_paths(design.times, x.reshape(6, 2).cumsum(1)) for x in runs)
    bounds = [gdt.fit(x, warn=False).quantile(threshold=20, level=0.9).low for x in readings]
    for require in 0.999 * min(bounds), np.median(bounds), 1.001 * max(bounds):
        trial = gdt.simulate(PROCESS, design, threshold=20, require=require, runs=6)
        assert trial.passed == np.mean(np.array(bounds) >= require)


def test_a_life_just_at_the_requirement_passes_only_by_the_risk_taken():
    design = gdt.Design.periodic(units=10, inspections=3, duration=900)
    life = float(PROCESS.lifetime(20).ppf(0.1))
    report = gdt.evaluate(PROCESS, LIFE, design, require=life, level=0.9)
    assert report.chance == pytest.approx(0.1)
    assert any("no test is likely to pass" in warning for warning in report.warnings)


def test_a_known_acceleration_multiplies_the_time_with_no_wear():
    readings = gdt.Readings.from_paths([500, 1000], np.zeros((12, 2)), stress=[80] * 12)
    heat = {"link": "arrhenius", "use": 40, "acceleration": 0.6}
    factor = np.exp(0.6 / 8.617333e-5 * (1 / 313.15 - 1 / 353.15))
    found = gdt.demonstrate(readings, threshold=20, require=3000, **heat)
    assert found.lower_bound == pytest.approx(factor * 12_000 * np.log(0.9) / np.log(0.05))
