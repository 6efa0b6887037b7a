"""The optimum by the paper's theorems, or by the exact search over whole numbers."""

from __future__ import annotations

from types import ModuleType
from typing import NamedTuple

from gdt.design import Design
from gdt.errors import require_among
from gdt.theorems import aperiodic, periodic
from gdt.theorems.constraints import Constraints
from gdt.theorems.duration import Durations
from gdt.theorems.objective import Loss, Objective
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
    objective: Loss, limits: Constraints, schedule: str, integer: bool
) -> Optimum | None:
    """None where nothing is proved: in fractions, if a limit or another price or loss comes in."""
    family = schedule_named(schedule)
    if integer:
        best = integer_optimum(Durations(objective, limits, family is periodic))
        method = "exact search over whole numbers"
        if not isinstance(objective, Objective):  # nothing certifies the scan of durations
            method = "search over whole numbers, with a numerical search for the duration"
    elif limits.visit or not isinstance(objective, Objective):
        return None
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
