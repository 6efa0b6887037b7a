"""Readings whose logarithm follows the gamma process, as in an exponential fade."""

from __future__ import annotations

import numpy as np

from gdt.errors import bad, positive, say
from gdt.lab.readings.data import Readings
from gdt.lab.readings.grid import Floats
from gdt.lab.readings.options import ReadingsError
from gdt.lab.readings.series import Series

_NOTE = (
    "Wear is the change in the natural logarithm of the reading, so 0.01 is about 1%. Any "
    "`noise=` or `resolution=` is on that scale too."
)


def require_positive(series: Series) -> None:
    """Refuse readings that have no logarithm."""
    if (wrong := np.flatnonzero(series.level <= 0)).size:
        raise ReadingsError(
            f"A level of 0 or less has no logarithm: {series.places(wrong)}",
            "give what is left of the output, not its loss, with a `start=` above 0 if the file "
            'has none. Or leave out `scale="log"`.',
        )


def log_increments(series: Series, step: float | None) -> tuple[Floats, float | None]:
    """Return the increments of the logarithm, and what the gauge's step comes to on that scale."""
    require_positive(series)
    first, later = series.first, np.flatnonzero(~series.first)
    if (limits := np.flatnonzero(first & (series.side != 0))).size:
        cause = f"The start of unit {series.names(limits)} is only a limit"
        raise ReadingsError(cause, "give the level at time 0 with `start=`.")
    series.notes.append(say(_NOTE))
    increments = series.sign * np.log1p(series.steps[later] / series.level[later - 1]) + 0.0
    # The step is a larger share of a lower reading. It matters most where readings tie.
    levels = series.level[later if increments.all() else later[increments == 0]]
    return increments, step and float(f"{step / np.median(levels):.2g}")


def log_threshold(readings: Readings, amount: float, log_start: float | None) -> float:
    """Turn wear in the readings' own unit into a change in their logarithm.

    It counts from a fitted `log_start` if there is one, and otherwise from the readings' mean.
    """
    start = np.exp(np.log(readings.start).mean() if log_start is None else log_start)
    if (change := readings.sign * positive("threshold", amount) / start) <= -1:
        raise bad("threshold", amount, f"less than the start, {start:g}, on a log scale")
    return abs(float(np.log1p(change)))
