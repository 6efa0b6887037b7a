"""A lab's three questions: the best plan, the cheapest, and the worth of its own."""

from __future__ import annotations

from contextlib import suppress
from datetime import date
from typing import Any

from gdt.costs import Costs
from gdt.criteria import Criterion, VOptimality
from gdt.design import Design, require_design
from gdt.display import share
from gdt.errors import NoOptimumError, bad, positive, say
from gdt.lab.models.schedule import shortest_wait
from gdt.lab.planning.cheapest import Goal, least_budget
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.solve import solve
from gdt.lab.planning.uncertainty import OnAverage, WorstCase
from gdt.lab.reports import cautions, requirement, wording
from gdt.lab.reports.pilot import Source, problem_around, problem_from, within_limits
from gdt.lab.reports.report import Report
from gdt.plan import Plan
from gdt.progress import working


@working("Best plan")
def plan_test(
    source: Source,
    criterion: Criterion,
    costs: Costs,
    *,
    min_interval: float,
    schedule: str = "aperiodic",
    max_units: int | None = None,
    max_duration: float | None = None,
    resolution: float | None = None,
    uncertainty: OnAverage | WorstCase | None = None,
    life: VOptimality | None = None,
    level: float = 0.95,
    time_step: float | None = None,
    stress_range: Any = None,
    max_chambers: int | None = None,
    destructive: bool | None = None,
    compromise: bool = False,
    require: float | None = None,
    time_unit: str | None = None,
    begin: str | date | None = None,
) -> Report:
    """Find the best whole-number plan, and report on it as `gdt plan` does.

    Parameters
    ----------
    source : GammaProcess, Fit or Lives
        The planning values. A fit brings its warnings, and the resolution of its readings is
        checked against the plan. They are taken as known, unless the fit is by `model="auto"`.
        The plan and its precision then allow for a curved path, for units that differ, and for
        more scatter than the pilot happened to show.
    criterion, costs, min_interval, schedule, max_units, max_duration, resolution, uncertainty
    time_step, stress_range, max_chambers, destructive, compromise
        As in `optimal_plan`.
    life : VOptimality, optional
        The lifetime quantile to report on, where the criterion is D or A.
    require : float, optional
        A life that the test is to show the quantile to reach. The report then has a `chance`.
    level : float
        The confidence at which the precision is stated.
    time_unit : str, optional
        The unit of every time, such as "hours". By default, that of the fit's readings.
    begin : str or date, optional
        The day of time 0, as "2027-01-04" or "2027-01-04T09:00". The report then has `dates`.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    >>> costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    >>> report = plan_test(process, gdt.VOptimality(threshold=20, p=0.1), costs, min_interval=24)
    >>> report.design.units, f"{report.life.precision:.1%}"
    (18, '6.8%')
    """
    options = dict(locals())
    problem = problem_from(options.pop("source"), **options)
    problem = problem.by_margin() if require else problem
    return _report_on(
        source, problem, solve(problem), f"{criterion.name}-optimal {wording.kind(problem)} plan"
    )


@working("Cheapest plan")
def cheapest_plan(
    source: Source,
    criterion: Criterion,
    costs: Costs,
    *,
    precision: float | None = None,
    chance: float | None = None,
    min_interval: float,
    **options: Any,
) -> Report:
    """Find the cheapest whole-number plan that estimates a lifetime quantile closely enough.

    More money never makes the best plan worse, so this is a search for one number: the least
    budget. It is found to nine digits, or to three where the plan is a numerical optimum.

    Parameters
    ----------
    source, criterion, min_interval, **options
        As in `plan_test`; the criterion is V.
    costs : Costs
        The prices. Its budget is not used.
    precision : float
        Half the width of the interval at `level`, as a share of the quantile: 0.1 for ±10%.
    chance : float
        In place of `precision`: the chance of showing that the quantile is at least `require`.

    Raises
    ------
    NoOptimumError
        If no plan within the limits reaches the precision, or the life is too near `require`.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    >>> life = gdt.VOptimality(threshold=20, p=0.1)
    >>> prices = gdt.Costs(unit=150, inspection=8, time=1.5)
    >>> round(cheapest_plan(process, life, prices, precision=0.1, min_interval=24).cost)
    3981
    """
    if not isinstance(criterion, VOptimality):
        raise ValueError("A precision is that of a lifetime; use criterion V, with a threshold.")
    if (precision is None) == (chance is None):
        raise ValueError(
            say("Say what the plan must reach; give `precision` or `chance`, not both.")
        )
    if precision is not None and positive("precision", precision) >= 1:
        raise bad("precision", precision, "a fraction below 1 (±10% is 0.1)")
    problem = problem_from(
        source,
        within_limits,
        criterion=criterion,
        costs=costs,
        min_interval=min_interval,
        **options,
    )
    problem = problem.by_margin()
    if precision is not None:
        goal, aim = Goal.of_precision(problem, precision), f"±{share(precision)}"
    else:
        assert chance is not None
        goal, aim = requirement.goal(problem, chance), f"a chance of {100 * chance:g}% of passing"
    plan = least_budget(problem, goal)
    heading = f"Cheapest {wording.kind(problem)} plan for {aim}"
    return _report_on(source, problem.but(costs=plan.costs), plan, heading)


def _report_on(source: Source, problem: Problem, plan: Plan, heading: str) -> Report:
    """Compare a plan with the other schedule's and with any compromise, and gather the cautions."""
    other = compromise = None
    if checking := cautions.about_checking(problem, plan.design):
        try:
            compromise = solve(problem.but(compromise=True))
        except NoOptimumError as reason:
            checking = [say("{} But none can be had here. {}", *checking, *reason.args)]
    with suppress(NoOptimumError):
        if rival := problem.other_schedule():
            other = solve(rival)
    return Report(
        design=plan.design,
        plan=plan,
        other=other,
        compromise=compromise,
        warnings=(
            *plan.warnings,
            *checking,
            *cautions.about_stepping(problem, plan),
            *cautions.about_running(problem, plan.design, source),
        ),
        _problem=problem,
        _heading=heading,
        _source=source,
    )


@working("Scoring")
def evaluate(
    source: Source,
    criterion: Criterion,
    design: Design,
    costs: Costs | None = None,
    *,
    min_interval: float | None = None,
    **options: Any,
) -> Report:
    """Score a design of your own, and with `costs`, compare it with the best plan.

    Parameters
    ----------
    source, criterion
        As in `plan_test`.
    design : Design
        With whole units and inspections.
    costs : Costs, optional
        The prices, and the budget of the plan to compare with.
    min_interval : float, optional
        That of the plan to compare with. By default, the design's shortest interval.
    **options
        The other options of `plan_test`. By default, the `stress_range` is the design's own.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    >>> costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    >>> ours = gdt.Design.periodic(units=19, inspections=10, duration=1000)
    >>> print(f"{evaluate(process, gdt.DOptimality(), ours, costs).efficiency:.0%}")
    85%
    """
    require_design(design)
    if any(group.units % 1 or group.inspections % 1 for group in design.groups):
        raise ValueError("design needs whole units and inspections; give such a gdt.Design.")
    if min_interval is None:
        min_interval = shortest_wait(design)
    problem = problem_around(
        design, source, criterion=criterion, costs=costs, min_interval=min_interval, **options
    )
    problem = problem.by_margin() if problem.require else problem
    problem.model.design_rules.require_enough(design)
    problem.value(design)  # a design that has no score is refused before the search
    return Report(
        design=design,
        plan=None if costs is None else solve(problem),
        warnings=(
            *cautions.about_limits(problem, design),
            *cautions.about_checking(problem.but(compromise=False), design),
            *cautions.about_running(problem, design, source),
        ),
        _problem=problem,
        _heading="Your design",
        _source=source,
    )
