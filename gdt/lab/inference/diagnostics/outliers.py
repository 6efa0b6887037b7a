"""Which unit or reading stands apart from the rest, and how improbable the rest make it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr

from gdt.lab.inference.estimation import Estimation
from gdt.lab.inspection import inspection
from gdt.lab.models.gamma import spread
from gdt.lab.models.gauge.gauges import noise_of
from gdt.lab.models.special import normal_pdf
from gdt.lab.readings import Readings

_APART = 4.0  # a suspect's residual, in standard deviations of the others
_WEIGHTY = 0.2  # its share of all the squared residuals; with less, it cannot move a fit far
_LEAST_WEAR = 0.05  # added to a unit's wear over that expected, so that none has a logarithm
_ERRORS = np.linspace(-12, 12, 97)  # a reading's, in standard deviations


class Suspect(NamedTuple):
    """A unit, the increments that set it apart, and the time of any one reading to blame."""

    unit: int
    increments: np.ndarray
    time: float | None = None


def suspects(fit: Estimation, data: Readings) -> list[Suspect]:
    """At most one whole unit and one increment, the likelier first. Nothing is fitted."""
    sample, process = data.sample, fit.process
    shape, log_mean = process.shape_and_log_mean(sample)
    fitted = np.exp(log_mean)
    expected = _typical(data, fitted)
    marks = sample.marks
    assert marks is not None
    limits = marks.side[np.arange(fitted.size) + sample.unit + 1] != 0
    excess = np.where(limits | np.roll(limits, 1), 0, data.increments - expected)
    # Wear scatters more over a longer interval, and a gauge's error does not.
    residuals = excess / np.sqrt(fitted + fitted.mean())
    worst = int(np.abs(residuals).argmax())
    pair = _with_rebound(data, excess, worst)
    found = []
    if inspection(data).has_path and _stands_apart(residuals, pair):
        found.append(Suspect(data.unit[worst], np.array([worst]), _to_blame(data, excess, pair)))
        excess[pair] = 0

    total = np.maximum(sample.by_unit(expected), _LEAST_WEAR * sample.by_unit(fitted))
    logs = np.log(np.maximum(1 + sample.by_unit(excess) / total, 0) + _LEAST_WEAR)
    variance = 1 / sample.by_unit(shape) + (process.unit_spread or 0) ** 2
    variance += 2 * (noise_of(process) / total) ** 2
    residuals = (logs - np.median(logs)) / np.sqrt(variance)
    unit = int(np.abs(residuals).argmax())
    if _stands_apart(residuals, [unit]):
        rows = np.flatnonzero(sample.unit == unit)
        found.insert(0, Suspect(data.unit[rows[0]], rows))
    return [each for each in found if each.time is not None or len(data.labels) > 1]


def _typical(data: Readings, fitted: np.ndarray) -> np.ndarray:
    """The median of the increments over the same interval, which no slip can bend.

    Where under three units share an interval, the fitted mean stands in.
    """
    settings = np.column_stack(
        [data.begin, data.end, *(() if data.stress is None else data.stress.T)]
    )
    _, group, sizes = np.unique(settings, axis=0, return_inverse=True, return_counts=True)
    group = group.ravel()
    ordered, begins = data.increments[np.lexsort((data.increments, group))], sizes.cumsum() - sizes
    medians = (ordered[begins + (sizes - 1) // 2] + ordered[begins + sizes // 2]) / 2
    scaled = fitted * max(np.median(data.increments / fitted), 0)
    return np.where(sizes[group] >= 3, medians[group], scaled)


def _stands_apart(residuals: np.ndarray, these: list[int]) -> bool:
    others, size = np.delete(residuals, these), residuals[these[0]] ** 2
    if others.size < 2:
        return False
    weighty = np.sum(residuals[these] ** 2) > _WEIGHTY * np.sum(residuals**2)
    return bool(weighty and size > _APART**2 * np.mean(others**2))


def _with_rebound(data: Readings, excess: np.ndarray, worst: int) -> list[int]:
    """An increment, and a neighbour that undoes half of it or more, as after a slip."""
    beside = [i for i in (worst - 1, worst + 1) if 0 <= i < excess.size]
    beside = [i for i in beside if data.unit[i] == data.unit[worst]]
    other = min(beside, key=lambda i: excess[i] * excess[worst], default=worst)
    return [worst, other] if excess[other] * excess[worst] < -(excess[worst] ** 2) / 2 else [worst]


def _to_blame(data: Readings, excess: np.ndarray, pair: list[int]) -> float | None:
    """The time of the one reading that would explain these increments. None for a lasting jump."""
    at, unit = min(pair), data.unit[pair[0]]
    own = np.flatnonzero(data.unit == unit)
    if len(pair) == 2:
        at_a_step = data.stress is not None and np.any(data.stress[at] != data.stress[at + 1])
        return None if at_a_step else float(data.end[at])
    if own.size == 1:
        return None
    if at == own[0] and data.start.size > 1:
        starts = data.on_scale(data.start)
        behind = data.sign * (np.median(np.delete(starts, unit)) - starts[unit])
        return 0.0 if abs(behind - excess[at]) < abs(excess[at]) / 2 else None
    return float(data.end[at]) if at == own[-1] else None


def p_value(suspect: Suspect, data: Readings, rest: Estimation) -> float:
    """The chance that any unit, or any increment, lies so far out, under the fit to the rest.

    The tail is that of the fitted process, widened as Student's is for the fit's own error.
    """
    tail = max(_tail(suspect, data, rest), 1e-300)
    whole = suspect.increments.size == np.sum(data.unit == suspect.unit)
    count, lost = float(rest.increments), len(rest.family.scales)
    if whole and rest.process.units_differ:  # its total is judged by the other units' totals
        count = float(np.ravel(rest.model.estimator.replicates(rest.reduced, "gamma"))[0])
        lost = 1 + len(rest.process.links)
    if count <= lost:
        return 1.0
    tried = len(data.labels) if whole else data.end.size
    score = ndtri(tail) * np.sqrt((count - lost) / count * (tried - 1) / tried)
    return float(min(2 * tried * stdtr(count - lost, score), 1))


def _tail(suspect: Suspect, data: Readings, rest: Estimation) -> float:
    """The smaller tail at the suspect's wear, given its unit's other increments."""
    process, sample, rows = rest.process, data.sample, suspect.increments
    shape, log_mean = process.shape_and_log_mean(sample)
    rates = shape / np.exp(log_mean)
    own, factor = process.unit_spread or spread.LEAST, 1.0
    if process.units_differ:
        others = (data.unit == suspect.unit) & (np.abs(np.arange(shape.size) - rows[0]) > rows.size)
        known = (delta := spread.delta_of(own)) + shape[others].sum()
        factor = known / (delta + max(rates[others] @ data.increments[others], 0))
        own = known**-0.5
    wear = data.increments[rows].sum()
    if process.start_unknown:
        wear -= data.sign * (process.start - sample.start)
    total = shape[rows].sum()
    rate = factor * total / np.exp(log_mean[rows]).sum()
    errors, step = np.sqrt(2) * noise_of(process) * _ERRORS, data.resolution or 0
    tails = [
        spread.tail(total, rate * np.maximum(wear + errors + slack, 0), own, upper=upper)
        for slack, upper in ((-step, True), (step, False))
    ]
    return float(min(np.average(each, weights=normal_pdf(_ERRORS)) for each in tails))
