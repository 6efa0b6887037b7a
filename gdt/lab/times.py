"""The unit of time: its name, and how a time is shown in it. Every folder of the lab may use it."""

from __future__ import annotations

import re

from gdt.display import number
from gdt.errors import bad

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "weeks": 604800}
SECONDS_IN |= {"months": 2_629_800, "years": 31_557_600}  # a year of 365.25 days

_SPELLINGS = {
    "seconds": "s sec secs second sekunden secondes segundos",
    "minutes": "min mins minute minuten minutos",
    "hours": "h hr hrs hour stunden heures hora horas часы 小时",
    "days": "d day tage jours dias días",
    "weeks": "wk wks week wochen semaines semanas",
    "months": "mo month monate mois meses",
    "years": "yr yrs year jahre",
    "cycles": "cycle zyklen ciclos",
    "kilocycles": "kcycles kilocycle",
    "megacycles": "megacycle",
    "km": "kilometres kilometers",
    "miles": "mile",
    "revolutions": "revs",
    "operations": "",
    "passes": "",
}
UNIT_NAMED = {word: unit for unit, words in _SPELLINGS.items() for word in [unit, *words.split()]}


def with_unit(time: float | str, unit: str | None) -> str:
    """Show a time, or the text of one or more, with its unit if that is known.

    The unit is the `time_unit` of a `Readings`, `Fit`, `Estimation`, `Problem` or `Report`.

    Examples
    --------
    >>> with_unit(3161.8, "hours"), with_unit("1", "days"), with_unit("5 to 9", None)
    ('3,162 hours', '1 day', '5 to 9')
    """
    text = time if isinstance(time, str) else number(time)
    if unit is None:
        return text
    return f"{text} {singular(unit) if text == '1' else unit}"


def moment(time: float, unit: str | None, digits: int = 6) -> str:
    """Return "500 hours", or "time 500" if the unit is not known."""
    return with_unit(f"{time:.{digits}g}", unit) if unit else f"time {time:.{digits}g}"


def singular(unit: str) -> str:
    """Return "hour" for "hours". A unit of the user's own stays as it is."""
    return unit[:-1] if UNIT_NAMED.get(unit[:-1]) == unit else unit


def labelled(label: str, unit: str | None) -> str:
    """Return the name of an axis or a column, such as "Time (hours)"."""
    return f"{label} ({unit})" if unit else label


def checked_unit(unit: object) -> str | None:
    """Return a unit's usual name. Others, such as "shifts", are kept if they are plain words."""
    if unit is None:
        return None
    name = " ".join(unit.split()) if isinstance(unit, str) else ""
    # It goes into messages, axis labels and the headings of a CSV file as it stands.
    if not re.fullmatch(r"\w[\w ./%-]{0,29}", name) or not re.search(r"[^\W\d_]", name):
        raise bad("time_unit", unit, "a short name in letters, such as hours, days or cycles")
    return UNIT_NAMED.get(name.casefold(), name)
