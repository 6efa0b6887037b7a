"""From a table in any layout to a series, with a unit and a time for each cell of readings."""

from __future__ import annotations

import numpy as np

from gdt.lab.readings import candidates, groups, headings, logger, roles
from gdt.lab.readings.cells import NUMBER, fold
from gdt.lab.readings.options import ReadingsError, listing, short
from gdt.lab.readings.series import Series
from gdt.lab.readings.table import Column, Table, counts_up, filled, titles


def long(table: Table, names: Column | None, time: Column) -> Series:
    """Read a row for each reading. With no column of `names`, each row is a unit."""
    destructive = table.options.layout == "destructive"
    _name_rows(table, names)
    others = table.besides(names, time)
    if destructive:  # specimens 1 to 5 at each time are neither groups nor readings
        others = [c for c in others if not headings.counts_repeats(c.name)]
        others = [c for c in others if not headings.is_only_unit(c.name)]
    value = roles.value_column(table, time, others)
    others.remove(value)
    _pass_over(table, table.besides(names, time, value))
    if destructive and logger.is_log(table, time, value):
        raise ReadingsError(
            f"All rows at one time have the same {value}, as in a logger's export, "
            "so they are not different units",
            "leave out `layout=`.",
        )
    others = logger.collapse(table, time, [value], others)
    others = candidates.set_limits_aside(table, others, [value])
    groups.pool_columns(table, others, time)
    if destructive:
        _drop_copied_starts(table, time, value, others)
    groups.pool_names(table, table.labels)
    layout = "destructive, a unit to a row:" if destructive else f"long: units in {names},"
    layout += f" times in {time}, readings in {value}"
    return Series(table, [value], table.labels, table.unit[:, None], time.codes[:, None], layout)


def across(table: Table, time: Column) -> Series:
    """Read a column for each unit."""
    columns = roles.unit_columns(table, time)
    others = table.besides(time, *columns)
    _pass_over(table, others)
    if empty := [c for c in others if not c.distinct]:
        table.notes.append(f"Columns with no readings: {titles(empty)}.")
    labels = [c.name if table.has_header else str(n + 1) for n, c in enumerate(columns)]
    chosen = np.flatnonzero(groups.selected(table, labels))
    labels, columns = [labels[n] for n in chosen], [columns[n] for n in chosen]
    groups.pool_names(table, labels, columns)
    if len(set(labels)) < len(labels):
        names, counts = np.unique(labels, return_counts=True)
        twice = short(names[counts > 1][0])
        raise ReadingsError(f'Several columns are called "{twice}"; give each unit its own name.')
    groups.pool_columns(table, logger.collapse(table, time, columns, others), time)
    # The rows' own labels are those of pooled groups, each of which has all the columns.
    labels = [label + group for group in table.labels for label in labels]
    unit = table.unit[:, None] * len(columns) + np.arange(len(columns))
    layout = "wide, units across"
    if table.options.layout == "destructive":
        rows = zip(unit, table.grid.row_numbers[table.rows], strict=True)
        labels = [f"{labels[n]}, row {row}" for units, row in rows for n in units]
        layout, unit = "destructive, a unit to a cell", np.arange(unit.size).reshape(unit.shape)
    elif table.options.layout is None and all(map(headings.is_replicate, labels)):
        remedy = 'if each cell is one, give `layout="destructive"`.'
        table.notes.warn("Each column is taken as one unit", remedy)
    return Series(table, columns, labels, unit, time.codes[:, None], f"{layout}: times in {time}")


def down(table: Table, names: Column | None) -> Series:
    """Read a row for each unit."""
    grid = table.grid
    if not table.has_header:
        for column in table.columns:
            column.head = column.codes[0]
        table.keep(slice(1, None))
    for column in [c for c in table.columns if grid.missed[c.head]]:
        grid.reread(column.head, grid.text(column.head))  # a time may equal a `missing` number
    roles.read_times(table, np.array([c.head for c in table.besides(names)], dtype=int))
    columns = [c for c in table.besides(names) if grid.kind[c.head] >= NUMBER]
    if not columns or not len(table):
        cause = "The top row holds no times with readings under them"
        raise ReadingsError(cause, "check `layout=`.")
    others, times = table.besides(names, *columns), np.array([c.head for c in columns])
    for column in [c for c in others if c.is_numeric]:
        kinds = (headings.is_condition, headings.is_summary, headings.is_remark)
        explained = column.index < columns[0].index or any(kind(column.name) for kind in kinds)
        if not explained or headings.is_start(column.name):
            raise ReadingsError(f"{column} has readings, but its heading is not a time; type one.")
    if grid.unit[times[-1]] in ("t", "time") and counts_up(grid.rough[times]):
        table.notes.append(
            f"{columns[-1]} is taken as time {grid.rough[times[-1]]:g}; if the headings only "
            "count the inspections, type the times in their place."
        )
    if names and table.options.unit_column is None and names.is_numeric:
        roles.warn_if_measured(names, "the units' names")
    _name_rows(table, names)
    _pass_over(table, others)
    groups.pool_columns(table, candidates.set_limits_aside(table, others, columns), None)
    groups.pool_names(table, table.labels)
    named = f"units in {names}" if names else "units numbered in order"
    layout = f"wide, units down: times in the top row, {named}"
    return Series(table, columns, table.labels, table.unit[:, None], times, layout)


def _name_rows(table: Table, names: Column | None) -> None:
    """Say whose each row is, and drop the units that are not selected."""
    if names:
        labels, unit = _units_named(table, names)
    else:
        labels, unit = [str(n + 1) for n in range(len(table))], np.arange(len(table))
    chosen = groups.selected(table, labels)
    table.labels = [label for label, kept in zip(labels, chosen, strict=True) if kept]
    table.unit = (np.cumsum(chosen) - 1)[unit]
    table.keep(chosen[unit])


def _units_named(table: Table, names: Column) -> tuple[list[str], np.ndarray]:
    """Return the names in the order in which they come, and each row's place among them."""
    codes = names.codes
    if not codes.all():  # each name may be typed once, at the top of its unit's rows
        if not codes[0] or names.distinct < np.count_nonzero(codes):
            rows = listing(table.grid.row_numbers[table.rows[codes == 0]])
            raise ReadingsError(f"{names} names no unit in row {rows}; fill it in.")
        table.notes.append(f"Empty cells of {names} take the name above them.")
        codes = filled(codes)
    labels: list[str] = []
    known, place = dict[str, int](), np.empty(codes.max() + 1, dtype=np.intp)
    for code in dict.fromkeys(codes.tolist()):
        name = table.grid.name(code)
        place[code] = known.setdefault(fold(name), len(known))
        if len(known) > len(labels):
            labels.append(name)
    return labels, place[codes]


def _pass_over(table: Table, columns: list[Column]) -> None:
    """Note the columns that are not used."""
    columns = [c for c in columns if c.codes.any()]
    unheaded = [c for c in columns if c.position and not c.name and c.is_numeric]
    if unheaded and table.has_header:
        row = table.grid.row_numbers[table.rows[np.argmax(unheaded[0].codes > 0)]]
        raise ReadingsError(
            f"Row {row} has a number in {unheaded[0]}, which has no heading; add one, "
            "or look for a decimal comma that splits a cell."
        )
    if columns:
        table.notes.append(f"Columns not used: {titles(columns)}.")


def _drop_copied_starts(table: Table, time: Column, value: Column, others: list[Column]) -> None:
    """Drop the readings at time 0 that only repeat those of the first group under the others."""
    zero = time.rough == 0
    for key in (table.key(), *(c.codes for c in others)):
        sizes = np.unique(key[zero], return_counts=True)[1]
        if len(sizes) < 2 or np.ptp(sizes):
            continue
        levels = value.rough[zero]
        blocks = levels[np.lexsort((levels, key[zero]))].reshape(len(sizes), -1)
        if np.ptp(blocks[0]) > 0 and np.all(blocks == blocks[0]):
            table.keep(~zero | (key == key[zero][0]))
            table.notes.append(
                f"The same {sizes[0]:,} readings at time 0 stand under each of {len(sizes):,} "
                "groups, and are counted once."
            )
            return
