"""What one cell holds: nothing, a number, a date or text."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any, NamedTuple, cast

from dateutil import parser

EMPTY, MISSED, TEXT, NUMBER, DATE = range(5)

MISSED_MARKS = frozenset(["na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "missed"])
MISSED_MARKS |= {"-", "--", "–", "—", "."}
TIME_UNIT = r"(?:h|hrs?|hours?|d|days?|w|wks?|weeks?|months?|y|yrs?|years?|mins?|s|sec|cycles?)"

_GROUPED = r"[1-9]\d{{0,2}}(?:[{0} '’]\d{{3}})+"
_FORM = r"[+-]?(?:(?:\d+|" + _GROUPED + r")(?:[{1}]\d*)?|[{1}]\d+)(?:e[+-]?\d+)?"
_WITH_POINT = re.compile(_FORM.format(",", "."))
_WITH_COMMA = re.compile(_FORM.format(".", ","))
_PLAIN = re.compile(r"-?(?:\d+|\d+\.\d{1,2}|\d+\.\d{4,}|0\.\d+)")
_UNIT_AFTER = re.compile(r"([+-]?[\d.,]*\d) ?((?:[^\W\d_]|[%°/])+)")
_LIMIT = re.compile(r"([<≤>≥])=? ?([^<≤>≥]+)")
_UNIT_BEFORE = re.compile(rf"(t|time|{TIME_UNIT})[ _=]*([\d.,]*\d)")
_CLOCK = (
    r"(?:[ t,]+\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|gmt|[+-]\d\d:?\d*))?)?"
)
_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}" + _CLOCK)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)" + _CLOCK)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_NAMED = re.compile(rf"(?:\d\d?[- ]{_MONTH}|{_MONTH} \d\d?),?[- ](?:\d{{4}}|\d\d){_CLOCK}")


class Cell(NamedTuple):
    """A cell's kind and its possible values, any of which may be NaN.

    A number is read with a decimal point (`first`) and with a decimal comma (`second`).
    A date is read day first, month first and year first (`third`), in seconds since 1970.
    """

    kind: int
    first: float = math.nan
    second: float = math.nan
    unit: str = ""
    side: int = 0  # −1 for "<0.05", and 1 for ">10"
    third: float = math.nan


def fold(text: object) -> str:
    """Return text in the form in which names are compared.

    Examples
    --------
    >>> fold("  Cell   2 ")
    'cell 2'
    """
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def parse(content: object) -> Cell:
    """Read one cell, keeping both meanings of one like "1,250" or "01/02/2024".

    Examples
    --------
    >>> parse("1,250")[1:3]
    (1250.0, 1.25)
    """
    if isinstance(content, str):
        if len(content) < 30 and _PLAIN.fullmatch(content):
            value = float(content)
            return Cell(NUMBER, value, math.nan if "." in content else value)
        return _parse_text(fold(content).replace("−", "-")) if len(content) < 60 else Cell(TEXT)
    if isinstance(content, Real):
        value = float(content) if -1e300 < cast(float, content) < 1e300 else math.inf
        return Cell(NUMBER, value, value) if math.isfinite(value) else Cell(TEXT)
    if isinstance(content, timedelta):
        hours = content.total_seconds() / 3600
        return Cell(NUMBER, hours, hours, "h")
    if isinstance(content, date):
        return Cell(DATE, _seconds(content), _seconds(content), third=_seconds(content))
    return _parse_text(fold(content))


def holds_numbers(row: Iterable[object]) -> bool:
    """Say whether a row has two numbers or dates, as a time and a reading are."""
    return sum(parse(cell).kind >= NUMBER for cell in row if cell != "") >= 2


def _parse_text(text: str) -> Cell:
    if not text:
        return Cell(EMPTY)
    if text in MISSED_MARKS:
        return Cell(MISSED)
    if _YEAR_FIRST.fullmatch(text) or _NAMED.fullmatch(text):
        first = second = third = _date(text)
    elif match := _YEAR_LAST.fullmatch(text):
        lead, middle = int(match[1]), int(match[3])
        first = _date(text, dayfirst=True) if 0 < lead <= 31 and middle <= 12 else math.nan
        second = _date(text) if 0 < lead <= 12 and match[2] != "." else math.nan
        year_first = len(match[1]) == len(match[4]) == 2 and middle <= 12
        third = _date(text, yearfirst=True) if year_first and 0 < int(match[4]) <= 31 else math.nan
    else:
        return _number(text)
    valid = not all(map(math.isnan, (first, second, third)))
    return Cell(DATE, first, second, third=third) if valid else Cell(TEXT)


def _number(text: str) -> Cell:
    if limit := _LIMIT.fullmatch(text):
        cell = _number(limit[2])
        return cell._replace(side=-1 if limit[1] in "<≤" else 1) if cell.kind == NUMBER else cell
    unit = ""
    if match := _UNIT_AFTER.fullmatch(text):
        text, unit = match.groups()
    elif match := _UNIT_BEFORE.fullmatch(text):
        unit, text = match.groups()
    first = second = math.nan
    if _WITH_POINT.fullmatch(text):
        first = float(re.sub("[, '’]", "", text))
    if _WITH_COMMA.fullmatch(text):
        second = float(re.sub("[. '’]", "", text).replace(",", "."))
    if math.isfinite(first) or math.isfinite(second):
        return Cell(NUMBER, first, second, unit.removesuffix("s") if len(unit) > 2 else unit)
    return Cell(TEXT)


def _date(text: str, **order: Any) -> float:
    try:
        return _seconds(parser.parse(text.upper(), **order))
    except (ValueError, OverflowError):
        return math.nan


def _seconds(moment: date) -> float:
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    # A date with no zone is taken at face value, so that the result is the same on any machine.
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
