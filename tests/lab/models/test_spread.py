"""Units that differ: the model against quadrature, mpmath and simulated scores."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

import gdt
from gdt.lab.models.gamma.spread import cut_at
from gdt.lab.models.gauge.destructive import distribution
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.sample import Sample
from tests.oracles import spread as log_uniform

TIMES = np.array([2.0, 5, 30, 34])
PROCESS = gdt.GammaProcess(alpha=0.4, gamma=0.2, unit_spread=0.3)


def pilot(process=PROCESS, units=8, seed=0, times=TIMES):
    increments = np.exp(process.sample_log_increments(times, size=units, seed=seed))
    readings = gdt.Readings.from_paths(times, increments.cumsum(axis=1))
    return replace(readings, increments=increments.ravel())


def averaged(function, spread):
    """E function(W), by quadrature over the quantiles of W."""
    law = stats.gamma(spread**-2, scale=spread**2)
    ends = np.log(law.ppf([1e-40, 1e-6, 0.5])).tolist() + [np.log(law.isf(1e-30))]
    inside = lambda x: function(np.exp(x)) * law.pdf(np.exp(x)) * np.exp(x)  # noqa: E731
    return integrate.quad(inside, ends[0], ends[-1], points=ends[1:3], epsabs=0, epsrel=1e-11)[0]


@pytest.mark.parametrize("spread", [0.02, 0.3, 0.9])
@pytest.mark.parametrize("power", [None, 0.6])
@pytest.mark.parametrize(("resolution", "rel"), [(None, 1e-10), (2.0, 1e-5)])
def test_the_likelihood_against_quadrature(spread, power, resolution, rel):
    process = PROCESS.but(unit_spread=spread, power=power)
    readings, shapes = pilot(process, 4), 0.4 * np.diff(process.clock(TIMES), prepend=0)

    def unit(z):
        def given(w):
            law = stats.gamma(shapes, scale=1 / (process.rate * w))
            return np.where(z < (resolution or 0), law.cdf(resolution or 1), law.pdf(z)).prod()

        return np.log(averaged(given, spread))

    expected = sum(map(unit, readings.increments.reshape(4, -1)))
    found = gdt.log_likelihood(process, readings, resolution=resolution)
    assert found == pytest.approx(expected, rel=rel)


@pytest.mark.parametrize("power", [None, 0.6])
def test_the_lifetime_and_the_moments_against_quadrature(power):
    process = PROCESS.but(power=power)
    life, shape = process.lifetime(20), 0.4 * process.clock(15)
    failed = averaged(lambda w: special.gammaincc(shape, 20 * process.rate * w), 0.3)
    assert (life.cdf(15), life.sf(15), life.ppf(failed)) == pytest.approx((failed, 1 - failed, 15))
    assert integrate.quad(life.pdf, 0, 15)[0] == pytest.approx(failed, rel=1e-7)
    first = integrate.quad(lambda t: t * life.pdf(t), 0, life.ppf(1 - 1e-13), limit=200)[0]
    assert life.mean() == pytest.approx(first, rel=1e-7)
    mean = averaged(lambda w: shape / (process.rate * w), 0.3)
    square = averaged(lambda w: shape * (shape + 1) / (process.rate * w) ** 2, 0.3)
    assert (process.mean(15), process.variance(15)) == pytest.approx((mean, square - mean**2))
    assert process.but(unit_spread=1).mean([0, 1]).tolist() == [0, np.inf]
    paths = process.sample_paths([15], units=40_000, seed=1)
    assert np.mean(paths >= 20) == pytest.approx(failed, abs=0.01)


@pytest.mark.parametrize("spread", [1e-7, 1e-3, 0.2, 2])
@pytest.mark.parametrize("alpha", [1e-3, 1, 1e4])
def test_the_information_against_the_plain_formulas_in_mpmath(alpha, spread):
    process = gdt.GammaProcess(alpha=alpha, gamma=0.2, power=0.7, unit_spread=spread)
    with mp.workdps(80):

        def natural(alpha, gamma, power, spread):
            clock = [0, *(mp.mpf(t) ** power for t in TIMES)]
            shapes = [alpha * (b - a) for a, b in zip(clock, clock[1:], strict=False)]
            return [*shapes, spread**-2, spread**-2 * mp.exp(gamma) / alpha]

        point = list(map(mp.mpf, process.parameters))
        *k, delta, c = natural(*point)
        total, both = sum(k), sum(k) + delta
        plain = mp.diag([*(mp.psi(1, x) for x in (*k, delta)), 0])
        plain[:5, :5] -= mp.ones(5) * mp.psi(1, both)
        for j, entry in enumerate([delta / (c * both)] * 4 + [-total / (c * both)]):
            plain[j, 5] = plain[5, j] = entry
        plain[5, 5] = delta * total / (c * c * (both + 1))
        moves = mp.jacobian(natural, point)
        expected = np.array((moves.T * plain * moves).tolist(), dtype=float)
    found = gdt.fisher_information(process, gdt.Design.from_times(units=1, times=TIMES))
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(found / scale, expected / scale, rtol=0, atol=1e-9)


@pytest.mark.parametrize("power", [None, 0.6])
@pytest.mark.parametrize(
    ("resolution", "runs", "error"), [(None, 400_000, 0.04), (0.5, 40_000, 0.06)]
)
def test_the_information_is_the_covariance_of_simulated_scores(power, resolution, runs, error):
    """With a gauge as well as a spread the information is an approximation."""
    model = through_gauge(PROCESS.but(power=power), resolution)
    design = gdt.Design.from_times(units=1, times=TIMES)
    data = model.reduce(model.draw(np.random.default_rng(3), Sample.blank(design), runs))
    steps = 1e-5 * np.eye(len(model.scales))[:, None]
    up, down = (model.estimator.loglik(model.point() + h, data) for h in (steps, -steps))
    scores = (up - down) / 2e-5 / model.jacobian()[:, None]
    whiten = np.linalg.inv(np.linalg.cholesky(gdt.fisher_information(model, design)))
    np.testing.assert_allclose(whiten @ np.cov(scores) @ whiten.T, np.eye(len(steps)), atol=error)


@given(log_uniform(1e-2, 1e4), log_uniform(1e-2, 2), st.sampled_from([1e-4, 0.1, 0.9]))
def test_the_gradient_matches_differences(alpha, spread, p):
    process = gdt.GammaProcess(alpha=alpha, gamma=-1, power=0.8, unit_spread=spread)
    quantile, gradient = process.lifetime(5).ppf(p), process.lifetime(5).quantile_gradient(p)
    for name, value, slope in zip(process.scales, process.parameters, gradient, strict=True):
        up, down = (
            process.but(**{name: value * (1 + e)}).lifetime(5).ppf(p) for e in (1e-4, -1e-4)
        )
        expected = np.log(up / down) / 2e-4
        assert slope * value / quantile == pytest.approx(expected, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("resolution", [None, 1.0])
def test_as_the_spread_goes_to_0_the_papers_model_returns(resolution):
    def answers(spread):
        process = PROCESS.but(unit_spread=spread)
        value = gdt.log_likelihood(process, pilot(), resolution=resolution)
        return np.array([value, process.lifetime(20).ppf(0.1), process.lifetime(20).cdf(12)])

    gaps = np.array([answers(spread) - answers(None) for spread in (1e-3, 1e-4, 1e-7, 1e-30, 0)])
    assert gaps[1] == pytest.approx(gaps[0] / 100, rel=1e-3)  # as the square of the spread
    assert np.abs(gaps[2:]).max() < 1e-7 and not gaps[-1].any()


@pytest.mark.parametrize("p", [0.9, 0.1, 1e-3, 1e-9])
def test_with_no_spread_the_cut_is_the_gamma_laws(p):
    shapes = np.append(np.geomspace(0.1, 1e5, 300), 1000)
    assert cut_at(shapes, p, 0.0) == pytest.approx(stats.gamma.isf(p, shapes), rel=1e-8, abs=0)


@given(log_uniform(1e-25, 1e-12), log_uniform(0.1, 1))
def test_the_cut_for_a_tiny_shape(shape, spread):
    """The chance is then the shape times ∫ (1 + z/δ)^(−δ) dz/z, from the cut upwards."""
    delta = spread**-2
    chance = integrate.quad(lambda u: (1 + np.exp(u) / delta) ** -delta, np.log(3), 60)[0]
    assert cut_at(shape, shape * chance, spread) == pytest.approx(3, rel=1e-6)


def log_density(increments, shapes, rate, spread):
    """That of one unit, by the plain formula, with digits to spare."""
    with mp.workdps(200):
        delta, rate, total = mp.mpf(spread) ** -2, mp.mpf(rate), mp.fsum(shapes)
        pairs = zip(increments, shapes, strict=True)
        own = mp.fsum(k * mp.log(rate * z) - mp.log(z) - mp.loggamma(k) for z, k in pairs)
        own += delta * mp.log(delta) + mp.loggamma(total + delta) - mp.loggamma(delta)
        return float(own - (total + delta) * mp.log(rate * mp.fsum(increments) + delta))


@given(st.floats(-150, 5), log_uniform(1e-3, 10))
def test_the_likelihood_keeps_its_digits_however_slow_the_wear(gamma, spread):
    process, readings = PROCESS.but(gamma=gamma, unit_spread=spread), pilot()
    shapes = 0.4 * np.diff(TIMES, prepend=0)
    each = [log_density(z, shapes, process.rate, spread) for z in readings.increments.reshape(8, 4)]
    assert gdt.log_likelihood(process, readings) == pytest.approx(sum(each), rel=1e-9)


@pytest.mark.parametrize("wear", [1e2, 1e10, 1e17, 1e25])
def test_so_does_a_broken_units(wear):
    density = distribution(np.array(wear), np.array(4.0), 1e-3 * wear, 3.0)[1]
    assert np.log(density) == pytest.approx(log_density([wear], [4.0], 1, 3.0), abs=1e-3)


def test_the_variance_of_the_life_has_a_limit_as_the_spread_goes_to_0():
    life, design = gdt.VOptimality(threshold=20, p=0.1), gdt.Design.from_times(units=5, times=TIMES)
    values = [life.value(PROCESS.but(unit_spread=s), design) for s in (1e-4, 1e-8, 1e-200, 0)]
    assert values[1:3] == pytest.approx([values[0]] * 2, rel=1e-5)
    assert values[3] < values[0]  # a spread known to be 0 need not be estimated


@pytest.mark.parametrize("path", ["linear", "power"])
@pytest.mark.parametrize("resolution", [None, 1.0])
def test_the_fit_is_the_maximum(path, resolution):
    fit = gdt.fit(pilot(units=12), path=path, units_differ=True, resolution=resolution, warn=False)

    def loss(x):
        process = fit.process.moved_to(x)
        return -gdt.log_likelihood(process, fit.data, resolution=resolution)

    best = optimize.minimize(loss, fit.process.point() + 0.1, method="BFGS", jac="3-point")
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)
    assert fit.process.point() == pytest.approx(best.x, abs=1e-4)


def test_the_lasers(shared_data):
    readings = gdt.read_readings(shared_data / "gaaslasers_data.txt")
    assert "--units-differ" in gdt.fit(readings, warn=False).warnings[0]
    fit = gdt.fit(readings, units_differ=True)
    assert fit.process.parameters == pytest.approx((0.03903086, -6.232660, 0.1860851), rel=3e-7)
    assert fit.log_likelihood == pytest.approx(93.7389, abs=5e-5)
    assert fit.quantile(threshold=10).estimate == pytest.approx(3851.75, abs=0.005)
    assert fit.checks["units"].statistic == pytest.approx(2 * (93.7389 - 69.6094), abs=2e-4)
    assert fit.warnings == () and "3 of 15 units (20%)" in str(fit.summary(threshold=10))


def test_the_checks_keep_their_level():
    def p_values(process, name):
        fits = (
            gdt.fit(pilot(process, 25, seed), units_differ=True, warn=False) for seed in range(200)
        )
        return np.array([fit.checks[name].p_value for fit in fits])

    alike = p_values(PROCESS.but(unit_spread=0), "units")
    assert 0.5 < np.mean(alike == 1) < 0.7  # the estimate is on the boundary half the time, or more
    for found in (alike, p_values(PROCESS, "curvature"), p_values(PROCESS, "intervals")):
        assert stats.binomtest(int(np.sum(found < 0.1)), 200, 0.1).pvalue > 0.002


def test_anderson_darling_keeps_its_level():
    fits = (gdt.fit(pilot(seed=seed), units_differ=True, warn=False) for seed in range(80))
    found = [fit.anderson_darling(runs=19, seed=seed).p_value for seed, fit in enumerate(fits)]
    assert stats.binomtest(int(np.sum(np.array(found) <= 0.25)), 80, 0.25).pvalue > 0.002


def test_a_fitted_spread_of_0_is_the_papers_fit_with_an_upper_limit():
    readings = pilot(PROCESS.but(unit_spread=0), seed=1)
    fit, plain = gdt.fit(readings, units_differ=True), gdt.fit(readings)
    assert fit.process == plain.process.but(unit_spread=0) and fit.checks["units"].p_value == 1
    assert (
        fit.intervals()["unit_spread"][:2] == (0, 0) and fit.intervals()["unit_spread"].high > 0.1
    )
    assert fit.quantile(threshold=20).low < plain.quantile(threshold=20).low + 1e-6
    assert "no more unlike than chance" in str(fit) and fit.to_dict()["unit_spread"] == 0
    problem = (
        gdt.VOptimality(threshold=20, p=0.1),
        gdt.Costs(unit=9, inspection=1, time=2, budget=300),
    )
    report = gdt.plan_test(fit, *problem, min_interval=1)
    assert report.design == gdt.plan_test(plain, *problem, min_interval=1).design
    assert any("could be up to" in warning for warning in report.warnings)
    unsure = gdt.WorstCase(unit_spread=fit.intervals()["unit_spread"][1:])
    robust = gdt.plan_test(fit, *problem, min_interval=1, uncertainty=unsure)
    assert robust.design.units > report.design.units and robust.plan.worst_efficiency > 0.8
    gdt.plan_test(
        fit, *problem, min_interval=1, uncertainty=gdt.OnAverage(covariance=fit.covariance)
    )


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: gdt.fit(pilot(units=2), units_differ=True), "two units.*leave out units_differ"),
        (lambda: gdt.fit(pilot(times=[5.0]), units_differ=True), "spread from their scatter"),
        (lambda: gdt.fit(gdt.IntervalSums.from_readings(pilot()), units_differ=True), "which unit"),
        (lambda: gdt.fit(pilot(), units_differ="yes"), "True or False"),
        (lambda: PROCESS.but(unit_spread=-0.1), "unit_spread is -0.1"),
        (lambda: PROCESS.but(unit_spread=20), "20% is 0.2"),
        (lambda: gdt.theorems.interval_index(PROCESS, gdt.AOptimality()), "units that are alike"),
    ],
)
def test_refusals(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        make()
