"""A test that is to demonstrate a requirement: its chance in words, and as a goal."""

from __future__ import annotations

import math

from scipy.special import ndtri

from gdt.design import Design
from gdt.display import share
from gdt.errors import NoOptimumError, bad, probability, say
from gdt.lab.inference.result import Fit
from gdt.lab.planning.chance import chance_of_passing, replicates
from gdt.lab.planning.cheapest import Goal
from gdt.lab.planning.problem import Problem
from gdt.lab.times import with_unit

NEAREST = 1.02  # a ratio of lives; no life is known more closely than this before its test
_FEW = 10  # independent readings, with fewer of which the chance may be several points too high
_EDGE = 1e-12  # keeps a chance of 0 or 1 on the normal scale


def in_words(chance: float) -> str:
    """Write a chance, without rounding it to a certainty."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def rows(problem: Problem, design: Design) -> list[tuple[str, str]]:
    """A report's row on the chance of passing, if there is a requirement."""
    if problem.require is None or problem.life is None:
        return []
    life = f"the {100 * problem.life.p:g}% life is at least"
    shown = f"{life} {with_unit(problem.require, problem.time_unit)}"
    confidence = f"with {100 * problem.level:g}% confidence (one-sided)"
    chance = in_words(chance_of_passing(problem, design))
    return [("requirement", f"{chance} chance of showing that {shown}, {confidence}")]


def cautions(problem: Problem, design: Design, source: object) -> list[str]:
    """Reasons for which the test may fail more often than its chance says."""
    if problem.require is None or problem.life is None:
        return []
    if _expected(problem) <= problem.require:
        return [f"{_nearness(problem)}, so no test is likely to pass; lower the requirement."]
    found = []
    if isinstance(source, Fit):
        low = source.quantile(**vars(problem.life), level=2 * problem.level - 1).low
        if low < problem.require:
            found.append(
                "The chance of passing takes the pilot's estimate as the true life. The pilot "
                f"allows one as short as {with_unit(low, problem.time_unit)}, which would fail."
            )
    if replicates(problem.model, design) < _FEW:
        found.append("The test is so small that its chance of passing is rough; add a few units.")
    return found


def goal(problem: Problem, chance: float) -> Goal:
    """This chance of passing, as a goal for the cheapest plan."""
    if problem.require is None:
        raise ValueError(say("`chance` is that of meeting a requirement; give `require` too."))
    if probability("chance", chance) <= 1 - problem.level:
        raise bad("chance", chance, "a chance that is worth a test, such as 0.9")
    if _expected(problem) < NEAREST * problem.require:
        cause = f"{_nearness(problem)}, so no test of a sensible size has a {share(chance)} chance"
        raise NoOptimumError(say(f"{cause} of passing; lower `require`."))

    def errors_needed(chance: float) -> float:
        """The standard errors that must lie between the two lives, in a large test."""
        inside = min(max(chance, _EDGE), 1 - _EDGE)
        return max(float(ndtri(inside) + ndtri(problem.level)), _EDGE)

    def shortfall(design: Design) -> float:
        return math.log(errors_needed(chance) / errors_needed(chance_of_passing(problem, design)))

    def out_of_reach(design: Design) -> str:
        best = f"the best chance of passing is {in_words(chance_of_passing(problem, design))}"
        remedy = "Settle for that, lower `require`, or raise `max_units` or `max_duration`"
        return say(f"{_nearness(problem)} for these limits: {best}. {remedy}.")

    return Goal(shortfall, out_of_reach)


def _expected(problem: Problem) -> float:
    life = problem.life
    assert life is not None
    return min(float(process.quantile(life.threshold, life.p)) for process in problem.alternatives)


def _nearness(problem: Problem) -> str:
    assert problem.require is not None
    life, required = (
        with_unit(x, problem.time_unit) for x in (_expected(problem), problem.require)
    )
    below = _expected(problem) < problem.require * (1 - 1e-9)
    how = "below or too near" if below else "too near"
    return f"The expected life, {life}, is {how} the requirement of {required}"
