"""Each unit's readings, first as cells and then as numbers in order of time."""

from __future__ import annotations

from copy import copy

import numpy as np

from gdt.design import Design
from gdt.errors import bad, say
from gdt.lab.readings.cells import DATE, MISSED, NUMBER, parse
from gdt.lab.readings.data import Timeline
from gdt.lab.readings.grid import Floats, Grid, Ints, Mask
from gdt.lab.readings.options import (
    SIGNS,
    NeedsNoise,
    ReadingsError,
    count,
    listing,
    short,
)
from gdt.lab.readings.table import Column, Table
from gdt.lab.times import SECONDS_IN

# Differences below this share of the readings are a spreadsheet's arithmetic, not wear.
DUST = 1e-14
_PER_READING = {"unit", "row", "time_cell", "cell", "side", "stress", "when", "level", "repeats"}


class Series:
    """An entry for each cell of readings in these `columns` of a table, in each of several arrays.

    `unit` and `times` say whose the cells are and when they were read, by row or by column.
    Until `read_numbers`, missed readings are among them, and they are in the order of the file.
    """

    when: Floats  # the time as the file gives it, or a date in seconds
    level: Floats
    repeats: Floats
    timeline: Timeline
    # What else the steps find, for `Readings` and its `Marks`.
    running: Design | None = None
    raw: Floats | None = None  # the readings, if `level` also holds means of them
    unaged = unaged_side = np.zeros(0)
    scatter, dropped, start_known = 0.0, 0, True

    def __init__(
        self,
        table: Table,
        columns: list[Column],
        labels: list[str],
        unit: Ints,
        times: Ints,
        layout: str,
    ) -> None:
        self.table, self.grid, self.options, self.notes = (
            table,
            table.grid,
            table.options,
            table.notes,
        )
        self.columns, self.labels, self.layout = columns, labels, layout
        arrays = np.broadcast_arrays(unit, table.rows[:, None], times, table.cells(columns))
        self.unit, self.row, self.time_cell, self.cell = (each.flatten() for each in arrays)
        self.cell[self.grid.missed[self.cell]] = 0
        self.side: Floats = np.zeros(len(self.row))  # 1 for a lower limit, and −1 for an upper one
        self.stress: Floats = np.zeros((len(self.row), 0))  # a column for each stress
        self.renewed: list[int] = []  # units that replaced others
        self.sign = SIGNS.get(self.options.direction or "", 0)  # 0 until it is known

    def keep(self, index: Mask | Ints) -> None:
        """Keep only these readings, in this order."""
        for name in _PER_READING & vars(self).keys():
            setattr(self, name, getattr(self, name)[index])

    @property
    def taken(self) -> Mask:
        """Which cells hold a reading."""
        return self.grid.kind[self.cell] == NUMBER

    @property
    def dated(self) -> bool:
        """Whether there are dates among the times."""
        return bool(np.any(self.grid.kind[self.time_cell] == DATE))

    @property
    def time(self) -> Floats:
        """The time since each unit's start."""
        return (self.when - self.timeline.zero[self.unit]) / self.timeline.step

    @property
    def first(self) -> Mask:
        """Which readings are their unit's first."""
        return np.diff(self.unit, prepend=-1) != 0

    @property
    def steps(self) -> Floats:
        """Each reading's change from the one before it; 0 for a unit's first."""
        steps = np.diff(self.level, prepend=0.0)
        return np.where(self.first | (np.abs(steps) <= DUST * np.abs(self.level)), 0.0, steps)

    @property
    def moved(self) -> Floats:
        """Each reading's change from its unit's first."""
        return self.level - self.level[self.first][np.cumsum(self.first) - 1]

    def start_timelines(self, index: Mask) -> None:
        """Make these readings their units' time 0."""
        self.timeline.zero[self.unit[index]] = self.when[index]

    def names(self, index: Ints) -> str:
        """Name the units of these readings."""
        return listing(index, lambda i: short(self.labels[self.unit[i]]))

    def name(self, unit: int, when: float) -> str:
        """Name a unit and a moment as the file does."""
        return f"unit {short(self.labels[unit])} {self.timeline.moment(when)}"

    def places(self, index: Ints, most: int = 5) -> str:
        """Name readings by their units and times."""
        return listing(index, lambda i: self.name(self.unit[i], self.when[i]), most)

    def changes(self, index: Ints, most: int = 5, word: str = "to") -> str:
        """Name readings, each with the level before it and its own."""

        def change(i: int) -> str:
            levels = f"{self.level[i - 1]:.10g} {word} {self.level[i]:.10g}"
            return f"{self.name(self.unit[i], self.when[i])} ({levels})"

        return listing(index, change, most)


def on_timeline(name: str, value: object, dated: bool = True) -> float:
    """Return an option that is a time in the file: a number, or a date in seconds."""
    cell = parse(value)
    if cell.kind != (DATE if dated else NUMBER) or np.isnan(cell.first):
        raise bad(name, value, "a date, as 2024-03-31" if dated else "a time, as in the file")
    if dated and not cell.first == cell.second == cell.third:
        raise bad(name, value, "the date with its year first and in full, as 2024-03-31")
    return cell.first


def read_numbers(cells: Series) -> Series:
    """Return a copy with numbers, sorted by unit and time. Name each cell that gives none."""
    series, grid = copy(cells), cells.grid
    series.options, series.notes = copy(cells.options), copy(cells.notes)
    _drop_missed(series)
    codes = series.time_cell
    dated = np.mean(grid.kind[codes] == DATE) > 0.5
    series.when = grid.values(codes)
    wrong = (grid.kind[codes] != (DATE if dated else NUMBER)) | _odd_units(grid, codes)
    if (wrong := wrong | (grid.side[codes] != 0) | ((series.when < 0) & (not dated))).any():
        at = np.argmax(wrong)
        raise ReadingsError(
            f'The time "{grid.shown(codes[at])}" of unit {short(series.labels[series.unit[at]])} '
            f"(row {grid.row_numbers[series.row[at]]}) is not "
            f"{'a date' if dated else 'a number from 0 up'} like the others; correct it."
        )
    series.level, series.repeats = grid.values(series.cell), np.ones(len(codes))
    series.side = np.where(grid.side[series.cell], grid.side[series.cell], series.side)
    series.timeline = Timeline(np.zeros(len(series.labels)))
    if dated:
        seconds, where = np.unique(series.when.round(), return_index=True)
        typed = [grid.shown(code).removesuffix(" 00:00:00") for code in codes[where]]
        dates = dict(zip(seconds.tolist(), typed, strict=True))
        step = SECONDS_IN[series.options.date_unit]
        series.timeline = Timeline(series.timeline.zero, step, dates)
    elif series.options.start_date is not None:
        raise ReadingsError("The times are not dates", "leave out `start_date=`.")
    series.keep(np.lexsort((series.when, series.unit)))
    if dated:
        _elapse(series)
    series.start_timelines(series.first & np.isin(series.unit, series.renewed))
    return series


def _drop_missed(series: Series) -> None:
    grid, taken = series.grid, series.taken

    def place(index: int) -> str:
        unit, time = series.labels[series.unit[index]], series.time_cell[index]
        on = "on" if grid.kind[time] == DATE else "at time"
        return f"unit {short(unit)} {on} {short(grid.name(time))}"

    def entry(index: int) -> str:
        row = grid.row_numbers[series.row[index]]
        return f'"{grid.shown(series.cell[index])}" for {place(index)} (row {row})'

    if (wrong := (grid.kind[series.cell] > MISSED) & ~taken | _odd_units(grid, series.cell)).any():
        raise ReadingsError(
            f"Not a plain number: {listing(np.flatnonzero(wrong), entry, 5)}",
            'correct it, or give `missing="{}"` if it marks a missed inspection.',
            grid.shown(series.cell[wrong][0]),
        )
    if not taken.any():
        raise ReadingsError("Every reading is empty", "fill them in, or check `value_column=`.")
    if (missed := np.flatnonzero(~taken & (series.time_cell > 0))).size:
        series.notes.append(f"{count(missed.size, 'reading')} missed: {listing(missed, place, 5)}.")
    series.keep(taken)


def _odd_units(grid: Grid, codes: Ints) -> Mask:
    """Mark numbers whose unit of measure is not the usual one, as "2 d" among hours."""
    counted = (grid.kind[codes] == NUMBER) & (grid.rough[codes] != 0)
    units = grid.unit[codes]
    if not np.any(units[counted] != ""):
        return np.zeros(len(codes), dtype=bool)
    names, counts = np.unique(units[counted], return_counts=True)
    return counted & (units != names[counts.argmax()])


def _elapse(series: Series) -> None:
    first, options = series.first, series.options
    if options.start_date is not None:
        series.timeline.zero[:] = on_timeline("start_date", options.start_date)
        since = short(options.start_date)
        if np.any(series.time < 0):
            raise ReadingsError(f"There are readings before {since}", "check `start_date=`.")
    else:
        series.start_timelines(first)
        since = "each unit's first reading"
        second = series.when[~first].min(initial=np.inf)
        late = np.flatnonzero(
            first & (series.when >= second) & ~np.isin(series.unit, series.renewed)
        )
        if late.size and options.start != "first" and np.ptp(series.level[first]) > 0:
            raise ReadingsError(
                f"Unit {series.names(late)} was first read later than others",
                'give `start="first"` if it joined the test late, or `start_date=` if it missed the'
                " first inspection.",
            )
        unread = not isinstance(options.start, str | None) and series.level[first] != options.start
        if np.all(unread) or first.all():
            raise ReadingsError(
                "The times are dates, and none is that of the start",
                "give `start_date=` as 2024-03-31, with `start=` for the level on that date.",
            )
    note = "Dates became {} since {} (`date_unit=` and `start_date=` change this)."
    series.notes.append(say(note, options.date_unit, since))


def merge_repeats(series: Series) -> None:
    """Leave one reading of each unit at each time."""
    again = ~series.first & (np.diff(series.when, prepend=np.nan) == 0)
    changes = (np.diff(series.level, prepend=np.nan) != 0) | (np.diff(series.side, prepend=0) != 0)
    differs = np.flatnonzero(again & changes)
    limits = series.side[differs].any() or series.side[differs - 1].any()
    if differs.size and (limits or not series.options.noise):
        cause = f"Duplicate readings that differ: {series.changes(differs, word='and')}"
        other = (
            'each row is a different unit, give `layout="destructive"`. Otherwise correct them, '
            "or check `unit_column=` and `where=`."
        )
        if limits:
            raise ReadingsError(cause, f"if {other}")
        repeats = 'if a unit was measured repeatedly, give `noise="estimate"`'
        raise NeedsNoise(cause, f"{repeats}, and the repeats measure the noise. If {other}")
    if differs.size:
        group, series.raw = np.cumsum(~again) - 1, series.level
        series.repeats = np.bincount(group)[group].astype(float)
        logged = series.options.scale == "log"
        values = np.log(series.level) if logged else series.level
        means = np.bincount(group, values)[group] / series.repeats
        series.scatter = float(np.sum((values - means) ** 2))
        series.level = np.exp(means) if logged else means
        note = "Kept {}, to measure the noise. If they are of different units, give "
        kept = count(again.sum(), "repeated reading")
        series.notes.append(say(note + '`layout="destructive"`.', kept))
    elif again.any():
        places = series.places(np.flatnonzero(again))
        series.notes.warn(f"Duplicate readings that agree were counted once: {places}.")
    series.keep(~again)
