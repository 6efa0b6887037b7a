import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import gdt
from gdt.lab.models.gauge.tails import censored_information
from gdt.paper.examples import SCHEDULES, example_2


@pytest.mark.parametrize("x", np.logspace(-8, 10, 10))
def test_the_papers_matrix_and_criteria_against_mpmath(x):
    process = gdt.GammaProcess(alpha=x, gamma=-1)
    design = gdt.Design.from_times(units=3, times=[1, 3])
    with mp.workdps(50):
        alpha = mp.mpf(x)
        first = float(3 * (sum(t**2 * mp.psi(1, alpha * t) for t in (1, 2)) - 3 / alpha))
    second = 9 * x
    np.testing.assert_allclose(
        gdt.fisher_information(process, design), np.diag([first, second]), rtol=1e-10
    )
    found = [
        criterion.value(process, design) for criterion in (gdt.DOptimality(), gdt.AOptimality())
    ]
    np.testing.assert_allclose(found, [1 / (first * second), 1 / first + 1 / second], rtol=1e-10)


@pytest.mark.parametrize(
    ("k", "z"), [(1e-8, 0.02), (1e-3, 1e-30), (0.14, 0.02), (1, 30), (5, 1), (400, 390), (40, 70)]
)
def test_censored_information_against_mpmath(k, z):
    def scores(y):
        return [k * (mp.log(y) - mp.psi(0, k) + 1) - y, y - k]

    def above(function):
        joints = sorted({mp.log(z), *(mp.log(max(z, k) + s) for s in (0, 1, 10, 50, 300))})
        return mp.quad(lambda u: function(scores(mp.e**u)) * mp.exp(k * u - mp.e**u - gap), joints)

    with mp.workdps(25):
        gap, below = mp.loggamma(k), mp.gammainc(k, 0, z, regularized=True)
        first = [above(lambda s, i=i: s[i]) for i in (0, 1)]
        expected = [
            float(above(lambda s, i=i, j=j: s[i] * s[j]) + first[i] * first[j] / below)
            for i, j in ((0, 0), (0, 1), (1, 1))
        ]
    scale = np.array([expected[0], np.sqrt(expected[0] * expected[2]), expected[2]])
    found = censored_information(k, z).flat[[0, 1, 3]]
    np.testing.assert_allclose(found / scale, expected / scale, rtol=0, atol=1e-9)


@pytest.mark.parametrize("resolution", [None, 0.5])
@pytest.mark.parametrize("power", [None, 0.6])
def test_information_is_the_covariance_of_simulated_scores(power, resolution):
    process = gdt.GammaProcess(alpha=0.4, gamma=0.2, power=power)
    times = np.array([2.0, 5, 30, 34])
    wear = np.exp(process.sample_log_increments(times, size=100_000, seed=3))
    censored = wear < (resolution or 0)

    def log_likelihood(alpha, gamma, b=1):
        law = stats.gamma(alpha * np.diff(times**b, prepend=0), scale=np.exp(gamma) / alpha)
        return np.where(censored, law.logcdf(resolution or 1), law.logpdf(wear)).sum(axis=1)

    theta = np.array(process.parameters)
    steps = 1e-5 * np.eye(theta.size)
    scores = [(log_likelihood(*theta + h) - log_likelihood(*theta - h)) / 2e-5 for h in steps]
    found = gdt.fisher_information(process, gdt.Design.from_times(units=1, times=times), resolution)
    whiten = np.linalg.inv(np.linalg.cholesky(found))
    np.testing.assert_allclose(whiten @ np.cov(scores) @ whiten.T, np.eye(theta.size), atol=0.025)


def test_a_gauge_reverses_example_2s_ranking_and_a_fine_one_does_not():
    process = gdt.GammaProcess(alpha=0.02817888, gamma=-2.072532)
    life = gdt.VOptimality(threshold=50, p=0.05)
    uneven = gdt.Design.aperiodic(units=6, inspections=20, duration=3582.9, min_interval=5)
    even = gdt.Design.periodic(units=6, inspections=25, duration=3311.1)
    assert life.value(process, uneven, resolution=0.1) == pytest.approx(286.1, abs=0.05)
    assert life.value(process, even, resolution=0.1) == pytest.approx(216.2, abs=0.05)
    assert life.value(process, uneven, 1e-100) == pytest.approx(life.value(process, uneven))
    assert gdt.relative_efficiency(process, life, even, uneven) < 1
    assert gdt.relative_efficiency(process, life, even, uneven, resolution=0.1) > 1


def test_unequal_intervals_win_again_with_the_papers_rule_for_the_minimum():
    led = example_2()
    wait = led.process.min_interval(resolution=0.1, probability=0.95)
    plans = [led.plan("V", integer=True, min_interval=wait, schedule=x) for x in SCHEDULES.values()]
    even, uneven = (led.criteria["V"].value(led.process, plan.design, 0.1) for plan in plans)
    assert (uneven, even) == pytest.approx((208.6, 215.9), abs=0.05)


def test_a_design_that_sees_nothing_is_refused():
    once = gdt.Design.periodic(units=5, inspections=1, duration=10)
    with pytest.raises(ValueError, match="2 or more"):
        gdt.DOptimality().value(gdt.GammaProcess(alpha=1, gamma=0, power=0.5), once)
    with pytest.raises(ValueError, match="finer resolution"):
        gdt.DOptimality().value(gdt.GammaProcess(alpha=1, gamma=0), once, resolution=1e4)


def test_a_plan_or_a_fit_in_the_wrong_place_is_named():
    process, criterion = gdt.GammaProcess(alpha=1, gamma=0), gdt.DOptimality()
    costs = gdt.Costs(unit=0.1, inspection=0.01, time=0.01)
    plan = gdt.optimal_plan(process, criterion, costs, min_interval=1)
    with pytest.raises(ValueError, match="design is a Plan.*plan.design"):
        criterion.value(process, plan)
    with pytest.raises(ValueError, match="process is a Plan.*fit.process"):
        criterion.value(plan, plan.design)
