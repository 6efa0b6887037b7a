"""A lower bound for the life, from readings that show too little wear to fit.

If no unit wore by more than u in a time T, two extremes remain. Steady wear takes T·η/u to reach
the threshold η. Wear in rare jumps gives an exponential life, as in a test with no failures.
Every gamma process lies between them, so the bound is the lesser of the two.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from gdt.errors import bad
from gdt.lab.inference.forms import Form
from gdt.lab.inspection import inspection
from gdt.lab.models import stress
from gdt.lab.readings import Readings

_FOR_NOISE = 0.1  # the share of the risk that is spent on the gauge's noise
_LITTLE = 3  # wear of more than so many times the gauge's error is plain to see


class Bound(NamedTuple):
    """The bound, the most that any unit can have worn, and the life if that wear is steady."""

    life: float
    wear: float | None  # None if no reading moved, and the gauge's step is not known
    if_steady: float | None
    units_needed: int  # that show no wear for as long as a life, to prove that life


def lower_bound(
    data: Readings, form: Form, threshold: float, p: float, level: float
) -> Bound | None:
    """The bound at this one-sided level; None if the readings show more than a little wear."""
    sample, risk = data.sample, 1 - level
    hidden = _hidden_by_gauge(data, form, _FOR_NOISE * risk)
    seen = float(np.abs(sample.running(data.increments)).max())  # either way may be that of wear
    at_least = sample.marks is not None and (sample.marks.side > 0).any()
    if seen > _LITTLE * hidden or seen + hidden >= threshold or at_least:
        return None
    risk *= 1 - _FOR_NOISE if form.noise else 1
    # The most worn of n units passes all but a share 1 − risk^(1/n) of the population.
    per_unit = math.log1p(-p) / math.log(risk)
    wear = seen + hidden or None
    room = threshold / wear if wear else 1.0  # any gauge would have shown a failure
    times = np.sort(_times_in_use(data, form))[::-1]  # each may be the shortest that is counted
    stretch = per_unit * np.arange(1, times.size + 1)
    if form.path == "power":  # a curve may do anything before or after the readings
        lives = np.where(stretch >= 1, times, 0)
    elif form.units_differ:  # the units that were not drawn may fail at once
        lives = np.where(stretch >= 1, times * np.minimum(stretch, room), 0)
    else:
        lives = np.minimum(per_unit * times.cumsum(), times * room)
    steady = float(times[0] * room) if wear and times.size else None
    return Bound(float(lives.max(initial=0)), wear, steady, math.ceil(1 / per_unit))


def _hidden_by_gauge(data: Readings, form: Form, risk: float) -> float:
    """By how much a unit's true wear can exceed what its readings show, but for this risk."""
    hidden, sample = form.resolution or data.resolution or 0.0, data.sample
    if sample.has_limits:  # a start of "<0.05" may have been 0
        hidden -= float(sample.floor.min())
    if form.noise == "estimate":
        # Any wear only adds to this estimate. Neighbouring increments share a reading.
        error = math.sqrt(np.mean(data.increments**2) * (2 / inspection(data).errors_in_increment))
        return hidden - float(stdtrit(max(data.increments.size / 2, 1), risk)) * error
    return hidden - float(ndtri(risk)) * math.sqrt(2) * float(form.noise or 0)


def _times_in_use(data: Readings, form: Form) -> np.ndarray:
    """Each unit's time on test. With no known factor, more stress counts as use, and less not."""
    waits = data.end - data.begin
    if data.stress is not None:
        links = stress.checked_links(form.link, form.use, data.stress.shape[1])
        x = stress.scaled(links, data.stress)
        if not form.acceleration:
            return data.sample.by_unit(waits * (x >= 0).all(axis=1))
        if len(form.acceleration) != len(links):
            raise bad("acceleration", list(form.acceleration), "one for each stress, or none")
        factor = np.exp(x @ np.array(form.acceleration, float))
        # Stress that only enlarges the wear brings no jump sooner.
        waits = waits * (factor >= 1 if form.stress_on == "size" else factor)
    return data.sample.by_unit(waits)
