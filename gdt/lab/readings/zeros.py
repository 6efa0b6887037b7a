"""Readings of exactly 0 that stand for no reading at all."""

from __future__ import annotations

import numpy as np

from gdt.lab.readings.cells import fold
from gdt.lab.readings.grid import Mask
from gdt.lab.readings.options import ReadingsError
from gdt.lab.readings.series import Series

_CLEAR_LEAN = 0.6  # the mean sign of the steps when four in five go one way
_FEWEST_LEVELS = 3  # with fewer, 0 may be only one step of the gauge away
_FEWEST_STEPS = 5  # from fewer, such a lean could well be chance


def check_zeros(series: Series) -> None:
    """Refuse zeros that look like missed readings. As noise, they would hide all the wear."""
    options, zero = series.options, (series.level == 0) & (series.side == 0)
    rest = series.level[~zero]
    one_side = rest.size and (rest.min() > 0 or rest.max() < 0)
    if not (zero.any() and one_side) or "none" in map(fold, options.missing):
        return
    far = bool(np.abs(rest).min() > np.ptp(rest)) and len(np.unique(rest)) >= _FEWEST_LEVELS
    starts = _false_starts(series, zero, far)
    # A unit that really starts from 0 may stay there, or come back to it by the gauge's noise.
    from_zero = np.isin(series.unit, series.unit[series.first & zero & ~starts])
    later = zero & ~series.first & ~from_zero & (far and options.start != 0)
    if not np.any(starts | later):
        return
    cause = (
        f"Readings of 0 stand far from all others: {series.places(np.flatnonzero(starts | later))}"
    )
    remedy = 'if they mark missed readings, give `missing="0"`'
    if np.array_equal(starts, series.first):
        remedy += ", with `start=` for the level of a new unit"
    if starts.any() or not (options.noise or options.reversals == "drop"):
        raise ReadingsError(cause, f'{remedy}. If they are real, give `missing="none"`.')
    if options.noise:  # the user has said what to do with readings that go back
        series.notes.warn(cause, f"{remedy}.")


def _false_starts(series: Series, zero: Mask, far: bool) -> Mask:
    """Mark first readings of 0 from which a unit cannot have started."""
    first, options = series.first, series.options
    if options.layout == "destructive":
        first = series.time == 0
    elif not isinstance(options.start, str | None) and not series.time[first].any():
        return np.zeros_like(zero)  # the given start replaces them
    steps = series.steps[~(series.first | zero | np.roll(zero, 1))]
    lean = np.sign(steps).mean() if steps.size >= _FEWEST_STEPS else 0
    towards_zero = lean * np.sign(series.level.sum()) <= -_CLEAR_LEAN
    others_differ = np.any(first & ~zero)
    # Wear that is fast at first also leaves 0 far behind, but all units do so, and go on away.
    return first & zero & (int(far) + int(towards_zero) + int(others_differ) >= 2)
