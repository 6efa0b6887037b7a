"""Send a problem to the theorems where they apply, and otherwise to the numerical search."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.design import Design
from gdt.errors import say
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import follows_theorem_4_1
from gdt.lab.models.schedule import reading_count, schedules
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.search.layout import DesignSpace, Layout
from gdt.lab.planning.search.local_search import best_layout, finished, retuned
from gdt.lab.planning.search.loss import DesignLoss
from gdt.lab.planning.search.moves import MOST_PLACED
from gdt.lab.planning.spread_objective import SpreadObjective
from gdt.lab.planning.two_levels import best_two_levels
from gdt.lab.planning.uncertainty import EitherScatter
from gdt.plan import Plan, too_few
from gdt.process import is_the_papers
from gdt.progress import working
from gdt.theorems.objective import Objective
from gdt.theorems.optimum import NUMERICAL, Optimum, proved_optimum

# Changes in the log of the budget:
_SAME_SIZE = 0.02  # hardly changes the best size of a case, which only sets a standard
_SIMILAR = 0.3  # leaves the last answer a good start

# For each case, the last budget searched, and its answer.
Earlier = dict[int | None, tuple[float, Layout]]


def plan_from(arguments: dict[str, Any]) -> Plan:
    """The lab's side of the door in `gdt.optimal_plan`."""
    return solve(Problem(**arguments))


@working("Planning")
def solve(problem: Problem, earlier: Earlier | None = None) -> Plan:
    """The best plan. `earlier` keeps each search's answer, as a start for a similar budget."""
    earlier, space = {} if earlier is None else earlier, problem.space()
    criterion, costs = problem.criterion, problem.prices

    def search(loss: DesignLoss, case: int | None) -> Design:
        searched_at, layout = earlier.get(case, (np.inf, None))
        change = abs(np.log(searched_at / costs.budget))
        if (
            layout
            and case is not None
            and change < _SAME_SIZE
            and (same := retuned(loss, space, layout))
        ):
            return finished(loss, same)
        layout = best_layout(loss, space, layout if change < _SIMILAR else None)
        earlier[case] = costs.budget, layout
        return finished(loss, layout)

    def judged(model: Model, design: Design) -> Optimum:
        return Optimum(design, criterion.value(model, design), NUMERICAL)

    def best_for(model: Model, case: int | None = None) -> Optimum:
        found = _by_closed_form(model, problem, space)
        return found or judged(model, search(DesignLoss([model], criterion, np.ones(1)), case))

    worst = None
    if problem.uncertainty is None:
        found = best_for(problem.model)
    elif isinstance(problem.uncertainty, EitherScatter) and problem.uncertainty.by_margin:
        models = [model.design_rules.approximate() for model in problem.cases[0]]
        life = problem.life
        assert life is not None
        squares = np.array([model.quantile(life.threshold, life.p) ** 2 for model in models])
        found = judged(problem.model, search(DesignLoss(models, criterion, None, squares), None))
    else:
        # The cases only steer the search, so they are all judged as it judges them.
        models, weights = (
            [model.design_rules.approximate() for model in problem.cases[0]],
            problem.cases[1],
        )
        best = np.ones(len(models))
        for case, model in enumerate(models if weights is None else ()):
            with working(f"case {case + 1} of {len(models)}"):
                best[case] = best_for(model, case).objective
        found = judged(problem.model, search(DesignLoss(models, criterion, weights, best), None))
        if weights is None:
            values = [criterion.value(model, found.design) for model in models]
            worst = min(float((best / values).min()), 1.0)

    if problem.alternatives[1:]:
        found = found._replace(objective=problem.value(found.design))
    warnings = _warnings(problem.model, found.design)
    return problem.plan(
        found, worst_efficiency=worst, resolution=problem.resolution, warnings=warnings
    )


def _by_closed_form(model: Model, problem: Problem, space: DesignSpace) -> Optimum | None:
    """None where the test or the model is not one that `theorems/` covers."""
    criterion, limits = problem.criterion, space.limits
    if space.plain and follows_theorem_4_1(model):
        objective = (Objective if is_the_papers(model) else SpreadObjective).of(model, criterion)
        return proved_optimum(objective, limits, problem.schedule, space.whole_counts)
    if space.two_constant_levels:
        settings = space.stress_ranges[0].settings()
        return best_two_levels(model, criterion, limits, space.periodic, settings)
    return None


def _warnings(model: Model, design: Design) -> tuple[str, ...]:
    if (readings := reading_count(design)) < model.design_rules.fewest_readings:
        fault = "is a single observation" if readings == 1 else "has fewer readings than parameters"
        return (too_few(fault),)
    if design.inspections == MOST_PLACED and not model.design_rules.stationary:
        fault = f"The search stops at {MOST_PLACED} inspections, and more might be better"
        return (say(f"{fault}; raise `min_interval` to plan within that number."),)
    return tuple(x for _, each in schedules(design) for x in model.design_rules.cautions(each))[:1]
