"""A schedule sheet that has come back: its unit of time and its dates."""

from __future__ import annotations

import re

import numpy as np

from gdt.lab.readings.cells import DATE, fold, parse
from gdt.lab.readings.options import listing
from gdt.lab.readings.table import Column, Table
from gdt.lab.times import SECONDS_IN

# The headings that `gdt.lab.reports.sheet` writes.
_TIME = re.compile(r"time(?: \((\w[\w ./%-]{0,29})\))?")
_BEFORE_TIME = (
    ["inspection"],
    ["group", "broken unit"],
    ["group (same conditions)", "unit"],
)
_STRESS = re.compile(r"stress(?: \d)? \((?:planned|.* / use .*)\)")
_DAY = SECONDS_IN["days"]


def time_column(table: Table) -> Column | None:
    """Return the column of times, if the table is a schedule sheet."""
    names = [fold(column.name) for column in table.columns]
    stressed = any(map(_STRESS.fullmatch, names))
    for column in table.columns[1:3]:
        before = names[: column.position]
        known = before in _BEFORE_TIME or (stressed and before == ["group", "unit"])
        if known and _TIME.fullmatch(column.name):
            return column
    return None


def read_headings(table: Table) -> list[Column]:
    """Take a sheet's unit of time, and check its dates. Return the columns to set aside."""
    time = time_column(table)
    table.is_sheet = time is not None
    if time is None or time.name == "time" or table.options.time_column is not None:
        return []
    table.options.time_column, table.time_unit = time.name, time.name[len("time (") : -1]
    dates = [column for column in table.columns if column.name == "date"]
    if dates and table.time_unit in SECONDS_IN:
        _check_dates(table, time, dates[0], SECONDS_IN[table.time_unit])
    return dates


def _check_dates(table: Table, time: Column, date: Column, seconds: float) -> None:
    """Warn if an inspection's date was moved and its time was not."""
    grid = table.grid
    rows = np.flatnonzero((grid.kind[date.codes] == DATE) & np.isfinite(time.rough))
    if not rows.size:
        return
    codes, which = np.unique(date.codes[rows], return_inverse=True)
    cells = [parse(grid.contents[code]) for code in codes]
    # A spreadsheet may have put day and month in its own order, so each order is tried.
    orders = np.array([(cell.first, cell.second, cell.third) for cell in cells])[which].T
    begins = orders - grid.values(time.codes)[rows] * seconds
    slack = 4 * _DAY if seconds >= SECONDS_IN["months"] else _DAY  # calendar months are unequal
    moved = min(~(np.abs(begins - begins[:, :1]) < slack), key=np.sum)
    if moved.any():
        where = listing(grid.row_numbers[table.rows[rows[moved]]])
        cause = f"The date does not match the time in row {where}"
        table.notes.warn(cause, "only the time is used, so correct it if the inspection was moved.")
