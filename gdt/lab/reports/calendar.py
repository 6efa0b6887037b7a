"""A design's dates, for a reader: the list of them, and those that need a second look."""

from __future__ import annotations

from datetime import date, datetime

import numpy as np

from gdt.design import Design
from gdt.errors import say
from gdt.lab.models.special import on_grid
from gdt.lab.planning import dates
from gdt.lab.planning.problem import Problem
from gdt.lab.readings.options import listing
from gdt.lab.times import SECONDS_IN, singular

_MOST_LISTED = 12


def visits(problem: Problem, design: Design) -> list[date]:
    """The dates on which someone is needed: the start, and then each inspection."""
    return problem.dates_of(np.union1d(0, design.times)) or []


def rows(problem: Problem, design: Design) -> list[tuple[str, str]]:
    """The row of a report that gives the dates, if there are any."""
    if problem.begin is None:
        return []
    begin, *later = map(dates.in_words, visits(problem, design))
    if len(later) > _MOST_LISTED:
        later = [*later[: _MOST_LISTED - 2], "...", later[-1]]
    return [("dates", f"begin {begin}; read {', '.join(later)}")]


def cautions(problem: Problem, design: Design) -> list[str]:
    """Point out dates on a weekend, and those that depend on the hour of the start."""
    if problem.begin is None or problem.time_unit is None:
        return []
    unit, found = problem.time_unit, list[str]()
    day, week = (SECONDS_IN[name] / SECONDS_IN[unit] for name in ("days", "weeks"))
    by_month = day < 1 / 7
    if weekend := [x for x in dict.fromkeys(visits(problem, design)) if dates.on_weekend(x)]:
        if by_month:
            remedy = "Read on the nearest working day, and write the true time in the sheet."
        else:
            remedy = f"Whole weeks keep to the weekday of the start: give `time_step={week:g}`"
            remedy += " and `begin` on a working day." if dates.on_weekend(problem.begin) else "."
        found.append(say(f"On a weekend: {listing(weekend, dates.in_words)}. {remedy}"))
    if not (by_month or isinstance(problem.begin, datetime) or on_grid(design.times, day, 1e-6)):
        fault = "Some times are not whole days, so their dates depend on the hour of the start"
        remedy = f'Give `begin="{problem.begin}T09:00"` with your own hour'
        found.append(say(f"{fault}; those shown count from midnight. {remedy}."))
    return found


def unit_row(unit: str | None) -> tuple[str, str]:
    """Say what unit the user's own times and price of time are taken in."""
    if unit is None:
        return "time unit", say('not known; to name it, give it as in `time_unit="hours"`')
    return "time unit", f"{unit}, also for intervals and steps; time is priced per {singular(unit)}"
