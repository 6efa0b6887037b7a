"""The lab's reports, against brute force and the formulas written out again."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.special import polygamma
from scipy.stats import norm

import gdt
from gdt.lab.planning.solve import solve

PROCESS = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
LIFE = gdt.VOptimality(threshold=20, p=0.1)
COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
STEP = 24
QUANTILE = PROCESS.lifetime(20).ppf(0.1)


def precision(n, m, duration, schedule):
    def q(interval):
        x = PROCESS.alpha * interval
        return x**2 * polygamma(1, x) - x

    short = duration / m if schedule == "periodic" else STEP
    total = (m - 1) * q(short) + q(duration - (m - 1) * short)
    h1, h2 = PROCESS.lifetime(20).quantile_gradient(0.1)
    variance = (h1**2 * PROCESS.alpha**2 / total + h2**2 / (PROCESS.alpha * duration)) / n
    return norm.ppf(0.975) * np.sqrt(variance) / QUANTILE


def plan(source=PROCESS, criterion=LIFE, costs=COSTS, **options):
    return gdt.plan_test(source, criterion, costs, **{"min_interval": STEP, **options})


@pytest.fixture(scope="module")
def fit():
    return gdt.fit(gdt.read_readings(Path(__file__).parents[3] / "data" / "simulated_pilot.csv"))


@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
@pytest.mark.parametrize(("places", "deadline"), [(40, 4000), (10, 4000), (40, 500), (6, 300)])
def test_the_plan_under_limits_is_that_of_brute_force(schedule, places, deadline):
    n, m = np.mgrid[1 : places + 1, 1:170].reshape(2, -1)
    longest = np.minimum((6000 - 150 * n - 8 * n * m) / 1.5, deadline)
    n, m, longest = (x[longest >= m * STEP, None] for x in (n, m, longest))
    durations = m * STEP + (longest - m * STEP) * np.linspace(0, 1, 12)
    best = precision(n, m, durations, schedule).min()
    report = plan(schedule=schedule, max_units=places, max_duration=deadline)
    assert report.life.precision == pytest.approx(best, rel=1e-9)
    assert report.design.units <= places and report.design.duration <= deadline


@settings(max_examples=8)
@given(st.floats(0.05, 0.4), st.sampled_from(["periodic", "aperiodic"]), st.sampled_from([7, 60]))
def test_the_cheapest_plan_is_that_of_brute_force(wanted, schedule, places):
    n, m = np.mgrid[1 : places + 1, 1:30].reshape(2, -1)
    low, high = m * float(STEP), np.full(n.shape, 3e4)
    for _ in range(50):
        middle = (low + high) / 2
        enough = precision(n, m, middle, schedule) <= wanted
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    cost = (150 * n + 8 * n * m + 1.5 * high)[precision(n, m, high, schedule) <= wanted]
    report = gdt.cheapest_plan(
        PROCESS,
        LIFE,
        COSTS,
        precision=wanted,
        min_interval=STEP,
        schedule=schedule,
        max_units=places,
    )
    assert report.life.precision <= wanted
    assert report.cost == pytest.approx(cost.min(), rel=1e-8)


def test_the_cheapest_plan_with_a_gauge_leaves_no_slack():
    options = {"min_interval": STEP, "resolution": 0.1}
    report = gdt.cheapest_plan(PROCESS, LIFE, COSTS, precision=0.1, **options)
    poorer = plan(costs=replace(COSTS, budget=report.cost * 0.998), **options)
    assert report.life.precision <= 0.1 < poorer.life.precision
    assert "numerical optimum" in str(report)


def test_a_precision_out_of_reach_says_what_can_be_had():
    best = precision(3, 10, 240, "periodic")
    with pytest.raises(gdt.NoOptimumError, match=f"gives ±{100 * best:.0f}%"):
        gdt.cheapest_plan(
            PROCESS, LIFE, COSTS, precision=0.01, min_interval=STEP, max_units=3, max_duration=240
        )


def test_the_curve_is_the_plan_at_each_budget():
    curve = gdt.precision_curve(PROCESS, LIFE, COSTS, min_interval=STEP, budgets=[6000, 100, 3000])
    assert curve.precisions[0] is None and "buys no test" in str(curve)
    assert curve.precisions[1] > curve.precisions[2] == plan().life.precision
    line = curve.plot(ax=Figure().subplots()).lines[0]
    assert line.get_xydata().tolist() == [[3000, curve.precisions[1]], [6000, curve.precisions[2]]]


def test_the_report_adds_up_and_compares_the_other_schedule():
    report = plan()
    keys = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert sum(keys["cost_by_item"].values()) == pytest.approx(keys["cost"])
    assert keys["other_schedule"]["objective"] == plan(schedule="periodic").plan.objective
    assert f"±{100 * report.life.precision:.1f}%" in str(report)
    marks = report.plot(ax=Figure().subplots()).lines[1]
    assert marks.get_xdata().tolist() == keys["times"]


def test_without_a_threshold_the_precision_is_that_of_the_parameters():
    report = plan(criterion=gdt.DOptimality())
    error = 1 / np.sqrt(report.design.units * PROCESS.alpha * report.design.duration)
    assert report.life is None and f"wear to within ±{196 * error:.1f}%" in str(report)
    assert plan(criterion=gdt.DOptimality(), life=LIFE).life.precision > plan().life.precision


def test_the_warning_past_the_threshold_comes_and_goes():
    early = gdt.VOptimality(threshold=2, p=0.1)
    assert f"threshold at time {2 / np.exp(-5.3):.4g}" in plan(criterion=early).warnings[0]
    assert plan(criterion=early, max_duration=400).warnings == plan().warnings == ()


def test_the_pilots_resolution_is_mentioned_only_where_it_matters(fit):
    assert "would change the plan" in plan(fit).warnings[0]
    assert plan(fit, resolution=0.1).warnings == plan(fit, min_interval=168).warnings == ()


def test_a_single_observation_is_warned_of():
    assert "single observation" in plan(costs=replace(COSTS, budget=200)).warnings[0]


def test_scoring_a_design():
    ours = gdt.Design.periodic(units=19, inspections=10, duration=1000)
    report = gdt.evaluate(PROCESS, LIFE, ours, COSTS, min_interval=STEP)
    expected = (plan().life.precision / precision(19, 10, 1000, "periodic")) ** 2
    assert report.efficiency == pytest.approx(expected) and report.cost == 5870
    assert gdt.evaluate(PROCESS, LIFE, plan().design, COSTS).efficiency == pytest.approx(1)
    assert gdt.evaluate(PROCESS, LIFE, ours).to_dict()["optimum"] is None


def test_each_limit_that_a_design_breaks_is_named():
    ours = gdt.Design.from_times(units=50, times=[1, 900])
    limits = {"min_interval": STEP, "max_units": 20, "max_duration": 800}
    said = " ".join(gdt.evaluate(PROCESS, LIFE, ours, COSTS, **limits).warnings)
    assert all(word in said for word in ["budget of 6,000", "interval of 1,", "20 places", "800"])


def test_a_schedule_once_filled_in_can_be_read(tmp_path):
    report = plan()
    report.save_schedule(path := tmp_path / "schedule.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    wear = PROCESS.sample_paths(report.design.times, units=report.design.units, seed=0)
    for row, levels in zip(rows, [0 * wear[:, 0], *wear.T], strict=True):
        row[2:] = map(str, levels)
    path.write_text("\n".join(",".join(row) for row in [header, *rows]))
    expected = gdt.Readings.from_paths(report.design.times, wear)
    np.testing.assert_allclose(gdt.read_readings(path).increments, expected.increments)
    np.testing.assert_allclose(gdt.read_readings(path).end, expected.end)


def test_a_schedule_keeps_an_existing_file_and_runs_no_formula(tmp_path):
    (path := tmp_path / "schedule.csv").write_text("mine")
    report, labels = plan(max_units=5), ["=1+1", " @x", "-2", "a;=b", "é,1"]
    with pytest.raises(ValueError, match="already exists"):
        report.save_schedule(path)
    with pytest.raises(ValueError, match="5 units"):
        report.save_schedule(path, labels=labels[:2], overwrite=True)
    assert path.read_text() == "mine"
    report.save_schedule(path, labels=labels, overwrite=True)
    header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
    assert header[2:] == ["'=1+1", "'@x", "'-2", "a;'=b", "é,1"]


def test_the_gauge_check_does_not_repeat_the_search_for_unsure_parameters(monkeypatch):
    fit = gdt.fit(gdt.read_readings(Path(__file__).parents[3] / "data" / "simulated_pilot.csv"))
    solved = []

    def counted(problem):
        solved.append((problem.resolution, problem.uncertainty))
        return solve(problem)

    monkeypatch.setattr("gdt.lab.reports.cautions.solve", counted)
    unsure = gdt.OnAverage(covariance=fit.covariance)
    report = gdt.plan_test(fit, LIFE, COSTS, min_interval=STEP, uncertainty=unsure)
    assert "would change the plan; give resolution=0.1" in report.warnings[0]
    assert (0.1, None) in solved and (0.1, unsure) not in solved


def test_arguments_of_the_wrong_kind_are_named():
    best = gdt.optimal_plan(PROCESS, LIFE, COSTS, min_interval=STEP, integer=True)
    with pytest.raises(ValueError, match="costs is None"):
        gdt.cheapest_plan(PROCESS, LIFE, None, precision=0.1, min_interval=STEP)
    with pytest.raises(ValueError, match="costs is None"):
        gdt.precision_curve(PROCESS, LIFE, None, min_interval=STEP)
    with pytest.raises(ValueError, match="budgets is 5000"):
        gdt.precision_curve(PROCESS, LIFE, COSTS, min_interval=STEP, budgets=5000)
    with pytest.raises(ValueError, match="design is a Plan"):
        gdt.evaluate(PROCESS, LIFE, best)
    with pytest.raises(ValueError, match="design is a Plan"):
        gdt.simulate(PROCESS, best)
    with pytest.raises(ValueError, match="process is a Plan"):
        gdt.log_likelihood(best, gdt.Readings.from_paths([1, 2], [[0.5, 2.0]]))
