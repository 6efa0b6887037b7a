"""The one way in for pilot data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import IO, TYPE_CHECKING, Any

from gdt.lab.readings.columns import read_censoring, set_aside
from gdt.lab.readings.data import Readings
from gdt.lab.readings.groups import keep_group
from gdt.lab.readings.increments import to_readings
from gdt.lab.readings.layout import read_layout
from gdt.lab.readings.options import NeedsNoise, Options
from gdt.lab.readings.restarts import restart
from gdt.lab.readings.source import load
from gdt.lab.readings.stress import read_stress
from gdt.lab.readings.table import find_table

if TYPE_CHECKING:
    import pandas as pd


def read_readings(
    source: str | os.PathLike[str] | IO[Any] | pd.DataFrame,
    *,
    start: float | str | None = None,
    layout: str | None = None,
    unit_column: str | int | None = None,
    time_column: str | int | None = None,
    value_column: str | int | None = None,
    stress: str | int | Iterable[str | int] | None = None,
    header_row: int | None = None,
    sheet: str | int | None = None,
    where: Mapping[str, object] | str | Iterable[str] | None = None,
    select: str | Iterable[str | int] | None = None,
    pool: bool = False,
    direction: str | None = None,
    reversals: str = "refuse",
    missing: str | Iterable[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "hours",
    time_unit: str | None = None,
    start_date: str | date | None = None,
    start_time: float | str | date | None = None,
    replaced_at: float | str | date | Iterable[float | str | date] | None = None,
    noise: float | str | None = None,
) -> Readings:
    """Read a degradation test from CSV, TSV, text, xlsx, xls, ods or a DataFrame.

    Most files need no option. Where one can be understood in two ways, the error names the
    option that settles it. Print the result to see how the file was understood.
    A cell such as "<0.05" is taken as a limit.

    Parameters
    ----------
    source : path, open file or DataFrame
        A table of at most 100 MB and 10 million cells.
    start : float, "first" or "estimate", optional
        The level at time 0 of units with no reading then. If every unit has one, it replaces
        them. "first" starts each unit, and its clock, at its first reading. "estimate" has
        the fit estimate the common start of a destructive test, and is the default where units
        that were broken at time 0 differ.
    layout : {"long", "across", "down", "destructive"}, optional
        A row for each reading; a column for each unit; a row for each unit; or a row for each
        reading, every one of a different unit.
    unit_column, time_column, value_column : str or int, optional
        Columns by name, or by position from 1.
    stress : str, int or a pair of them, optional
        The columns of one or two stresses. A row's level is that of the interval that it ends.
    header_row : int, optional
        The row of the column names, from 1; 0 if there is none.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    where : mapping or str, optional
        Keep one group's rows: ``{"DegreesC": 83}`` or ``"DegreesC=83"``.
    select : str or iterable, optional
        Keep these units: ``"1-12"``, ``"A,B,D"`` or ``[1, 2, 5]``.
    pool : bool
        Treat groups, such as batches, as one population.
    direction : {"rising", "falling"}, optional
        Which way wear moves the readings. By default, the way most of them move.
    reversals : {"refuse", "drop"}
        "drop" leaves out the fewest readings that removes every reversal, and lists them.
        That suits a few slips. For a noisy gauge, give `noise`.
    missing : str or iterable of str, optional
        Further marks of a missed inspection, beside an empty cell, "NA", "-" and the like.
    encoding : str, optional
        That of a text file that is not Unicode, such as "cp1251".
    decimal : {"point", "comma"}, optional
        The decimal mark, for cells like "1,250".
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, for cells like "01/02/2024" or "24-01-13".
    date_unit : {"seconds", "minutes", "hours", "days", "weeks", "months", "years"}
        The unit of elapsed time that dates become. A year is 365.25 days, and a month a twelfth.
    time_unit : str, optional
        The unit of time, such as "hours" or "cycles". By default, the one that the file names.
        If the file names another, from seconds to years, its times are converted.
    start_date : str or date, optional
        The date of time 0. By default, that of each unit's first reading.
    start_time : float or date, optional
        Leave out earlier readings, such as those of a burn-in, and start each unit at its next.
    replaced_at : float, date, str or iterable of them, optional
        When parts were replaced: ``40000`` for every unit, or ``"FL=40000,FR=50000"``. A new unit
        starts at the first reading from then. "none" says that a jump back is no replacement.
    noise : "estimate", "auto" or float, optional
        The gauge is noisy: keep readings that go back, and repeated ones. `gdt.fit` then estimates
        the noise's standard deviation, or uses the one given. "auto" is "estimate" if the readings
        cannot be used without noise, and otherwise none.

    Returns
    -------
    Readings

    Raises
    ------
    ValueError
        If the table is ambiguous, too large, or not one that a gamma process could have made.

    Examples
    --------
    >>> from io import StringIO
    >>> file = StringIO("hours;A;B\\n100;88,5;89,1\\n200;86,0;88,7\\n")
    >>> print(read_readings(file, start=90))
    Readings
      source      text separated by semicolons, utf-8
      layout      wide, units across: times in "hours"
      units       2 (A, B)
      readings    4 after the start, at times 100 to 200 hours
      direction   falling
      start       90
      resolution  steps of 0.1
    """
    options = Options(**{name: value for name, value in locals().items() if name != "source"})
    table = find_table(load(source, options))
    keep_group(table)
    set_aside(table)
    series = read_layout(table)
    read_censoring(series)
    if table.stresses:
        read_stress(series)
    if start_time is not None or options.replaced_at:
        restart(series)
    if noise == "auto":
        with suppress(NeedsNoise):
            return to_readings(series, noise=None)
        noise = "estimate"
    return to_readings(series, noise)
