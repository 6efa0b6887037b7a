"""The unit of a file's times: as its dates, its cells or its heading show it, or as given."""

from __future__ import annotations

import re

import numpy as np

from gdt.lab.readings.series import Series
from gdt.lab.times import SECONDS_IN, UNIT_NAMED

_MULTIPLES = {
    "hundreds": r"hundreds?|100",
    "thousands": r"thousands?|1[ ,]?000|10\^3|10³|1e3|k(?= ?(?:h|cyc))",
    "millions": r"millions?|1[ ,]?000[ ,]?000|10\^6|10⁶|1e6",
}
_CONDITION = r"(?:\bat|@).*?(?=[(\[]|$)"  # as in "Hours at 100 °C"


def in_heading(heading: str) -> str | None:
    """Return the unit that a heading names, if it clearly names one.

    Examples
    --------
    >>> [in_heading(name) for name in ("Time_h", "Day(s)", "Time (1000 h)", "Age", "Hours x 24")]
    ['hours', 'days', 'thousands of hours', None, None]
    """
    text = re.sub("(?<=[a-z]{2})(?=[A-Z])|_", " ", heading).casefold()
    text, multiple = re.sub(_CONDITION, " ", text), ""
    for name, pattern in reversed(_MULTIPLES.items()):
        text, found = re.subn(rf"(?<![^\Wx])(?:{pattern})(?!\d)", " ", text)
        multiple = f"{name} of " if found else multiple
    if re.search(r"\d|sqrt|√|\b(?:log|ln|root|per|tens)\b", text):  # some other scale
        return None
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word in UNIT_NAMED]
    units = {UNIT_NAMED[word] for word in [w for w in words if len(w) > 1] or words}
    return multiple + units.pop() if len(units) == 1 else None


def settle_time_unit(series: Series) -> str | None:
    """Return the unit of the series' times. If another is asked for, convert them to it."""
    asked = series.options.time_unit
    found: str | None = series.options.date_unit
    if not series.timeline.dates:
        typed = series.grid.unit[np.unique(series.time_cell)]
        found = next((UNIT_NAMED[unit] for unit in typed if unit in UNIT_NAMED), None)
        found = found or series.table.time_unit
    if asked is None or found in (None, asked):
        return asked or found
    if found in SECONDS_IN and asked in SECONDS_IN:
        step = series.timeline.step * SECONDS_IN[asked] / SECONDS_IN[found]
        series.timeline = series.timeline._replace(step=step)
        cause = f"The file's times are in {found}, and were converted to {asked}"
        series.notes.warn(cause, "if they were in {} already, correct the heading.", asked)
    else:
        cause = f"The file's times are in {found}, but are called {asked} with no conversion"
        series.notes.warn(cause, "if that is wrong, leave out `time_unit=`.")
    return asked
