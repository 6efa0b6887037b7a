"""The paper's problem, and its answer: the best design within a budget."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, fields, replace
from importlib import import_module
from typing import Any

from gdt.costs import Costs
from gdt.criteria import Criterion, require_criterion
from gdt.design import Design
from gdt.display import Tabular
from gdt.errors import DesignWarning, at_least, positive, require, require_among, say
from gdt.process import Process, is_the_papers, require_process
from gdt.theorems.constraints import Constraints
from gdt.theorems.objective import Objective
from gdt.theorems.optimum import NUMERICAL, Optimum, proved_optimum, schedule_named


def optimal_plan(
    process: Process,
    criterion: Criterion,
    costs: Costs,
    *,
    min_interval: float,
    schedule: str = "aperiodic",
    integer: bool = False,
    max_units: float | None = None,
    max_duration: float | None = None,
    resolution: float | None = None,
    uncertainty: Any = None,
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
    arguments = dict(locals())
    require_process(process)
    ours = {each.name: arguments[each.name] for each in fields(Problem)}
    others = resolution, uncertainty, stress_range, max_chambers, destructive
    plan = None
    if is_the_papers(process) and compromise is False and all(x is None for x in others):
        plan = Problem(**ours).by_theorems()
    if plan is None:  # the door to the lab, and its numerical search
        plan = import_module("gdt.lab.planning.solve").plan_from(arguments)
    for message in plan.warnings:
        warnings.warn(message, DesignWarning, stacklevel=2)
    return plan


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Those arguments of `optimal_plan` that the theorems can meet, checked."""

    process: Any
    criterion: Criterion
    costs: Costs | None
    min_interval: float
    schedule: str = "aperiodic"
    integer: bool = True
    max_units: float | None = None
    max_duration: float | None = None
    time_step: float | None = None

    def __post_init__(self) -> None:
        require_criterion(self.criterion)
        require("costs", self.costs, (Costs, type(None)), "a gdt.Costs")
        require_among("integer", self.integer, True, False)
        schedule_named(self.schedule)
        positive("min_interval", self.min_interval)
        if self.max_units is not None:
            at_least("max_units", self.max_units, 1)
        for name in ("max_duration", "time_step"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))
        if self.time_step and self.time_step < 1e-9 * self.min_interval:
            fault = f"`time_step` is {self.time_step:g}, too fine to matter beside `min_interval`"
            raise ValueError(say(f"{fault}; leave it out."))

    @property
    def prices(self) -> Costs:
        """The costs, for a question that cannot do without them."""
        if self.costs is None:
            raise ValueError("costs is None; give a gdt.Costs.")
        return self.costs

    @property
    def shortest(self) -> float:
        """The least interval that the minimum and any time step allow."""
        step = self.time_step
        return step * math.ceil(self.min_interval / step - 1e-9) if step else self.min_interval

    def affordable(self, prices: Costs) -> Constraints:
        """The designs that these prices and the limits allow."""
        limits = Constraints.checked(prices, self.shortest, self.max_units, self.max_duration)
        limits = replace(limits, time_step=self.time_step)
        if self.max_duration:
            return replace(limits, max_duration=limits.on_grid(self.max_duration))
        return limits

    def by_theorems(self) -> Plan | None:
        """The best plan for the paper's model; None where a limit cuts the theorem's design off."""
        limits, whole = self.affordable(self.prices), bool(self.integer or self.time_step)
        objective = Objective.of(self.process, self.criterion)
        found = proved_optimum(objective, limits, self.schedule, whole)
        if found is None:
            return None
        single = found.design.units == found.design.inspections == 1
        return self.plan(found, warnings=(too_few("is a single observation"),) if single else ())

    def plan(self, found: Optimum, **more: Any) -> Plan:
        """An optimum as the answer to this problem, with any `more` of a plan's attributes."""
        costs = self.prices
        cost = costs.of(found.design)
        return Plan(
            **found._asdict(),
            cost=costs.budget if abs(cost / costs.budget - 1) < 1e-10 else cost,  # rounding error
            numerical=found.method == NUMERICAL,
            process=self.process,
            criterion=self.criterion,
            costs=costs,
            schedule=self.schedule,
            **more,
        )


def too_few(fault: str) -> str:
    """The warning for a plan whose readings could not be fitted."""
    return f"The best plan {fault}, so no fit is possible; raise the budget or the limits."


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Tabular):
    """The best design for a problem; made by `optimal_plan`.

    Attributes
    ----------
    design
        The units and inspection times.
    objective
        The criterion's value φ for this design, under `process` and `resolution`.
    cost
        What the design costs. A whole-number plan, or one at a limit, may leave money unspent.
    case
        The case, 1 to 8, of Theorem 3.4 (periodic) or 4.3 (aperiodic); None where none applies.
    method
        How the design was found, in words.
    numerical
        True where a numerical search found it, and no theorem or bound vouches for it.
    worst_efficiency
        For a `WorstCase` plan, its lowest relative efficiency over the points that were checked.
    process, criterion, costs, schedule, resolution
        The problem, as it was given.
    warnings
        Why the plan should not be run as it stands; usually there are none.
    """

    design: Design
    objective: float
    cost: float
    case: int | None
    method: str
    numerical: bool
    worst_efficiency: float | None = None
    process: Any
    criterion: Criterion
    costs: Costs
    schedule: str
    resolution: float | None = None
    warnings: tuple[str, ...] = ()

    def _title(self) -> str:
        kind = "destructive" if self.design.destructive else self.schedule
        return f"{self.criterion.name}-optimal {kind} plan"

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            *self.design.tabulated().rows,
            ("objective", f"{self.objective:.4g}"),
            ("cost", f"{self.cost:,.6g} of {self.costs.budget:,.6g}"),
            ("found by", self.method),
        ]
        if self.resolution is not None:
            rows.append(("resolution", f"{self.resolution:g}"))
        if self.worst_efficiency is not None:
            rows.append(("worst efficiency", f"{self.worst_efficiency:.1%}"))
        return rows
