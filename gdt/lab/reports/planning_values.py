"""Planning values from a pilot whose model was chosen by its readings.

The test will be analysed as the pilot was, with a curve and a spread allowed for. So it is planned
with both. The pilot shows the scatter only roughly, so the plan takes somewhat more than it saw.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from gdt.display import number
from gdt.errors import say
from gdt.lab.inference import widest
from gdt.lab.inference.estimation import Estimation
from gdt.lab.models.base import Model
from gdt.lab.models.design_rules import Minimum
from gdt.lab.models.gauge import gauges
from gdt.lab.models.special import z_value
from gdt.lab.planning.allowance import TO_CHECK_THE_PATH, TO_SEE_THE_NOISE, Allowance
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.uncertainty import OnAverage
from gdt.lab.readings import Readings

# By simulation, fewer break the promise too often where units differ, and more promise too little
# where they do not.
SPREAD_ERRORS = 0.5
_LARGE_SPREAD = 0.7  # doubt alone raises a spread no further: here the wear's variance is infinite
_FEWEST_DEGREES = 2  # of freedom; with fewer, Student's t would make any test look useless
_ADDED = ("power", "unit_spread")


def problems(fit: Estimation, problem: Problem) -> Iterator[Problem]:
    """The chosen model's problem with all that it should allow for, and then with ever less."""
    if not problem.destructive:
        if fit.form.noise == "estimate" and fit.process.noise:
            yield _allowing(fit, problem, _ADDED, TO_SEE_THE_NOISE)
        yield _allowing(fit, problem, _ADDED, TO_CHECK_THE_PATH)
    for added in _ADDED, ("power",), ():
        yield _allowing(fit, problem, added, Minimum())


def _allowing(
    fit: Estimation, problem: Problem, added: tuple[str, ...], inspections: Minimum
) -> Problem:
    places = dict.fromkeys(each.form.stress_on for each in (fit, *fit.widest))
    process, *rivals = (_cautious(fit, place, added, problem) for place in places)
    has = {name: getattr(process, name) for name in (*_ADDED, "noise")} | {"stress_on": rivals}
    parts = tuple(name for name in widest.PARTS if has[name])
    unseen = tuple(name for name in _ADDED if not has[name])
    uncertainty = problem.uncertainty
    if isinstance(uncertainty, OnAverage):
        uncertainty = _padded(uncertainty, problem.process, process)
    allowance = Allowance(parts, unseen, inspections, tuple(rivals))
    return problem.but(process=process, allowance=allowance, uncertainty=uncertainty)


def _cautious(
    chosen: Estimation, place: str | None, added: tuple[str, ...], problem: Problem
) -> Model:
    """The best process with this place of stress, given more parts and scatter but its own life."""
    fit = next(each for each in chosen.candidates if each.form.stress_on == place)
    wider = [each for each in chosen.widest if each.form.stress_on == place]
    fitted = fit.process if problem.destructive else fit.process.but(start=None)
    process = fitted.but(alpha=fitted.alpha / _student_factor(fit, problem.level))
    if "power" in added:
        process = process.but(power=fitted.power or 1.0)
    if "unit_spread" in added:
        process = process.but(unit_spread=max(map(_spread, wider or [fit])))
    if life := problem.life:
        time = fitted.quantile(life.threshold, life.p)
        same_life = process.quantiles.with_life(time, life.threshold, life.p)
        process = process.but(gamma=float(same_life.gamma))
    return process


def _student_factor(fit: Estimation, level: float) -> float:
    """What turns an estimated variance into one that keeps its level, as for normal readings."""
    degrees = max(fit.increments - len(fit.family.scales) + 1, _FEWEST_DEGREES)
    t = stdtrit(degrees, (1 + level) / 2)
    return float((t / z_value(level)) ** 2 * max(fit.increments / degrees, 1))


def _spread(fit: Estimation) -> float:
    """The spread to plan for: its square is the estimate's, raised by part of a standard error.

    That error is as for normal totals of wear. It does not vanish where the estimate is 0.
    """
    estimate, luck = fit.process.unit_spread or 0.0, _luck(fit)
    information = np.mean((estimate**2 + luck) ** -2.0) * max(luck.size - 1, 1) / 2
    raised = np.sqrt(estimate**2 + SPREAD_ERRORS / np.sqrt(information))
    return float(max(min(raised, _LARGE_SPREAD), estimate))


def _luck(fit: Estimation) -> np.ndarray:
    """The squared coefficient of variation of each unit's total wear, apart from any spread."""
    process, data = fit.process, fit.data
    if not isinstance(data, Readings):
        shape = process.alpha * process.clock(data.end.max())
        return np.full(int(data.count[data.begin == data.begin.min()].sum()), 1 / shape)
    shapes = process.unit_shapes(data.sample)
    noise = gauges.noise_of(process) * process.rates(data.sample.spans)
    return np.asarray((shapes + 2 * noise**2) / shapes**2)


def _padded(average: OnAverage, fitted: Model, process: Model) -> OnAverage:
    """The average over the fitted parameters, with the added ones at their planning values."""
    if len(np.asarray(average.covariance)) != len(fitted.scales):
        return average
    names = list(process.scales)
    at, matrix = [names.index(name) for name in fitted.scales], np.zeros((len(names),) * 2)
    matrix[np.ix_(at, at)] = average.covariance
    return replace(average, covariance=matrix)


def in_a_plan(problem: Problem) -> tuple[str, str]:
    """The row of a report that says what its precision takes on trust."""
    if problem.alternatives[1:]:
        return "model", "taken as known, except for how much of the scatter is between units"
    if not problem.allowance or not problem.allowance.parts:
        return "model", "taken as known, with its planning values"
    words = f"not taken as known; allows for {widest.in_words(problem.allowance.parts)}"
    size = problem.process.values.get("unit_spread")
    return "model", words + (f" (spread {number(size, 2)})" if size else "")


def cautions(problem: Problem) -> list[str]:
    """Say so if the test is too small to show a part that the pilot does not rule out."""
    if not problem.allowance or not (unseen := problem.allowance.unseen):
        return []
    fault = f"This test is too small to show {widest.in_words(unseen, 'or')}"
    remedy = "Allow at least 3 units, and 3 times of inspection."
    return [say(f"{fault}, so its precision holds only if there is none. {remedy}")]
