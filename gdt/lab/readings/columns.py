"""The columns that describe a reading: its stresses, its censoring, and a schedule's group."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gdt.lab.models.stress import ARRHENIUS
from gdt.lab.readings import headings, sheets
from gdt.lab.readings.cells import MISSED, fold
from gdt.lab.readings.options import ReadingsError, count, short
from gdt.lab.readings.series import Series
from gdt.lab.readings.table import Column, Table, titles

# The headings that `gdt.lab.reports.sheet` writes.
_NUMBER = r"(-?[\d.]+(?:e[+-]\d+)?)"
_PLANNED = re.compile(
    rf"(.+?) ?\((?:planned|([\w-]+) / use {_NUMBER} / (clock|size)(?: / acceleration {_NUMBER})?)\)"
)
_BROKEN, _ALIKE = "broken unit", "group (same conditions)"

_SIDES = {"right": 1, ">": 1, ">=": 1, "≥": 1, "left": -1, "<": -1, "<=": -1, "≤": -1}
_SIDES |= dict.fromkeys(["exact", "observed", "uncensored", "not censored", "no", "="], 0)


def set_aside(table: Table) -> None:
    """Take these columns out of the table."""
    names = {c: fold(c.name) for c in table.columns}
    planned = {c: match for c in names if (match := _PLANNED.fullmatch(names[c]))}
    stress = [table.find(name, "stress") for name in table.options.stress] or list(planned)
    if len(stress) > 2 or len(set(stress)) < len(stress):
        cause = f"The stresses are {titles(stress)}"
        raise ReadingsError(cause, "give `stress=` one column, or two different ones.")
    table.stresses = {c: short(planned[c][1] if c in planned else c.name) or str(c) for c in stress}
    for column in stress:
        column.unify()
    aside = [*stress, *sheets.read_headings(table)]
    if planned or {_BROKEN, _ALIKE} & set(names.values()):
        aside += [c for c in names if names[c] in ("group", _ALIKE)]
        table.groups = next((c for c in names if names[c] == "group"), None)
        _follow_schedule(table, set(names.values()), [planned.get(c) for c in stress])
    table.censoring = [c for c in table.besides(*aside) if _marks_censoring(c)]
    if aside or table.censoring:
        table.remove(aside + table.censoring)


def _follow_schedule(table: Table, names: set[str], stresses: list[Any]) -> None:
    """Take the options and the plan that the headings of a schedule sheet imply."""
    options, table.schedule = table.options, {}
    for option, name in (("time_column", "time"), ("value_column", "reading")):
        if name in names and getattr(options, option) is None:
            setattr(options, option, name)
    if _BROKEN in names and not options.layout:
        options.layout = "destructive"
        options.check_restarts()
    if stresses and all(match and match[2] for match in stresses):
        _, link, use, stress_on, known = zip(*(match.groups() for match in stresses), strict=True)
        table.schedule = {"link": link, "use": tuple(map(float, use)), "stress_on": stress_on[0]}
        if all(known):
            table.schedule["acceleration"] = tuple(map(float, known))
        for column, name in zip(table.stresses, link, strict=True):
            if name != "arrhenius" and name in ARRHENIUS:
                table.stresses[column] += f" ({ARRHENIUS[name].symbol})"


def _marks_censoring(column: Column) -> bool:
    """Left and Right alone could be two tyres, so they need a heading that says more."""
    codes = np.unique(column.codes)
    if len(codes) > 8:
        return False
    found = {fold(column.grid.text(code)) for code in codes}
    plain = found & {"exact", "<", ">", "≤", "≥", "<=", ">="}
    return bool(plain) or any(map(headings.is_censoring, [column.name, *found]))


def read_censoring(series: Series) -> None:
    """Set the side of each reading that a column marks as a limit."""
    grid, rows = series.grid, series.row
    for column in series.table.censoring:
        codes, which = np.unique(column.at(rows), return_inverse=True)
        marks = [re.sub(r"(?<=t)(?<!not)[ _-]?censored", "", fold(grid.text(c))) for c in codes]
        meanings = [
            0 if grid.kind[code] <= MISSED else _SIDES.get(mark)
            for code, mark in zip(codes, marks, strict=True)
        ]
        if marks in (["0"], ["false"]):
            meanings = [0]
        if None in meanings or (any(meanings) and len(np.unique(rows)) < len(rows)):
            unclear = np.array([meaning is None for meaning in meanings])[which]
            found, row = grid.names(codes[codes > 0]), grid.row_numbers[rows[np.argmax(unclear)]]
            raise ReadingsError(
                f"{column} marks censoring ({found}), but row {row} does not say whether a reading "
                "is a limit, and on which side; type limits as >28.3 or <0.05, and remove the "
                "column. With a row for each reading, it may instead say Exact, Right (the true "
                "value is higher) or Left (lower)."
            )
        marked = np.array(meanings, dtype=float)[which]
        series.side = np.where(marked != 0, marked, series.side)
        series.notes.append(
            f"{column} marks {count(int(np.sum(marked > 0)), 'reading')} as less than the true "
            f"value, and {np.sum(marked < 0):,} as more."
        )
