"""The calendar of a test that begins on a given day."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from dateutil.relativedelta import relativedelta

from gdt.errors import bad, say
from gdt.lab.times import SECONDS_IN

_MONTHS_IN = {"months": 1, "years": 12}
_SATURDAY = 5


def checked_begin(begin: object, unit: str | None) -> date:
    """Return the day, or the day and hour, of time 0."""
    if isinstance(begin, str):
        for kind in (date, datetime):
            with suppress(ValueError):
                begin = kind.fromisoformat(str(begin).strip())
                break
    if not isinstance(begin, date):
        raise bad("begin", begin, "a date as 2027-01-04, or with its hour as 2027-01-04T09:00")
    if unit is None:
        fault = "Dates need the unit of time, and no heading names it"
        raise ValueError(say(f'{fault}; give it, as in `time_unit="hours"`.'))
    if unit not in SECONDS_IN:
        remedy = "leave out `begin`, or give the times in hours or days"
        raise ValueError(say(f"Times in {{}} have no dates; {remedy}.", unit))
    return begin


def dates_of(times: Iterable[float], begin: date, unit: str) -> list[date]:
    """Return the date of each time, with its hour if `begin` has one.

    Examples
    --------
    >>> [iso(day) for day in dates_of([1, 2], date(2027, 1, 31), "months")]
    ['2027-02-28', '2027-03-31']
    """
    start = begin if isinstance(begin, datetime) else datetime(begin.year, begin.month, begin.day)
    try:
        found = [_after(start, time, unit) for time in times]
    except (OverflowError, ValueError):
        fault = "The test would end after the year 9999"
        raise ValueError(say(f"{fault}; check `time_unit`, or leave out `begin`.")) from None
    return [each if isinstance(begin, datetime) else each.date() for each in found]


def _after(start: datetime, time: float, unit: str) -> datetime:
    """Whole months are those of the calendar, so that three from 4 January end on 4 April."""
    if unit not in _MONTHS_IN:
        return start + timedelta(seconds=round(time * SECONDS_IN[unit]))
    months, rest = divmod(round(time * _MONTHS_IN[unit], 9), 1)
    return start + relativedelta(months=int(months), seconds=round(rest * SECONDS_IN["months"]))


def iso(day: date) -> str:
    """Write a date as 2027-01-04, or with its hour as 2027-01-04T09:00."""
    if isinstance(day, datetime):
        return day.isoformat(timespec="seconds" if day.second else "minutes")
    return day.isoformat()


def on_weekend(day: date) -> bool:
    """Say whether it is a Saturday or a Sunday."""
    return day.weekday() >= _SATURDAY


def in_words(day: date) -> str:
    """Write a date after its day of the week, which is in English in any locale."""
    name = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")[day.weekday()]
    return f"{name} {iso(day).replace('T', ' ')}"
