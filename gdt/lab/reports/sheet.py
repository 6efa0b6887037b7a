"""The schedule sheet.

Version 1 has a row for each inspection, and a column for each unit. Version 2, for groups, stresses
and destructive tests, has a row for each reading, under headings that the reader knows. Version 3
is either, with the unit in the heading of the times, and any dates in a column after them.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import islice
from typing import Any

from gdt.design import Design
from gdt.errors import require_size, say
from gdt.lab.inspection import inspection
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import as_model
from gdt.lab.models.schedule import reading_count
from gdt.lab.planning.dates import dates_of, iso
from gdt.lab.readings.cells import fold
from gdt.lab.times import labelled
from gdt.process import Process

_HEADINGS = ["inspection", "time"]


def as_text(label: object) -> str:
    """Return a name that a spreadsheet will show and not run.

    Examples
    --------
    >>> as_text("=1+1"), as_text("LED 1")
    ("'=1+1", 'LED 1')
    """
    text = " ".join(str(label).split())
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    pieces = text.split(";")
    marks = tuple("=+-@＝＋－＠")
    return ";".join(
        f"'{piece}" if piece.lstrip(' "').startswith(marks) else piece for piece in pieces
    )


def schedule_csv(
    design: Design,
    labels: Sequence[str] | None,
    process: Process | None = None,
    time_unit: str | None = None,
    begin: date | None = None,
) -> bytes:
    """Return the lab sheet of a design. Filled in, `gdt.read_readings` takes it as it is."""
    model = as_model(process) if process else None
    rows = (
        _by_inspection(design, labels)
        if design.is_the_papers
        else _by_reading(design, labels, model)
    )
    if time_unit:
        rows = _with_unit_and_dates(rows, time_unit, begin)
    sheet = io.StringIO()
    csv.writer(sheet).writerows(rows)
    text = sheet.getvalue()
    # Excel needs the byte-order mark to see that a file is UTF-8.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _with_unit_and_dates(
    rows: Iterator[list[Any]], unit: str, begin: date | None
) -> Iterator[list[object]]:
    header = next(rows)
    at, time = header.index("time"), labelled("time", unit)
    added = [time, "date"] if begin else [time]
    if taken := set(added) & set(header):
        raise ValueError(
            say('The sheet has a column "{}"; give `labels=` another name.', min(taken))
        )
    yield [*header[:at], *added, *header[at + 1 :]]
    for row in rows:
        days = dates_of([float(row[at])], begin, unit) if begin else []
        # With a space before the hour, a spreadsheet takes the cell for a date.
        yield [*row[: at + 1], *(iso(day).replace("T", " ") for day in days), *row[at + 1 :]]


def _by_inspection(design: Design, labels: Sequence[str] | None) -> Iterator[list[object]]:
    units = int(design.units)
    require_size(reading_count(design), "readings")
    yield [*_HEADINGS, *_names(labels, units, str)]
    for number, time in enumerate([0.0, *design.times]):
        yield [number, f"{time:.10g}", *[""] * units]


def _by_reading(
    design: Any, labels: Sequence[str] | None, process: Model | None
) -> Iterator[list[object]]:
    groups = design.groups
    require_size(reading_count(design), "readings")
    # In a column, the reader takes "a" and "A" for one unit.
    names = iter(_names(labels, sum(int(group.units) for group in groups), fold))
    stresses = _stress_headings(design.levels.shape[1], process)
    # A bare "group" could be anyone's batches, which the reader never pools unasked.
    kind = inspection(design)
    first = "group (same conditions)" if kind.has_path and not stresses else "group"
    yield [first, kind.unit_heading, "time", *stresses, "reading"]
    for number, group in enumerate(groups, start=1):
        levels = [[""] * len(stresses)] * len(group.times) if group.stress is None else group.stress
        rows = [(time, *row) for time, row in zip(group.times, levels, strict=True)]
        rows = [(0, *levels[0]), *rows] if kind.has_path else rows
        for name in islice(names, int(group.units)):
            yield from (
                [number, name, *(x if x == "" else f"{x:.10g}" for x in row), ""] for row in rows
            )


def _stress_headings(stresses: int, process: Model | None) -> list[str]:
    names = ["stress"] if stresses == 1 else [f"stress {n + 1}" for n in range(stresses)]
    if not (names and process and process.stress.place):
        return [f"{name} (planned)" for name in names]
    stress = process.stress
    known = [f" / acceleration {c:.10g}" * stress.known for c in stress.slopes.values()]
    return [
        f"{name} ({link.name} / use {link.use:.10g} / {stress.place}{given})"
        for name, link, given in zip(names, process.links, known, strict=True)
    ]


def _names(labels: Sequence[str] | None, units: int, form: Callable[[str], str]) -> list[str]:
    """Return the units' names, which must differ in this `form`."""
    if labels is None:
        labels = [f"unit {number}" for number in range(1, units + 1)]
    listed = isinstance(labels, Iterable) and not isinstance(labels, str)
    names = [as_text(label) for label in islice(labels, units)] if listed else []
    if len(set(map(form, names)) - {"", *_HEADINGS}) < units:
        remedy = 'give `labels=` that many different names, none blank, "time" or "inspection"'
        raise ValueError(say(f"The plan has {units} units; {remedy}."))
    return names
