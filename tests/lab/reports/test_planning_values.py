"""A plan from `model="auto"` is made, and its margin stated, for the analysis that will follow."""

import numpy as np
import pytest
from scipy import stats

import gdt
from gdt.lab.reports.pilot import problem_from, within_limits
from tests.lab.inference.test_widest import LAMPS, PILOT, fitted, simulated, under_stress

LIFE = gdt.VOptimality(threshold=20, p=0.1)
COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
TEST = gdt.Design.from_times(units=16, times=[168, 816, 2136])


@pytest.fixture(scope="module")
def pilot():
    """One that shows neither a curve nor any spread."""
    fit = fitted(LAMPS, PILOT, 3)
    assert fit.estimation.widest[0].process.unit_spread == 0
    return fit


def test_a_spread_estimated_at_0_is_planned_for_at_half_a_standard_error(pilot):
    report, wide = gdt.evaluate(pilot, LIFE, TEST), pilot.estimation.widest[0].process
    luck = wide.variance(1008) / wide.mean(1008) ** 2
    error = luck * stats.chi2(7, scale=1 / 7).std()  # that of the variance of 8 normal totals
    assert report.process.unit_spread**2 == pytest.approx(error / 2)
    factor = (stats.t(47).ppf(0.975) / stats.norm.ppf(0.975)) ** 2 * 48 / 47
    assert report.process.alpha == pytest.approx(pilot.process.alpha / factor)
    assert report.life.quantile == pytest.approx(pilot.quantile(threshold=20).estimate)
    assert report.life.standard_error**2 == pytest.approx(report.objective)
    assert report.to_dict()["allows_for"] == ["power", "unit_spread"]


def test_the_margin_is_what_simulated_tests_give_with_a_curve_and_a_spread_fitted(pilot):
    report = gdt.evaluate(pilot, LIFE, TEST)
    found = gdt.simulate(report.process, TEST, threshold=20, runs=300)["quantile"]
    assert found.variance**0.5 == pytest.approx(report.life.standard_error, rel=0.15)


def test_a_named_model_is_taken_as_known_and_says_so(pilot):
    named = gdt.evaluate(gdt.fit(pilot.data), LIFE, TEST)
    assert named.life == gdt.evaluate(pilot.process, LIFE, TEST).life
    assert "taken as known, with its planning values" in str(named)
    assert named.to_dict()["allows_for"] == []
    assert gdt.evaluate(pilot, LIFE, TEST).life.precision > 1.4 * named.life.precision


def test_every_question_gets_the_same_margin_and_a_path_that_can_be_checked(pilot):
    options = {"min_interval": 168, "max_units": 16, "schedule": "periodic"}
    curve = gdt.precision_curve(pilot, LIFE, COSTS, budgets=[6000], **options)
    cheapest = gdt.cheapest_plan(pilot, LIFE, COSTS, precision=0.3, **options)
    answers = (curve.plans[0].design, curve.precisions[0]), (cheapest.design, 0.3)
    for design, precision in answers:
        assert design.inspections >= 3
        scored = gdt.evaluate(pilot, LIFE, design).life.precision
        assert scored == pytest.approx(precision, rel=0.01)


@pytest.mark.parametrize(
    ("limit", "parts", "inspections"),
    [
        ({}, ("power", "unit_spread"), 3),
        ({"max_duration": 400}, ("power", "unit_spread"), 2),
        ({"max_units": 2}, ("power",), 2),
        ({"max_duration": 200}, (), 1),
    ],
)
def test_tight_limits_get_as_much_as_they_leave_room_for(pilot, limit, parts, inspections):
    problem = problem_from(
        pilot, within_limits, criterion=LIFE, costs=COSTS, min_interval=168, **limit
    )
    assert (problem.allowance.parts, problem.needs[1].least) == (parts, inspections)


def test_noise_that_must_be_estimated_gets_more_inspections_than_known_noise():
    readings = simulated(LAMPS.but(noise=0.3), PILOT, np.random.default_rng(0))
    for noise, inspections in ("estimate", 6), (0.3, 3):
        fit = gdt.fit(readings, model="auto", noise=noise, warn=False)
        problem = problem_from(fit, criterion=LIFE, costs=COSTS, min_interval=168)
        assert problem.needs[1].least == inspections
        assert "noise" in problem.allowance.parts


def test_a_test_too_small_to_show_a_part_says_so(pilot):
    report = gdt.evaluate(pilot, LIFE, gdt.Design.from_times(units=16, times=[2000]))
    assert any("too small to show a curved path or units that" in x for x in report.warnings)
    assert not any("too small" in x for x in gdt.evaluate(pilot, LIFE, TEST).warnings)


def test_an_average_takes_the_chosen_models_covariance(pilot):
    unsure = gdt.OnAverage(covariance=pilot.covariance)
    problem = problem_from(pilot, criterion=LIFE, costs=COSTS, min_interval=168, uncertainty=unsure)
    models, weights = problem.cases
    variances = np.diag(np.cov([x.point() for x in models], rowvar=False, aweights=weights, ddof=0))
    assert variances[1:] == pytest.approx([pilot.covariance[1, 1], 0, 0])


def test_the_margin_is_the_wider_of_the_two_places_of_stress():
    life, fit = gdt.VOptimality(threshold=10, p=0.1), under_stress([110, 120])
    design = gdt.Design.equal_split(units=16, times=TEST.times, stress_levels=[70, 120])
    options = {"model": "auto", "link": "arrhenius", "use": 40, "warn": False}
    alone = [gdt.fit(fit.data, stress_on=place, **options) for place in ("clock", "size")]
    margins = [gdt.evaluate(x, life, design).life.precision for x in alone]
    assert max(margins) > 1.05 * min(margins)
    assert gdt.evaluate(fit, life, design).life.precision == pytest.approx(max(margins), rel=0.02)
