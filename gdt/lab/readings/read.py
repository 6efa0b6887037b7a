"""The one way in for pilot data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import IO, TYPE_CHECKING, Any

from gdt.lab.readings.columns import read_censoring, set_aside
from gdt.lab.readings.data import Readings
from gdt.lab.readings.files import read_several
from gdt.lab.readings.groups import keep_group
from gdt.lab.readings.increments import to_readings
from gdt.lab.readings.layout import read_layout
from gdt.lab.readings.leave_out import leave_out_named
from gdt.lab.readings.options import NeedsNoise, Options
from gdt.lab.readings.restarts import restart
from gdt.lab.readings.running import set_aside_the_future
from gdt.lab.readings.source import load
from gdt.lab.readings.stress import read_stress
from gdt.lab.readings.table import find_table

if TYPE_CHECKING:
    import pandas as pd


def read_readings(
    source: str | os.PathLike[str] | IO[Any] | pd.DataFrame | list[Any] | tuple[Any, ...],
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
    leave_out: str | int | Iterable[str | int] | None = None,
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
    increments: bool = False,
    scale: str = "linear",
    allow_no_wear: bool = False,
) -> Readings:
    """Read a degradation test from CSV, TSV, text, xlsx, xls, ods or a DataFrame.

    Most files need no option. Where one can be understood in two ways, the error names the
    option that settles it. Print the result to see how the file was understood.
    A cell such as "<0.05" is taken as a limit.

    Parameters
    ----------
    source : path, open file or DataFrame, or a list of them
        A table of at most 100 MB and 10 million cells. Several are read with the same options,
        but a schedule sheet needs none. Their units are all different, and named as "pilot.csv: A".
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
        Temperatures that are marked as °F or kelvin stay so, in the fit and in plans from it.
    header_row : int, optional
        The row of the column names, from 1; 0 if there is none.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    where : mapping or str, optional
        Keep one group's rows: ``{"DegreesC": 83}`` or ``"DegreesC=83"``.
    select : str or iterable, optional
        Keep these units: ``"1-12"``, ``"A,B,D"`` or ``[1, 2, 5]``.
    leave_out : str or iterable of str, optional
        Leave out a unit, ``"c3"``, or its reading at a time or date, ``"c3=500"``. A unit that
        loses its start takes the one that the others share, or else starts at its next reading.
    pool : bool
        Treat groups, such as batches, as one population.
    direction : {"rising", "falling"}, optional
        Which way wear moves the readings. By default, the way most of them move.
    reversals : {"refuse", "drop"}
        "drop" leaves out the fewest readings that removes every reversal, and lists them.
        That suits a few slips. For a noisy gauge, give `noise`.
    missing : str or iterable of str, optional
        Further marks of a missed inspection, beside an empty cell, "NA", "-" and the like.
        "none" says that readings of 0 are real.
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
    increments : bool
        Each value is the wear since the reading before, to be added up from `start`, or from 0.
    scale : {"linear", "log"}
        "log" has the logarithm of the reading follow the process, as in an exponential fade.
        Wear, a `threshold`, `noise` and a resolution are then changes in the natural logarithm.
        `start` stays a reading, and `Readings.threshold` converts a level of failure.
    allow_no_wear : bool
        Accept readings that never change. They cannot be fitted, but `gdt.demonstrate` takes them.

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
    given = {name: value for name, value in locals().items() if name != "source"}
    if isinstance(source, list | tuple):
        return read_several(read_readings, source, given)
    options = Options(**given)
    table = find_table(load(source, options))
    keep_group(table)
    set_aside(table)
    series = read_layout(table)
    read_censoring(series)
    if table.stresses:
        read_stress(series)
    series.running = set_aside_the_future(series)
    if start_time is not None or options.replaced_at:
        restart(series)
    if options.leave_out:
        leave_out_named(series)
    if noise == "auto":
        with suppress(NeedsNoise):
            return to_readings(series, noise=None)
        return replace(to_readings(series, "estimate"), _noise_inferred=True)
    return to_readings(series, noise)
