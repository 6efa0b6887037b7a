"""From a pilot's fit to a planning problem, which holds only the planning values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from gdt.design import Design
from gdt.errors import require, say
from gdt.lab.inference.result import Fit
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import as_model
from gdt.lab.models.schedule import ages_seen
from gdt.lab.planning.lives import Lives
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.uncertainty import WorstCase
from gdt.lab.readings import Readings
from gdt.lab.reports import planning_values
from gdt.lab.times import checked_unit
from gdt.process import Process
from gdt.theorems.constraints import round_down

Source = Process | Fit | Lives  # of the planning values


def within_limits(problem: Problem) -> bool:
    """Whether the places and the deadline leave room for all that its model needs."""
    units, inspections = (need.least for need in problem.needs)
    in_time = inspections <= round_down((problem.max_duration or np.inf) / problem.shortest)
    return bool(in_time and units <= (problem.max_units or np.inf))


def within_budget(problem: Problem) -> bool:
    """Whether the money does too."""
    return within_limits(problem) and problem.least_cost <= problem.prices.budget


def problem_from(
    source: Source, possible: Callable[[Problem], bool] = within_budget, /, **options: Any
) -> Problem:
    """The problem for a process or a fit. The options are the other fields of `Problem`.

    For a model that the readings chose, it allows for as much of the others as is `possible`.
    """
    if isinstance(source, Lives):
        threshold = getattr(options.get("life") or options["criterion"], "threshold", 1.0)
        options["uncertainty"] = source.uncertainty(threshold, options.get("uncertainty"))
        source = source.process(threshold)
    require("source", source, (Process, Fit), "a gdt.GammaProcess or a gdt.fit result")
    if options.get("destructive") is None:
        options["destructive"] = breaks_units(source)
    if isinstance(source, Fit) and source.time_unit:
        asked = checked_unit(options.get("time_unit"))
        if asked not in (None, source.time_unit):
            fault = f"`time_unit` is {asked}, but the fit is in {source.time_unit}"
            raise ValueError(say(f"{fault}; give it to read_readings, which converts the times."))
        options |= {"time_unit": source.time_unit, "unit_from_pilot": asked is None}
    pilot = readings_of(source)
    if pilot and options.get("stress_range") is None and _known(source):
        options["stress_range"] = _span(pilot.stress)
    process = source.process if isinstance(source, Fit) else as_model(source)
    problem = Problem(process=process, allowance=None, **options)
    if isinstance(source, Fit) and source.candidates:
        for wider in planning_values.problems(source.estimation, problem):
            if possible(wider):
                return wider
    return problem


def problem_around(design: Design, source: Source, **options: Any) -> Problem:
    """The problem of the same kind as a user's own design, and by default with its stresses."""
    levels = design.levels
    enough = levels.size and (np.ptp(levels, axis=0).all() or _known(source))
    if options.get("stress_range") is None and enough:
        options["stress_range"] = _span(levels)
    asked = options.get("destructive")
    if not design.destructive and (breaks_units(source) if asked is None else asked):
        fault = "A reading destroys these units, but the design reads each of them at every time"
        raise ValueError(f"{fault}; make it with Design.equal_split(..., destructive=True).")
    options["destructive"] = design.destructive

    def shown(problem: Problem) -> bool:
        units, inspections = (need.least for need in problem.needs)
        if design.units < units or ages_seen(design) < inspections:
            return False
        try:
            problem.value(design)
        except ValueError:  # the design cannot tell these parameters apart
            return False
        return problem.costs is None or within_budget(problem)

    return problem_from(source, shown, **options)


def _known(source: Source) -> bool:
    """Whether the acceleration is known, so that one level of stress will do."""
    source = source.process() if isinstance(source, Lives) else source
    process = source.process if isinstance(source, Fit) else source
    return isinstance(process, Model) and process.stress.known


def _span(levels: Any) -> np.ndarray:
    return np.column_stack([levels.min(axis=0), levels.max(axis=0)])


def readings_of(source: Source) -> Readings | None:
    """The readings from which the planning values were fitted, if they were."""
    data = source.data if isinstance(source, Fit) else None
    return data if isinstance(data, Readings) else None


def breaks_units(source: Source) -> bool:
    """Whether a test is destructive by default: its pilot was, or its start is unknown."""
    if isinstance(source, Fit):
        return isinstance(source.data, Readings) and source.data.destructive
    return isinstance(source, Model) and source.start_unknown


def worst_case_of(fit: Fit, level: float, given: dict[str, Any]) -> WorstCase:
    """The ranges given, and the pilot's intervals for the other parameters."""
    typed, others = WorstCase(**given).ranges(fit.process) if given else {}, {}
    for name, scale in fit.estimation.family.scales.items():
        if name in typed or scale.of_gauge:
            continue
        _, low, high = fit.estimation.interval(name, level)
        at_zero = scale.positive and not scale.may_be_zero and low == 0
        if at_zero or not np.isfinite([low, high]).all():
            name = "acceleration" if scale.link else name
            fault = f"The pilot leaves {name} without a limit, so there is no worst case"
            raise ValueError(say(f"{fault}; add `{name}_range`, with the values you believe."))
        others[name] = low, high
    return WorstCase(**given, others=others)
