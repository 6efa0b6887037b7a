"""Units that differ, seen through noise or a resolution. `bench_spread_with_gauge.py` has more."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gammaincinv, logsumexp

import gdt
from gdt.lab.models.gauge.gauges import as_noisy, through_gauge
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import schedules
from tests.oracles import simulated_information
from tests.oracles import spread as log_uniform


def of_shape(shape, **more):
    """An increment over one unit of time is Gamma(shape, 1), but for the spread."""
    return gdt.GammaProcess(alpha=shape, gamma=np.log(shape), **more)


def even(inspections, units=1):
    return gdt.Design.periodic(units=units, inspections=inspections, duration=inspections)


@given(
    log_uniform(0.1, 100),
    log_uniform(0.03, 0.8),
    st.sampled_from([None, 0.7, 1.3]),
    st.integers(3, 30),
    log_uniform(0.05, 10),
    st.floats(0.05, 0.9),
)
def test_no_variance_is_negative(shape, spread, power, inspections, ratio, hidden):
    process = of_shape(shape, unit_spread=spread, power=power)
    noisy = through_gauge(process.but(noise=ratio * shape**0.5), None).design_rules.approximate()
    for model in noisy, through_gauge(process, gammaincinv(shape, hidden)):
        assert np.linalg.eigvalsh(model.total_information(schedules(even(inspections))))[0] > 0


@pytest.mark.parametrize(("noise", "resolution"), [(6.0, None), (None, 19.0)])
def test_a_poor_gauge_against_simulated_scores(noise, resolution):
    process, design = of_shape(18, unit_spread=0.14, noise=noise), even(4)
    simulated = simulated_information(process, design, 8000, resolution=resolution)
    found = gdt.fisher_information(process, design, resolution)
    variances = [np.diag(np.linalg.inv(matrix)) for matrix in (found, simulated)]
    assert variances[0] == pytest.approx(variances[1], rel=0.25)


@pytest.mark.parametrize(("noise", "resolution"), [(1e-9, None), (1e-300, None), (None, 1e-9)])
def test_a_fine_gauge_is_a_perfect_one(noise, resolution):
    process = of_shape(2, unit_spread=0.3, power=0.8)
    found = gdt.fisher_information(process.but(noise=noise), even(3), resolution)
    assert found == pytest.approx(gdt.fisher_information(process, even(3)), rel=2e-3, abs=2e-3)


@pytest.mark.parametrize(("noise", "resolution"), [(3.0, None), (None, 5.0)])
def test_a_rough_precision_has_a_warning(noise, resolution):
    def warned(process, inspections, resolution):
        design = even(inspections, units=3)
        report = gdt.evaluate(process, gdt.DOptimality(), design, resolution=resolution)
        return any("only rough" in text for text in report.warnings)

    process = of_shape(3, unit_spread=0.2, noise=noise)
    assert warned(process, 2, resolution) and not warned(process, 30, resolution)
    assert not warned(process.but(noise=None), 2, None)
    assert not warned(process.but(unit_spread=None), 2, resolution)


def test_a_run_with_no_estimate_leaves_the_others_alone():
    model = through_gauge(of_shape(2, unit_spread=0.2, noise=0.3), None)
    data = model.reduce(model.draw(np.random.default_rng(0), Sample.blank(even(3)), 2))
    points = np.tile(model.point(), (2, 1))
    sound = model.at(points).log_likelihood(data)
    points[1] = np.nan
    assert model.at(points).log_likelihood(data)[0] == pytest.approx(sound[0], rel=1e-6)


def over_a_grid_of_rates(model, data):
    """One unit's log-likelihood, from those of units that are alike."""
    logs, delta = np.arange(-8, 4, 0.05), model.unit_spread**-2
    points = np.column_stack([np.log(model.alpha) + 0 * logs, model.gamma - logs])
    given_rate = model.but(unit_spread=None).at(points[:, None]).log_likelihood(data)[:, 0]
    weights = 0.05 * np.exp(logs) * stats.gamma.pdf(np.exp(logs), delta, scale=1 / delta)
    return np.log(weights @ np.exp(given_rate))


@pytest.mark.parametrize(("noise", "step"), [(0.5, None), (None, 1.0)])
@pytest.mark.parametrize(("gamma", "spread"), [(0.5, 0.3), (-1, 0.8), (-4, 1.5)])
def test_the_average_over_rates_holds_far_from_the_estimate(noise, step, gamma, spread):
    """An interval's search goes there."""
    readings = gdt.Readings.from_paths([1, 2, 3], [[2.0, 4.0, 8.0]])
    model = as_noisy(gdt.GammaProcess(alpha=3, gamma=gamma, unit_spread=spread, noise=noise), step)
    expected = over_a_grid_of_rates(model, data := model.reduce(readings.sample))
    assert model.log_likelihood(data).item() == pytest.approx(expected, abs=0.01)
    in_a_search = model.estimator.loglik(model.point()[None], data).item()
    assert in_a_search == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("cells", [">1.5 >1.5 >1.5", "1.3 >2 >2", "<2.5 <2.5 <2.5", "<2 2.4 >3"])
@pytest.mark.parametrize("alpha", [2, 20])
def test_a_unit_may_end_at_a_limit(cells, alpha):
    """The oracle counts the simulated units that give these readings."""
    table = pd.DataFrame({"time": range(4), "a": ["0", *cells.split()]})
    process = gdt.GammaProcess(alpha=alpha, gamma=0, unit_spread=0.4)
    found = gdt.log_likelihood(
        process, gdt.read_readings(table, direction="rising"), resolution=0.1
    )
    wear, matches = process.sample_paths([1, 2, 3], units=10**6, seed=0), True
    for cell, level in zip(cells.split(), wear.T, strict=True):
        value = float(cell.lstrip("<>"))
        rounded = (np.abs(level - value) < 0.05) / 0.1
        matches = matches * {"<": level < value, ">": level > value}.get(cell[0], rounded)
    assert found == pytest.approx(np.log(matches.mean()), abs=0.03)


def log_likelihood_below_1(process, ends):
    """That of one unit whose every increment is censored at a resolution of 1."""
    readings = gdt.Readings.from_paths(ends, [np.cumsum(np.full(len(ends), 0.5))])
    return gdt.log_likelihood(process, readings, resolution=1)


@given(log_uniform(0.05, 2000), st.floats(-1, 1), log_uniform(0.02, 1.5))
def test_one_censored_increment_follows_the_beta_prime_law(alpha, gamma, spread):
    process, delta = gdt.GammaProcess(alpha=alpha, gamma=gamma, unit_spread=spread), spread**-2
    expected = stats.betaprime.logcdf(process.rate / delta, alpha, delta)
    assert log_likelihood_below_1(process, [1]) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("alpha", "gamma", "spread"), [(176, 0, 0.6), (190, -0.4, 0.5), (100, 1.5, 0.13), (2, 2, 0.7)]
)
def test_a_unit_may_be_censored_throughout(alpha, gamma, spread):
    """Smooth wear is below the resolution for every rate up to a cliff, and then for none."""
    process = gdt.GammaProcess(alpha=alpha, gamma=gamma, unit_spread=spread)
    ends, own = np.cumsum([1, 1, 1, 1, 1, 0.5, 0.1]), np.linspace(1e-3, 30, 60_000)
    logs = stats.gamma.logcdf(process.rate * own, alpha * np.diff(ends, prepend=0)[:, None]).sum(0)
    logs += stats.gamma.logpdf(own, spread**-2, scale=spread**2)
    expected = logsumexp(logs) + np.log(own[1] - own[0])
    assert log_likelihood_below_1(process, ends) == pytest.approx(expected, abs=2e-3)


ON_THE_SIZE = {"link": "exponential", "use": 0, "stress_on": "size"}


def stepped(times):
    return gdt.Design.from_times(units=1, times=times, stress=[[0]] + [[1]] * (len(times) - 1))


def test_a_step_in_the_size_seen_through_a_coarse_gauge():
    process = of_shape(26, power=0.87, unit_spread=0.077, acceleration=0.12, **ON_THE_SIZE)
    design = stepped([0.68, 1.26, 2.95])
    found = gdt.fisher_information(process, design, 32.7)
    assert np.linalg.eigvalsh(found)[0] > 0
    simulated = simulated_information(process, design, 8000, resolution=32.7)
    h = process.quantile_gradient(130, 0.1)
    variances = [h @ np.linalg.solve(matrix, h) for matrix in (found, simulated)]
    assert variances[0] == pytest.approx(variances[1], rel=0.25)


def test_no_variance_is_negative_for_such_a_step_and_heavy_noise():
    process = of_shape(0.9, power=0.56, unit_spread=0.08, acceleration=2.2, **ON_THE_SIZE)
    model = through_gauge(process.but(noise=5.5), None).design_rules.approximate()
    design = stepped([0.97, 1.85, 3.6, 4.6, 5.4])
    assert np.linalg.eigvalsh(model.total_information(schedules(design)))[0] > 0
