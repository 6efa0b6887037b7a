"""The floor under Theorem 4.3's objective is sound, and the aperiodic optima reach it."""

import csv
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import polygamma

import gdt
from gdt import theorems
from gdt.paper import examples, recompute
from gdt.paper.certificate import Problem

pytestmark = pytest.mark.filterwarnings("ignore::gdt.DesignWarning")
seeded = settings(max_examples=60, derandomize=True, deadline=None)
LINES = (Path(__file__).parents[1] / "reference_optima.csv").read_text().splitlines()
REFERENCE = [row for row in csv.DictReader(LINES) if row["schedule"] == "aperiodic"]

# (C_it, C_mea, C_op, Δt) of the problems that the chapters and the report solve for the first LED.
WORKED = [
    (0.40, 0.25, 0.02, 5),
    (0.05, 0.40, 0.02, 5),
    (0.15, 0.20, 0.02, 5),
    (0.20, 0.67, 0.02, 5),
    (0.60, 0.05, 0.02, 5),
    (0.15, 0.05, 0.10, 5),
    (0.25, 0.05, 0.02, 5),
    (0.50, 0.40, 0.02, 5),
    (0.01, 0.01, 2.5e-4, 24),
    (0.5, 0.1, 0.001, 5),
    (0.02, 0.1, 3e-4, 5),
    (0.6, 0.05, 0.001, 5),
    (0.6, 0.05, 0.001, 72),
]


def problem_of(example, name, integer=False):
    return Problem(
        process=example.process,
        criterion=example.criteria[name],
        costs=example.costs,
        min_interval=example.min_interval,
        integer=integer,
    )


def planned(problem):
    options = {"min_interval": problem.min_interval, "integer": problem.integer}
    return gdt.optimal_plan(problem.process, problem.criterion, problem.costs, **options).design


def phi(problem, n, m, long, stretched):
    """The paper's objective. The duration counts the last interval as `stretched`."""
    alpha, step, criterion = problem.process.alpha, problem.min_interval, problem.criterion
    by_alpha = sum(
        k * (t**2 * polygamma(1, alpha * t) - t / alpha) for k, t in [(m - 1, step), (1, long)]
    )
    by_gamma = alpha * ((m - 1) * step + stretched)
    if criterion.name == "D":
        return 1 / (n**2 * by_alpha * by_gamma)
    h = (1, 1)
    if criterion.name == "V":
        h = problem.process.lifetime(criterion.threshold).quantile_gradient(criterion.p)
    return (h[0] ** 2 / by_alpha + h[1] ** 2 / by_gamma) / n


def brute_force(problem, long, stretched):
    """The least φ over a grid of m, or over every whole m, for each L in a column."""
    costs, step = problem.costs, problem.min_interval
    spare = costs.budget - costs.unit - costs.time * (long - step)
    most = np.maximum(spare / (costs.inspection + costs.time * step), 1)
    m = np.arange(1, most.max() + 2) if problem.integer else most ** np.linspace(0, 1, 2000)
    n = (costs.budget - costs.time * ((m - 1) * step + long)) / (costs.unit + costs.inspection * m)
    n = np.floor(n + 1e-13) if problem.integer else n
    return np.where(n > 1 - 1e-9, phi(problem, np.maximum(n, 1), m, long, stretched), np.inf).min()


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda u: float(np.exp(u)))


@st.composite
def problems(draw):
    alpha, gamma = draw(spread(1e-3, 30)), draw(st.floats(-5, 0))
    life = gdt.VOptimality(threshold=draw(spread(0.01, 30)) * np.exp(gamma) / alpha, p=0.1)
    unit, inspection = draw(spread(0.01, 0.6)), draw(spread(1e-3, 0.3))
    step, budget = draw(spread(1e-2, 20)) / alpha, draw(st.sampled_from([1, 6000]))
    time = draw(spread(1e-3, 0.95)) * (1 - unit - inspection) / step
    prices = {"unit": unit, "inspection": inspection, "time": time, "budget": 1}
    return Problem(
        process=gdt.GammaProcess(alpha=alpha, gamma=gamma),
        criterion=draw(st.sampled_from([gdt.DOptimality(), gdt.AOptimality(), life])),
        costs=gdt.Costs(**{name: budget * price for name, price in prices.items()}),
        min_interval=step,
        integer=draw(st.booleans()),
    )


def piece(problem, *shares):
    step, longest = problem.min_interval, problem.longest
    return np.clip(step * (longest / step) ** np.sort(shares), step, longest)


@seeded
@given(problems(), st.floats(0, 1), st.floats(0, 1))
def test_no_design_in_a_piece_beats_its_floor(problem, u, v):
    low, high = piece(problem, u, v)
    longs = np.geomspace(low, high, 25)[:, None]
    assert problem.floor(low, high) <= brute_force(problem, longs, longs) * (1 + 1e-9)


@seeded
@given(problems(), st.floats(0, 1), st.floats(0, 1))
def test_the_floor_is_the_stated_bound_at_its_best_m(problem, u, v):
    low, high = piece(problem, u, v)
    least = brute_force(problem, np.array([[low]]), high)
    assert least * (1 - 1e-5) <= problem.floor(low, high) <= least * (1 + 1e-9)


@seeded
@given(problems())
def test_the_planner_is_certified_on_random_problems(problem):
    assert problem.certify().holds_for(planned(problem))


@pytest.mark.parametrize("prefix", ["", "integer_"])
@pytest.mark.parametrize("row", REFERENCE)
def test_the_reference_problems(row, prefix):
    r = {key: float(text) for key, text in row.items() if key not in ("criterion", "schedule")}
    example = examples.Example(
        process=gdt.GammaProcess(alpha=r["alpha"], gamma=r["gamma"]),
        threshold=r["threshold"],
        p=r["p"],
        costs=gdt.Costs(unit=r["unit"], inspection=r["inspection"], time=r["time"]),
        min_interval=r["min_interval"],
    )
    problem = problem_of(example, row["criterion"], integer=bool(prefix))
    certificate = problem.certify()
    assert certificate.holds_for(planned(problem))
    # The file's objectives are good to about 1e-7.
    assert -1e-7 <= r[prefix + "objective"] / certificate.floor - 1 <= 1e-4 + 1e-7


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("name", "DAV")
@pytest.mark.parametrize("make", ["example_1", "example_2", "example_2_in_script"])
def test_the_papers_examples(make, name, integer):
    problem = problem_of(getattr(examples, make)(), name, integer)
    assert problem.certify().holds_for(planned(problem))


@pytest.mark.parametrize(("unit", "inspection", "time", "step"), WORKED)
def test_the_worked_problems(unit, inspection, time, step):
    costs = gdt.Costs(unit=unit, inspection=inspection, time=time)
    example = replace(examples.example_1(), costs=costs, min_interval=step)
    for name, integer in product("DV", (False, True)):
        problem = problem_of(example, name, integer)
        assert problem.certify().holds_for(planned(problem))


@pytest.mark.parametrize("name", "DAV")
def test_every_plan_behind_table_5(name):
    example = examples.example_2_in_script()
    alpha_sd, gamma_sd = recompute.standard_errors(example.process)
    for a, g in product(range(-3, 4), range(-3, 4) if name == "V" else [0]):
        believed = gdt.GammaProcess(
            alpha=example.process.alpha + a * alpha_sd,
            gamma=example.process.gamma + g * gamma_sd,
        )
        problem = problem_of(replace(example, process=believed), name)
        assert problem.certify().holds_for(planned(problem))


@pytest.fixture(scope="module")
def first():
    return problem_of(examples.example_1(), "D")


def test_the_false_optimum_of_example_1_is_refused(first):
    options = {"min_interval": first.min_interval, "schedule": "aperiodic"}
    peaks = dict(theorems.local_optima(first.process, first.criterion, first.costs, **options))
    certificate = first.certify()
    assert {case: certificate.holds_for(design) for case, design in peaks.items()} == {
        3: True,
        7: False,
    }


def test_a_design_that_breaks_a_limit_is_refused(first):
    best, certificate = planned(first), first.certify()
    shape = {"inspections": best.inspections, "duration": best.duration}
    dearer = gdt.Design.aperiodic(units=best.units * (1 + 1e-6), min_interval=5, **shape)
    closer = gdt.Design.aperiodic(units=best.units, min_interval=5 - 1e-6, **shape)
    for design in (dearer, closer):
        assert 0 < certificate.gap(design) < certificate.tolerance
        assert not certificate.holds_for(design)
    assert not replace(first, integer=True).allows(best)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_the_pieces_cover_every_long_interval_and_give_the_floor(first, tolerance):
    certificate = first.certify(tolerance)
    edges = certificate.edges
    assert (edges[0], edges[-1]) == (first.min_interval, first.longest)
    assert first.floor(edges[:-1], edges[1:]).min() == pytest.approx(certificate.floor, 1e-12, 0)
    assert 0 < certificate.gap(planned(first)) <= tolerance


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"min_interval": 0}, "not above 0"),
        ({"min_interval": float("nan")}, "not above 0"),
        ({"min_interval": 400}, "cannot buy"),
        ({"costs": gdt.Costs(unit=0.1, inspection=0.1, time=0)}, "not above 0"),
        ({"process": gdt.GammaProcess(alpha=1, gamma=0, power=0.5)}, "paper's process"),
        ({"process": gdt.GammaProcess(alpha=1, gamma=0, noise=0.5)}, "paper's process"),
    ],
)
def test_a_problem_outside_the_theorem_is_refused(first, changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        replace(first, **changes)


def test_a_bad_piece_or_tolerance_is_refused(first):
    for low, high in ((4, 6), (7, 6), (6, 400)):
        with pytest.raises(ValueError, match="out of order"):
            first.floor(low, high)
    for tolerance in (0, 1, float("nan")):
        with pytest.raises(ValueError, match="tolerance"):
            first.certify(tolerance)
