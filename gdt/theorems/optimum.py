"""The optimum by the paper's theorems, or by the exact search over whole numbers."""

from __future__ import annotations

from types import ModuleType
from typing import Any, NamedTuple

from gdt.criteria import Criterion
from gdt.design import Design
from gdt.errors import require_among
from gdt.model.process import follows_theorem_4_1, is_the_papers
from gdt.model.seam import Model
from gdt.theorems import aperiodic, periodic
from gdt.theorems.constraints import Constraints
from gdt.theorems.duration import Durations
from gdt.theorems.objective import Objective
from gdt.theorems.spread import SpreadObjective
from gdt.theorems.whole_numbers import integer_optimum

NUMERICAL = "numerical optimum, not a theorem's case"


class Optimum(NamedTuple):
    """A design, its φ, how it was found, and the theorem's case if it has one."""

    design: Design
    objective: float
    method: str
    case: int | None = None


def schedule_named(schedule: str) -> ModuleType:
    """The module that knows this schedule's mathematics."""
    require_among("schedule", schedule, "periodic", "aperiodic")
    return periodic if schedule == "periodic" else aperiodic


def proved_optimum(
    model: Model, criterion: Criterion, limits: Constraints, schedule: str, integer: bool
) -> Optimum | None:
    """None where nothing is proved: for another model, or where a limit cuts off the theorem's."""
    if not follows_theorem_4_1(model) or not (
        integer or (is_the_papers(model) and not limits.visit)
    ):
        return None
    objective: Any = (Objective if is_the_papers(model) else SpreadObjective).of(model, criterion)
    family = schedule_named(schedule)
    if integer:
        best = integer_optimum(Durations(objective, limits, family is periodic))
        method = "exact search over whole numbers"
        if not is_the_papers(model):  # nothing certifies the scan of durations
            method = "search over whole numbers, with a numerical search for the duration"
    else:
        unlimited = Constraints(limits.unit, limits.inspection, limits.time, limits.min_interval)
        if not unlimited.countable:
            return None
        best = min(family.candidates(objective, unlimited))
        if best.units > limits.max_units or best.duration > limits.max_duration:
            return None
        method = f"Theorem {'3.4' if family is periodic else '4.3'}, case {best.case}"
        method = "Theorem 4.2 (free inspections)" if best.case is None else method
    duration = min(best.duration, limits.max_duration)  # a sum may round to just past it
    duration = limits.on_grid(duration * (1 + 1e-13)) if limits.time_step else duration
    design = family.design(best.units, best.inspections, duration, limits)
    return Optimum(design, objective.phi(best.loss), method, best.case)
