"""Send a problem to the theorems where they apply, and otherwise to the numerical search."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from gdt.costs import Costs
from gdt.criteria import Criterion
from gdt.design import Design, schedules
from gdt.errors import DesignWarning, say
from gdt.model.seam import Model, require_model
from gdt.planning.layout import Kind, Layout
from gdt.planning.moves import MOST_PLACED
from gdt.planning.plan import Plan
from gdt.planning.problem import Problem
from gdt.planning.score import Score
from gdt.planning.search import best_layout, finished, retuned
from gdt.planning.uncertainty import OnAverage, WorstCase
from gdt.progress import working
from gdt.theorems.optimum import NUMERICAL, Optimum, proved_optimum
from gdt.theorems.two_levels import best_two_levels

# For each case, the last budget searched, and its answer.
Earlier = dict[int | None, tuple[float, Layout]]


def optimal_plan(
    process: Model,
    criterion: Criterion,
    costs: Costs,
    *,
    min_interval: float,
    schedule: str = "aperiodic",
    integer: bool = False,
    max_units: float | None = None,
    max_duration: float | None = None,
    resolution: float | None = None,
    uncertainty: OnAverage | WorstCase | None = None,
    time_step: float | None = None,
    stress_range: Any = None,
    max_chambers: int | None = None,
    destructive: bool | None = None,
    compromise: bool = False,
) -> Plan:
    """The design that makes the criterion smallest within the budget.

    The paper's problem is solved through its theorems, or exactly in whole numbers. A gauge
    resolution, noise, a curved path or unsure parameters call for a numerical search instead.
    Where units differ, a bound still guides the whole-number search on a straight path, but the
    duration is found numerically. Every such plan has at least 3 units and 2 inspections.

    Parameters
    ----------
    process
        The planning values of the wear, from a pilot or from experience.
    criterion
        `DOptimality()`, `AOptimality()` or `VOptimality(threshold=..., p=...)`.
    costs
        Prices and budget.
    min_interval
        The shortest wait between inspections, Δt.
    schedule
        "aperiodic" places the inspections freely (type II); "periodic" spaces them equally
        (type I). Broken units then get some of the first few multiples of one interval.
    integer
        True asks for whole units and inspections. A curved path always has whole inspections,
        and a plan with groups or a `time_step` always has both whole.
    max_units, max_duration
        The places in the chamber, and the deadline.
    resolution
        The gauge's resolution; an increment below it counts as censored.
    uncertainty
        `OnAverage(...)` or `WorstCase(...)`, to allow for error in the planning values.
    time_step
        Every inspection is at a whole multiple of this, such as 24 for whole days.
    stress_range
        (lowest, highest) level of an accelerated test, or such a pair for each stress. Each group
        gets a round level in it, and all groups share their times.
    max_chambers
        The most levels that can run at once. With 1, the stress is stepped up during the test.
    destructive
        A reading destroys the unit. By default, true if the start is estimated or, in `plan_test`,
        the pilot was destructive. An unknown start puts at least two units at time 0.
    compromise
        Add a middle time, and under stress a middle level, so that the test can check its path
        and its link. Each of three levels, and a middle time at which units are broken, gets a
        fifth of the units or more. The levels of one stress span a fifth of its range or more.

    Raises
    ------
    NoOptimumError
        If the budget buys no test, or nothing bounds the test.

    Warns
    -----
    DesignWarning
        If the best design has too few readings to fit, or as many inspections as the search on
        a curved path can handle.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
    >>> costs = gdt.Costs(unit=0.03, inspection=0.0019, time=0.0027, budget=1)
    >>> plan = gdt.optimal_plan(process, gdt.DOptimality(), costs, min_interval=5)
    >>> print(f"n = {plan.design.units:.1f}, T = {plan.design.duration:.1f}, case {plan.case}")
    n = 10.9, T = 122.5, case 3
    """
    options = dict(locals())
    require_model(options.pop("process"))
    plan = solve(Problem(source=process, **options))
    for message in plan.warnings:
        warnings.warn(message, DesignWarning, stacklevel=2)
    return plan


@working("Planning")
def solve(problem: Problem, earlier: Earlier | None = None) -> Plan:
    """The best plan. `earlier` keeps each search's answer, as a start for a similar budget."""
    earlier, kind = {} if earlier is None else earlier, problem.kind()
    criterion, costs = problem.criterion, problem.prices

    def search(score: Score, case: int | None) -> Design:
        searched_at, layout = earlier.get(case, (np.inf, None))
        change = abs(np.log(searched_at / costs.budget))
        # A case only sets a standard, and another 2% of budget hardly changes its best size.
        if layout and case is not None and change < 0.02 and (same := retuned(score, kind, layout)):
            return finished(score, same)
        layout = best_layout(score, kind, layout if change < 0.3 else None)
        earlier[case] = costs.budget, layout
        return finished(score, layout)

    def judged(model: Model, design: Design) -> Optimum:
        return Optimum(design, criterion.value(model, design), NUMERICAL)

    def best_for(model: Model, case: int | None = None) -> Optimum:
        found = _by_closed_form(model, problem, kind)
        return found or judged(model, search(Score([model], criterion, np.ones(1)), case))

    worst = None
    if problem.uncertainty is None:
        found = best_for(problem.model)
    else:
        # The cases only steer the search, so they are all judged as it judges them.
        models, weights = [model.quick() for model in problem.cases[0]], problem.cases[1]
        best = np.ones(len(models))
        for case, model in enumerate(models if weights is None else ()):
            with working(f"case {case + 1} of {len(models)}"):
                best[case] = best_for(model, case).objective
        found = judged(problem.model, search(Score(models, criterion, weights, best), None))
        if weights is None:
            values = [criterion.value(model, found.design) for model in models]
            worst = min(float((best / values).min()), 1.0)

    cost = costs.of(found.design)
    return Plan(
        **found._asdict(),
        cost=costs.budget if abs(cost / costs.budget - 1) < 1e-10 else cost,
        numerical=found.method == NUMERICAL,
        worst_efficiency=worst,
        process=problem.process,
        criterion=criterion,
        costs=costs,
        schedule=problem.schedule,
        resolution=problem.resolution,
        warnings=_warnings(problem.model, found.design),
    )


def _by_closed_form(model: Model, problem: Problem, kind: Kind) -> Optimum | None:
    """None where the test or the model is not one that `theorems/` covers."""
    criterion, limits = problem.criterion, kind.limits
    if kind.plain:
        return proved_optimum(model, criterion, limits, problem.schedule, kind.whole_counts)
    if len(kind.spans) == 1 and not (kind.stepped or kind.destructive or kind.compromise):
        return best_two_levels(model, criterion, limits, kind.periodic, kind.spans[0].settings())
    return None


def _warnings(model: Model, design: Design) -> tuple[str, ...]:
    if (readings := design._readings) < model.fewest_readings:
        fault = "is a single observation" if readings == 1 else "has fewer readings than parameters"
        return (f"The best plan {fault}, so no fit is possible; raise the budget or the limits.",)
    if design.inspections == MOST_PLACED and not model.stationary:
        fault = f"The search stops at {MOST_PLACED} inspections, and more might be better"
        return (say(f"{fault}; raise `min_interval` to plan within that number."),)
    return tuple(x for _, each in schedules(design) for x in model.cautions(each))[:1]
