"""The least budget whose best plan estimates a life closely enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from scipy.optimize import brentq

from gdt.design import Design
from gdt.display import money, share
from gdt.errors import NoOptimumError, say
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.solve import Earlier, solve
from gdt.plan import Plan
from gdt.progress import working

_LONGEST_STEP = 3.0  # in the log of the budget
_UNSEEN = 30.0  # the shortfall of a test that sees nothing


class Goal(NamedTuple):
    """What a design must reach: the log of how far it falls short, and words for falling short."""

    shortfall: Callable[[Design], float]
    out_of_reach: Callable[[Design], str]

    @classmethod
    def of_precision(cls, problem: Problem, wanted: float) -> Goal:
        """A margin of error, as a share of the life."""

        def precision(design: Design) -> float:
            life = problem.life_of(design)
            assert life is not None
            return life.precision

        def out_of_reach(design: Design) -> str:
            best = f"the best gives ±{share(precision(design))}"
            remedy = "Settle for that, or raise `max_units` or `max_duration`"
            return say(f"No plan reaches ±{share(wanted)}: {best}. {remedy}.")

        return cls(lambda design: math.log(precision(design) / wanted), out_of_reach)


def least_budget(problem: Problem, goal: Goal) -> Plan:
    """The cheapest plan that reaches the goal. Its budget is its cost."""
    costs, least = problem.prices, problem.least_cost
    if least == 0:
        raise NoOptimumError("Every cost is 0, so every plan is free; give the prices.")
    space = problem.but(budget=least * (1 + 1e-13)).space()  # refuses what no budget would mend
    earlier: Earlier = {}
    tried: dict[float, Plan] = {}

    @cache
    def shortfall(log_budget: float) -> float:
        with working(f"budget {money(math.exp(log_budget))}"):
            try:
                plan = solve(problem.but(budget=math.exp(log_budget) * (1 + 1e-13)), earlier)
            except NoOptimumError:
                # A small budget may buy too few groups, or only intervals that a gauge cannot see.
                small = not space.plain or (problem.resolution and not tried)
                if small and log_budget < math.log(least) + _UNSEEN:
                    return _UNSEEN
                raise
        tried[log_budget] = plan
        return goal.shortfall(plan.design)

    # Precision goes about as 1/budget. Step that far, and ever further, until it changes sides.
    near, boldness = math.log(_first_guess(problem, goal, space.plain) or least), 1.0
    while True:
        gap = shortfall(near)
        step = math.copysign(min(boldness * max(abs(gap), 1e-3), _LONGEST_STEP), gap or -1)
        far = max(near + step, math.log(least))
        if far == near or (shortfall(far) > 0) != (gap > 0):
            break
        if step == _LONGEST_STEP and far in tried and gap - shortfall(far) < min(gap / 100, 1e-4):
            raise NoOptimumError(goal.out_of_reach(tried[far].design))
        near, boldness = far, 2 * boldness
    if far != near:
        # Brent's method ends with a budget on each side of the root, so one of them is enough.
        numerical = any(plan.numerical for plan in tried.values())
        brentq(shortfall, near, far, xtol=5e-4 if numerical else 1e-10, maxiter=200)
    plan = min((tried[x] for x in tried if shortfall(x) <= 0), key=lambda plan: plan.cost)
    return replace(plan, costs=replace(costs, budget=plan.cost))


def _first_guess(problem: Problem, goal: Goal, plain: bool) -> float | None:
    """The answer to a problem that is much quicker to solve, if there is one."""
    with suppress(NoOptimumError):
        if problem.uncertainty:
            return least_budget(problem.but(uncertainty=None), goal).cost
        if problem.schedule == "aperiodic" and plain and not problem.model.design_rules.stationary:
            return least_budget(problem.but(schedule="periodic"), goal).cost
    return None
