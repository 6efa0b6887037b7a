"""Readings that go back."""

from __future__ import annotations

from bisect import bisect_right

import numpy as np

from gdt.lab.readings.data import goes_back
from gdt.lab.readings.grid import Floats, Mask
from gdt.lab.readings.options import DIRECTIONS, FEW_DROPPED, NeedsNoise, count
from gdt.lab.readings.series import Series


def handle_reversals(series: Series) -> None:
    """Refuse or drop readings that go back, unless noise explains them."""
    sign, options = series.sign, series.options
    back = np.flatnonzero(goes_back(sign * series.steps, sign * series.side))
    if not back.size or (options.noise and options.reversals != "drop"):
        return
    if options.reversals == "refuse":
        from_start = options.start is not None and np.all(series.time[back - 1] == 0)
        cause = (
            f"The readings are {DIRECTIONS[sign]}, but with {count(back.size, 'reversal')}: "
            f"{series.changes(back, 10)}.\nA gamma process never goes back"
        )
        if options.layout == "destructive":
            raise NeedsNoise(
                cause,
                'if new units differ, give `noise="estimate"`, and `start="estimate"` unless their '
                "mean is known.",
            )
        raise NeedsNoise(
            cause,
            'if the gauge is noisy, give `noise="estimate"`, which drops nothing. For slips, '
            f"{'check `start=`, ' if from_start else ''}correct them, leave units out with "
            '`select=`, or give `reversals="drop"` to leave out as few readings as will do.',
        )
    kept = np.ones(len(series.unit), dtype=bool)
    for unit in np.unique(series.unit[back]):
        low, high = np.searchsorted(series.unit, [unit, unit + 1])
        kept[low:high] = longest_rise(sign * series.level[low:high])
    dropped = np.flatnonzero(~kept)
    series.dropped = dropped.size
    (series.notes.warn if dropped.size > FEW_DROPPED else series.notes.append)(
        f"Left out {count(dropped.size, 'reading')} to remove {count(back.size, 'reversal')}: "
        f"{series.places(dropped, 10)}. If the gauge is noisy, that biases the fit."
    )
    series.keep(kept)


def longest_rise(levels: Floats) -> Mask:
    """Mark the most readings that never fall, always with the first among them.

    Examples
    --------
    >>> longest_rise(np.array([0, 1, 9, 2, 3, 2.5])).tolist()
    [True, True, False, True, True, False]
    """
    # Patience sorting from the end, so that of two readings that clash the earlier is kept.
    tops: list[float] = []
    heads: list[int] = []
    after = np.full(len(levels), -1)
    for i in np.flatnonzero(levels >= levels[0])[::-1].tolist():
        length = bisect_right(tops, -levels[i])
        after[i] = heads[length - 1] if length else -1
        tops[length : length + 1], heads[length : length + 1] = [-levels[i]], [i]
    kept, i = np.zeros(len(levels), dtype=bool), 0
    while i >= 0:
        kept[i], i = True, after[i]
    return kept
