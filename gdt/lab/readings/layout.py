"""Which way a table lies: a row for each reading, or a column or a row for each unit."""

from __future__ import annotations

import re

import numpy as np

from gdt.lab.readings import candidates, groups, headings, logger, roles, unfold
from gdt.lab.readings.cells import DATE, NUMBER, TEXT, TIME_UNIT, fold
from gdt.lab.readings.grid import Grid, Ints
from gdt.lab.readings.options import ReadingsError
from gdt.lab.readings.series import Series
from gdt.lab.readings.table import Column, Table, counts_up
from gdt.lab.readings.time_unit import in_heading

_NUMBER = r"(?<![\d.,])\d(?:[\d.,]*\d)?"
_ASK_LAYOUT = (
    'give `layout="across"` (a column for each unit), `layout="down"` (a row for each unit) '
    'or `layout="long"` (a row for each reading).'
)


def read_layout(table: Table) -> Series:
    """Work out whatever the options leave open, or say which option would settle it."""
    names, time, layout = (
        table.given("unit_column"),
        table.given("time_column"),
        table.options.layout,
    )
    if layout in (None, "down") and not time:
        _read_timed_headings(table)
    if layout is None and table.options.value_column is None and not time:
        layout = _by_top_row(table) if table.has_header else _without_header(table)
    if layout == "down":
        over = [table.grid.name(c.caption) for c in table.columns[1:2]]
        table.time_unit = in_heading(" ".join([table.columns[0].name, *over]))
        return unfold.down(table, names or roles.row_names(table))
    time = time or roles.time_column(table, names, layout)
    table.time_unit = table.time_unit or in_heading(time.name)
    time.unify()
    roles.warn_if_measured(time, "the times")
    if layout == "destructive":
        roles.read_time_column(time)
        if table.options.value_column is None and _side_by_side(table.besides(time)):
            return unfold.across(table, time)
        named = (
            [names] if names else [c for c in table.besides(time) if headings.is_only_unit(c.name)]
        )
        return unfold.long(table, next((c for c in named if c.distinct == len(table)), None), time)
    if layout == "across":
        if roles.repeats(time) and (names := roles.unit_column(table, time)):
            cause = f"{names} holds units' names, so the columns are not units"
            raise ReadingsError(cause, "leave out `layout=`.")
        names = None
    elif not (names := names or roles.unit_column(table, time)):
        _require_across(table, time, layout)
    roles.read_time_column(time)
    logger.refuse_inner_clock(table, time, names)
    groups.refuse_part_of_a_path(table, time, names)
    return unfold.long(table, names, time) if names else unfold.across(table, time)


def _read_timed_headings(table: Table) -> None:
    """Take the times out of headings like "Wear at 100 h", which differ in nothing else.

    In "Wear 100" the number could be a unit's, so it is a time only if the layout is given.
    """
    marked, given = rf"{_NUMBER} ?{TIME_UNIT}(?![^\W_])", table.options.layout
    worded = [c for c in table.columns if table.grid.kind[c.head] == TEXT]
    for time in [marked, _NUMBER] if given else [marked]:
        pattern = re.compile(rf"(.*)({time})(.*)")
        found = {c: match for c in worded if (match := pattern.fullmatch(fold(c.name)[:100]))}
        alike = len({(match[1], match[3]) for match in found.values()}) == 1
        if alike and len(found) > 1 and (given or not any(c.timed for c in table.besides(*found))):
            for column, match in found.items():
                table.grid.reread(column.head, match[2])
            return


def _require_across(table: Table, time: Column, layout: str | None) -> None:
    """Refuse a table with no column of names, unless each column can be a unit."""
    if not (value := table.given("value_column")):
        logger.ask_for_readings(table, time)
    elif logger.is_log(table, time, value):
        return
    others = [c for c in table.besides(time) if c.is_numeric]
    others = [c for c in others if not (candidates.is_flag(c) or candidates.restates_stress(c))]
    others = [c for c in others if not candidates.same_for_all(c, time)]
    stacked = any(headings.is_group(c.name) or not c.is_numeric for c in table.columns)
    # A wide table may repeat a time by mistake, or have one group's rows under another's.
    wide = (table.key(time.codes).max() + 1) / len(table) > (0.5 if len(others) > 1 else 0.7)
    if layout == "long" or not (wide or (stacked and len(others) > 2)):
        raise candidates.ask_for_units(table, time)


def _side_by_side(columns: list[Column]) -> bool:
    """Say whether the readings stand in columns like "Rep 1" and "Rep 2", or "A" and "B"."""
    stems = [re.sub(r"\d+|\b[A-Z]$", "", c.name) for c in columns if c.name and c.is_numeric]
    return len(set(stems)) < len(stems)


def _without_header(table: Table) -> str:
    top = table.grid.rough[table.cells(table.columns)[0]]
    if len(top) == 3 and max(c.distinct for c in table.columns[:2]) <= len(table) / 2:
        columns = "`unit_column=`, `time_column=` and `value_column=`"
        raise ReadingsError(
            "The table has no header", f"give {columns} by position, counting from 1."
        )
    down, across = np.all(np.diff(top) > 0), np.all(np.diff(table.columns[0].rough) > 0)
    if down == across:
        raise ReadingsError("The table has no header to show where times are", _ASK_LAYOUT)
    return "down" if down else "across"


def _by_top_row(table: Table) -> str | None:
    """Tell across from down where the top row is numbers; None where it is names."""
    grid, first = table.grid, table.columns[0]
    top = np.array([c.head for c in table.columns if grid.kind[c.head] >= NUMBER], dtype=int)
    worded = [c for c in table.columns if grid.kind[c.head] < NUMBER]
    if not worded:
        return "down"
    if len(top) < 2 and worded != [first]:
        return None
    if worded[0] is not first:  # the units' names may come last
        named = any(headings.is_only_unit(c.name) for c in worded) or _marked_as_times(grid, top)
        return "down" if named and not any(c.timed for c in worded) else None
    if any(headings.is_time(c.name) for c in worded[1:]):
        return None
    if _marked_as_times(grid, first.codes):
        return "across"
    if first.share(TEXT) and not first.is_numeric:
        return "down"
    by_name = "across" if headings.is_time(first.name) else None
    by_name = by_name or ("down" if headings.is_unit(first.name) else None)
    if _marked_as_times(grid, top) and by_name != "across":
        return "down"
    axes = {"down": np.sort(grid.rough[top]), "across": np.sort(first.rough)}
    if by_name and (axes[by_name][0] == 0 or np.any(grid.unit[top] != "")):
        return by_name
    # Times start at 0, or at least do not count 1, 2, 3 as labels do.
    by_shape = [name for name, axis in axes.items() if not counts_up(axis)]
    if len(by_shape) == 1 and axes[by_shape[0]][0] == 0:
        return by_shape[0]  # the corner may name either axis
    if len(by_shape) != 1:
        by_shape = [name for name, axis in axes.items() if axis[0] == 0]
    votes = {by_name, by_shape[0] if len(by_shape) == 1 else None} - {None}
    if len(votes) != 1:
        raise ReadingsError("Times could be in the top row or the first column", _ASK_LAYOUT)
    return votes.pop()


def _marked_as_times(grid: Grid, codes: Ints) -> bool:
    codes = codes[codes > 0][:100]
    # "D1" and "S2" are units' names, where "1 d" and "2 s" are times.
    timed = all(re.fullmatch(TIME_UNIT, unit) for unit in grid.unit[codes])
    timed = timed and not any(re.match(r"[a-zA-Z][ _]?\d", grid.text(code)) for code in codes)
    return bool(codes.size and (timed or np.mean(grid.kind[codes] == DATE) > 0.5))
