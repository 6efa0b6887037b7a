"""Broken units: one noisy reading's law and information by quadrature, and the estimated start."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import gdt
from gdt.lab.models.gauge import destructive
from gdt.lab.models.gauge.estimator import NoisyEstimator
from gdt.lab.models.gauge.gauges import as_noisy

BONDS = Path(__file__).parents[3] / "data" / "simulated_bonds.csv"


def wear_law(k, spread):
    return stats.betaprime(k, spread**-2, scale=spread**-2) if spread else stats.gamma(k)


def convolved(kernel, y, k, noise, spread):
    """Over the wear's quantiles, so that its singular density does no harm."""

    def at(p):
        if not spread:
            return kernel((y - special.gammaincinv(k, p)) / noise)
        x = special.betaincinv(k, spread**-2, p)
        return kernel((y - x / (1 - x) / spread**2) / noise)

    near = wear_law(k, spread).cdf(y + noise * np.array([-6, -2, 0, 2, 6]))
    return integrate.quad(at, 0, 1, points=np.unique(near.round(12)), limit=300, epsabs=1e-11)[0]


def normal_pdf(z):
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


@pytest.mark.parametrize("k", [0.1, 0.8, 5, 300])
@pytest.mark.parametrize("ratio", [0.02, 0.5, 6])
@pytest.mark.parametrize("spread", [None, 0.05, 0.4])
def test_a_readings_law_is_that_of_quadrature(k, ratio, spread):
    noise = ratio * k**0.5
    for y in k + np.hypot(noise, wear_law(k, spread).std()) * np.array([-0.3, 0.4, 2.5]):
        under, density = destructive.distribution(y, k, noise, spread)
        expected = convolved(special.ndtr, y, k, noise, spread)
        assert under == pytest.approx(expected, rel=1e-4, abs=1e-9)
        expected = convolved(normal_pdf, y, k, noise, spread) / noise
        assert density == pytest.approx(expected, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("k", [0.1, 0.7, 2, 30])
@pytest.mark.parametrize("ratio", [0.1, 0.4, 1.3])
@pytest.mark.parametrize("spread", [0, 0.2])
def test_the_tabled_information_is_that_of_a_fine_grid(k, ratio, spread):
    noise = ratio * (max(k, 1) + (k * spread) ** 2) ** 0.5
    far = wear_law(k, spread).isf(1e-9)
    edges = np.union1d(np.geomspace(1e-9, 0.5, 150), np.arange(0, far, noise / 40))
    y = np.arange(-7 * noise, edges[-1] + 7 * noise, noise / 3)
    off = (y[:, None] - (edges[1:] + edges[:-1]) / 2) / noise
    blur = normal_pdf(off) / noise

    def masses(u, v, w):
        return -np.diff(wear_law(k * np.exp(u), spread and spread + w).sf(edges * np.exp(u - v)))

    u, v, w = (blur @ (masses(*h) - masses(*-h)) / 2e-5 for h in 1e-5 * np.eye(3))
    slopes = np.array([u, v, blur * off / noise @ masses(0, 0, 0), w])
    expected = slopes / np.maximum(blur @ masses(0, 0, 0), 1e-13) @ slopes.T * noise / 3
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected))) + 1e-300
    found = destructive.information([k], noise, spread)[0]
    assert found / scale == pytest.approx(expected / scale, abs=0.015)


def test_the_fit_and_a_fixed_levels_interval_are_those_of_the_plain_likelihood():
    weeks, strength = np.loadtxt(BONDS, delimiter=",", skiprows=2).T
    p = special.ndtr(z := np.linspace(-5, 5, 101))[:, None]
    weights, aged = stats.norm.pdf(z) / 10, weeks > 0

    def height(alpha, gamma, start, noise):
        wear = special.gammaincinv(alpha * weeks[aged], p) * np.exp(gamma) / alpha
        later = weights @ stats.norm.pdf(strength[aged], start - wear, noise)
        return np.log(later).sum() + stats.norm.logpdf(strength[~aged], start, noise).sum()

    fit = gdt.fit(gdt.read_readings(BONDS, layout="destructive"))
    best = np.array([*fit.process.parameters, fit.process.noise])
    assert fit.log_likelihood == pytest.approx(height(*best), abs=1e-3)
    assert max(height(*best * (1 + x)) for x in 0.01 * np.vstack([np.eye(4), -np.eye(4)])) < height(
        *best
    )

    def depth_at(life):
        def depth(x):
            alpha, start, noise = x * best[[0, 2, 3]]
            rate = special.gammainccinv(alpha * life, 0.1) / (start - 80)
            return -height(alpha, np.log(alpha / rate), start, noise)

        return optimize.minimize(depth, np.ones(3), bounds=[(0.3, 3), (0.95, 1.05), (0.3, 3)]).fun

    _, low, high = fit.quantile(threshold=fit.threshold(80), fixed_level=True)
    drops = np.array([depth_at(low), depth_at(high)]) + height(*best)
    assert drops[0] == pytest.approx(drops[1], abs=0.02) and 1.92 < drops[0] < 2.3
    assert abs(fit.quantile(threshold=fit.threshold(80)).high / high - 1) > 0.01


@pytest.mark.parametrize("fixed_level", [False, True])
def test_the_promised_variance_with_an_unknown_start_is_that_of_simulation(fixed_level):
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3, noise=0.5, start=90)
    design = gdt.Design.equal_split(units=90, times=[0, 300, 1000], destructive=True)
    options = {"threshold": 2, "runs": 500, "fixed_level": fixed_level}
    life = gdt.simulate(process, design, **options)["quantile"]
    assert abs(life.variance - life.asymptotic_variance) < 3 * life.variance_error
    assert 0.92 < life.coverage < 0.98


@pytest.mark.parametrize(("weeks", "limit"), [(9, 72), (0, 89)])
def test_a_censored_strength_counts_as_a_probability(weeks, limit):
    rows = f"weeks,strength\n0,90\n0,88\n0,93\n5,80\n5,84\n9,70\n9,75\n{weeks},{{}}\n"
    process = gdt.GammaProcess(alpha=0.5, gamma=0.6, noise=2, start=90)

    def likelihood(cell):
        readings = gdt.read_readings(io.StringIO(rows.format(cell)), layout="destructive")
        return np.exp(gdt.log_likelihood(process, readings))

    stronger = np.linspace(limit, 100, 45)
    expected = integrate.simpson([likelihood(x) for x in stronger], x=stronger)
    assert likelihood(f">{limit}") == pytest.approx(expected, rel=1e-3)


def test_what_one_reading_cannot_show_is_refused():
    one_age = io.StringIO("weeks,strength\n5,80\n5,84\n5,81\n5,70\n5,75\n")
    with pytest.raises(ValueError, match="can hardly tell the units' spread"):
        gdt.fit(gdt.read_readings(one_age, layout="destructive", start=90), units_differ=True)
    with pytest.raises(ValueError, match="give that scatter as noise"):
        gdt.GammaProcess(alpha=1, gamma=0, start="estimate")
    table = io.StringIO("weeks,strength\n5,80\n5,84\n5,81\n9,70\n9,75\n9,73\n")
    with pytest.raises(ValueError, match="too few to show the start"):
        gdt.fit(gdt.read_readings(table, layout="destructive", start="estimate"), path="power")


def test_the_adhesive_bonds_give_one_fit_with_the_start_estimated(shared_data):
    readings = gdt.read_readings(
        shared_data / "AdhesiveBondB.csv", layout="destructive", stress="DegreesC"
    )
    fit = gdt.fit(readings, path="power", link="arrhenius", use=25, warn=False)
    assert fit.process.start == pytest.approx(readings.unaged.mean(), abs=fit.process.noise / 2)
    assert fit.threshold(40) == pytest.approx(fit.process.start - 40)
    assert np.count_nonzero(readings.sample.marks.side) == 6 and 0.25 < fit.process.power < 0.5


VARIED = gdt.GammaProcess(alpha=0.03, gamma=-5.3, unit_spread=0.3)


def broken_units(noise, seed, each=60):
    rng, ages = np.random.default_rng(seed), np.repeat([0, 100, 400, 1500], each)
    wear = rng.gamma(VARIED.alpha * ages) / (VARIED.rate * rng.gamma(0.3**-2, 0.3**2, ages.size))
    strengths = 50 - wear + noise * rng.standard_normal(ages.size)
    return ages, strengths, pd.DataFrame({"hours": ages, "strength": strengths})


def test_an_exact_fit_of_broken_units_that_differ_is_that_of_the_beta_prime_law():
    ages, strengths, table = broken_units(0, seed=0)
    readings = gdt.read_readings(table[ages > 0], layout="destructive", start=50)
    fit = gdt.fit(readings, model="auto", warn=False)

    def depth(x):
        alpha, drift, spread = np.exp(x)
        law = stats.betaprime(alpha * ages[ages > 0], spread**-2, scale=drift / alpha / spread**2)
        return -law.logpdf(50 - strengths[ages > 0]).sum()

    top = optimize.minimize(depth, [-3, -5, -1])
    assert fit.process.point()[:2] == pytest.approx(top.x[:2], abs=1e-4)
    assert fit.process.unit_spread == pytest.approx(np.exp(top.x[2]), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-top.fun) and "grows with age" in str(fit)


def test_a_noisy_fit_of_broken_units_finds_their_spread_and_their_start():
    readings = gdt.read_readings(broken_units(0.2, seed=0)[2], layout="destructive")
    fit = gdt.fit(readings, model="auto", warn=False)
    truth = {"alpha": 0.03, "gamma": -5.3, "unit_spread": 0.3, "start": 50}
    intervals = fit.intervals()
    assert intervals["noise"].low < readings.unaged.std() < intervals["noise"].high
    assert intervals["unit_spread"].low > 0.1
    assert all(intervals[name].low < x < intervals[name].high for name, x in truth.items())


@pytest.mark.parametrize("stress_on", ["clock", "size"])
def test_the_information_with_every_part_is_the_variance_of_the_score(stress_on):
    parts = {"acceleration": 0.02, "link": "exponential", "use": 0, "stress_on": stress_on}
    process = VARIED.but(alpha=0.1, gamma=-4, power=0.8, noise=0.3, start=0, **parts)
    y, z = np.arange(-3, 90, 0.1)[:, None], np.linspace(0, 10, 2001) ** 2

    def density(alpha, gamma, power, c, spread, start):
        size, clock = np.exp(c * 30 * power), 200**power
        k = alpha * clock * (size if stress_on == "clock" else 1)
        law = stats.betaprime(k, spread**-2, scale=np.exp(gamma) * clock * size / k / spread**2)
        return normal_pdf((y - start - (z[1:] + z[:-1]) / 2) / 0.3) / 0.3 @ np.diff(law.cdf(z))

    point = np.array(process.parameters)
    slopes = np.array([density(*point + h) - density(*point - h) for h in 1e-6 * np.eye(6)]) / 2e-6
    expected = 0.1 * slopes / np.maximum(density(*point), 1e-13) @ slopes.T
    found = gdt.fisher_information(process, gdt.Design.broken_at(units=1, time=200, stress=30))
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert found / scale == pytest.approx(expected / scale, abs=0.015)


def test_a_plan_for_broken_units_that_differ_has_two_ages_and_keeps_its_promise():
    life = gdt.VOptimality(threshold=2, p=0.1)
    costs = gdt.Costs(unit=15, inspection=1, time=1.5, budget=6000)
    plan = gdt.optimal_plan(VARIED, life, costs, min_interval=24, destructive=True)
    assert plan.design.visits >= 2
    found = gdt.simulate(VARIED, plan.design, threshold=2, runs=2000, progress=False)["quantile"]
    assert found.variance == pytest.approx(plan.objective, rel=0.1)


def test_sums_do_not_pool_what_they_cannot_show():
    stressed = gdt.Readings.from_paths([1, 2], [[1, 3], [4, 6]], stress=[60, 80])
    with pytest.raises(ValueError, match="no stress"):
        gdt.IntervalSums.from_readings(stressed)


@pytest.mark.parametrize("options", [{}, {"schedule": "periodic"}, {"time_step": 168}])
def test_a_spread_gets_ages_that_are_well_apart(options):
    """Left free, this plan breaks all its units at nearly one age, which cannot show α."""
    process = gdt.GammaProcess(alpha=0.05, gamma=-4, unit_spread=0.3)
    costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    life = gdt.VOptimality(threshold=30, p=0.1)
    plan = gdt.optimal_plan(process, life, costs, min_interval=24, destructive=True, **options)
    ages = np.concatenate([[group.duration] * group.units for group in plan.design.groups])
    middle = ages.max() / 2 + options.get("time_step", 24)
    assert np.mean(ages <= middle) >= 0.2 and np.mean(ages == ages.max()) >= 0.2


def test_the_bootstrap_goes_on_when_some_copies_have_no_fit(monkeypatch):
    table = io.StringIO("weeks,strength\n4,84\n4,80\n8,78\n8,74\n16,70\n16,63\n")
    readings = gdt.read_readings(table, layout="destructive", start="estimate")
    fit, estimate = gdt.fit(readings, warn=False), NoisyEstimator.estimate

    def failing_at_times(estimator, data):
        points = estimate(estimator, data)
        points[::10] = np.nan
        return points

    monkeypatch.setattr(NoisyEstimator, "estimate", failing_at_times)
    test = fit.anderson_darling(runs=100)
    assert "more had no fit" in test.method and 0 < test.p_value <= 1


def test_times_that_are_nearly_one_do_not_contradict_a_given_start():
    hours, wear = [1156] * 6 + [1132], [9.1, 10.4, 9.8, 10.9, 9.5, 10.2, 16]
    table = pd.DataFrame({"hours": hours, "wear": wear})
    assert gdt.read_readings(table, layout="destructive", start=0).direction == "rising"


def test_a_spread_that_fits_as_0_does_not_narrow_the_interval(shared_data):
    """α has no upper limit here, and a search that starts from it can stay on that level ground."""
    readings = gdt.read_readings(
        shared_data / "AdhesiveBondB.csv", layout="destructive", stress="DegreesC"
    )
    form = {"path": "power", "link": "arrhenius", "use": 25, "warn": False}
    fits = [gdt.fit(readings, units_differ=differ, **form) for differ in (False, True)]
    alike, varied = (x.quantile(threshold=x.threshold(40), fixed_level=True) for x in fits)
    assert varied.low < 1.005 * alike.low and varied.high > 0.995 * alike.high


def all_spread(drift=0.01):
    """Simulated units of nearly one age, each on its own straight line."""
    ages = np.repeat([900, 1000], 15)
    rates = stats.gamma.ppf(np.tile(np.arange(0.5, 15) / 15, 2), 4, scale=1 / 4)
    return pd.DataFrame({"hours": ages, "wear": ages * drift / rates})


def fit_with_spread(table, noise=None):
    readings = gdt.read_readings(table, layout="destructive", start=0)
    return gdt.fit(readings, units_differ=True, noise=noise, warn=False)


@pytest.mark.parametrize("noise", [None, 0.02])
def test_a_spread_that_explains_all_the_scatter_gives_the_life_of_straight_lines(noise):
    table = all_spread()
    shape, _, scale = stats.invgamma.fit(table.wear / table.hours, floc=0)
    fits = [fit_with_spread(all_spread(0.01 + 1e-15 * i), noise) for i in range(3)]
    for fit in fits:  # rounding error must not decide where α stops
        assert fit.process.alpha == pytest.approx(fits[0].process.alpha, rel=1e-3)
        life = 30 / stats.invgamma.isf(0.1, shape, scale=scale)
        assert fit.process.quantile(30, 0.1) == pytest.approx(life, rel=2e-3)
    (warning,) = fits[0].warnings
    assert "break some younger units" in warning


def test_younger_units_then_give_alpha_a_limit():
    young = pd.DataFrame({"hours": 20, "wear": np.random.default_rng(0).gamma(1, 0.2, 15)})
    fit = fit_with_spread(pd.concat([young, all_spread()]))
    assert fit.process.unit_spread > 0.2 and fit.intervals()["alpha"].high < 1
    assert not any("younger" in warning for warning in fit.warnings)


def test_every_simulated_run_of_a_small_plan_with_a_spread_has_a_fit():
    process = gdt.GammaProcess(alpha=0.05, gamma=-4, unit_spread=0.3)
    ages = [(6, 400), (23, 900)]
    design = gdt.Design.from_groups([gdt.Design.broken_at(units=n, time=t) for n, t in ages])
    assert gdt.simulate(process, design, threshold=30, runs=200, progress=False).failed == 0


@pytest.mark.parametrize("spread", [None, 0.05, 0.4, 1.5])
@pytest.mark.parametrize("alpha", [0.01, 0.3, 100])
def test_a_rounded_reading_has_the_chance_of_its_step(alpha, spread):
    ages, wear = np.array([20, 100, 100, 500, 500]), np.array([0.0, 1, 2, 5, 6])
    model = as_noisy(gdt.GammaProcess(alpha=alpha, gamma=-4.3, unit_spread=spread), 1.0)
    data = model.reduce(read_once(ages, wear, start=0).sample)
    law = wear_law(alpha * ages, spread)
    ends = model.rate * (wear + [[-0.5], [0.5]])
    chances = np.maximum(np.diff(law.cdf(ends), axis=0), -np.diff(law.sf(ends), axis=0))
    expected = np.log(np.maximum(chances, 1e-300)).sum()
    assert model.at(model.point()[None]).log_likelihood(data) == pytest.approx([expected], rel=1e-6)


def test_limits_on_broken_units_that_differ_count_as_probabilities():
    ages = np.repeat([100, 300, 1000], 6)
    wear = np.random.default_rng(1).gamma(0.03 * ages, 0.2).round(3)
    cells = ["<1" if x < 1 else ">7" if x > 7 else str(x) for x in wear]
    fit = gdt.fit(read_once(ages, cells, start=0), units_differ=True, warn=False)

    def depth(x):
        law, scaled = wear_law(np.exp(x[0]) * ages, x[2]), np.exp(x[0] - x[1]) * np.clip(wear, 1, 7)
        density = law.logpdf(scaled) + x[0] - x[1]
        return -np.select(
            [wear < 1, wear > 7], [law.logcdf(scaled), law.logsf(scaled)], density
        ).sum()

    bounds = [(-5, 5), (-7, -3), (0.01, 1)]
    top = optimize.minimize(depth, [2, -5, 0.2], bounds=bounds, method="Nelder-Mead")
    assert fit.log_likelihood == pytest.approx(-depth(fit.process.point()), abs=1e-4)
    assert fit.log_likelihood == pytest.approx(-top.fun, abs=5e-3)


def test_a_spread_may_explain_all_the_scatter_of_rounded_readings():
    table = all_spread(0.001).round({"wear": 0})
    assert (table.wear == 0).any()
    fit = fit_with_spread(table)
    assert fit.resolution == 1 and fit.process.unit_spread > 0.3
    low, high = fit.quantile(threshold=3)[1:]
    assert low < 3000 * stats.gamma.ppf(0.1, 4, scale=1 / 4) < high


def test_a_simulation_may_round_the_broken_units_readings():
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    design = gdt.Design.equal_split(units=60, times=[100, 500, 1000], destructive=True)
    trial = gdt.simulate(process, design, resolution=0.5, rounded=True, runs=20, progress=False)
    assert trial.failed == 0
    assert trial["gamma"].estimates.mean() == pytest.approx(-5.3, abs=0.03)


def read_once(times, levels, **options):
    text = "hours,value\n" + "".join(f"{t},{x}\n" for t, x in zip(times, levels, strict=True))
    return gdt.read_readings(io.BytesIO(text.encode()), layout="destructive", **options)


def test_a_noise_that_fits_best_at_0_leaves_the_start_unknown_and_the_advice_mends_that():
    times = [100, 100, 500, 500, 500, 1000, 1000, 1000, 1000, 1000]  # simulated, from 100
    levels = [99.287, 99.24, 97.795, 97.604, 97.689, 95.416, 94.618, 94.984, 94.793, 95.313]
    readings = read_once(times, levels, start="estimate")
    with pytest.raises(ValueError, match="breaking new units, and give it as noise="):
        gdt.fit(readings, noise="estimate", warn=False)
    assert gdt.fit(readings, noise=0.3, warn=False).process.start == pytest.approx(100, abs=0.2)


def test_no_reading_goes_back_from_a_start_that_is_a_guess():
    times = [100, 100, 100, 500, 500, 500, 1000, 1000, 1000]  # made up, from a start of 100
    levels = [100.1, 104.0, 102.9, 103.1, 107.2, 104.4, 109.0, 106.3, 108.1]
    readings = read_once(times, levels, start="estimate", noise=0.05)
    assert readings.increments.min() < -1
    start = gdt.fit(readings, warn=False).intervals()["start"]
    assert start.low < 100 < start.high


def test_a_life_with_neither_limit_is_said_to_have_none():
    times = [250] * 3 + [500] * 5 + [750] * 3 + [1000] * 3  # simulated
    wear = [0.35, 0.35, 0.65, 0.4, 0.05, 0.1, 1.25, 0.05, 1.95, 0.8, 0.9, 0.35, 0.15, 0.55]
    fit = gdt.fit(read_once(times, wear, start=0), path="power", warn=False)
    assert dict(fit.summary(threshold=1.3).rows)["10% life"].startswith("not bounded")
    # Only wear that shrinks with age could have passed 20 early on.
    assert dict(fit.summary(threshold=20).rows)["10% life"].startswith("over")
