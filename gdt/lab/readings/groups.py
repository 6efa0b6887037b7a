"""Choosing one group or some units, and refusing to pool groups unasked."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from gdt.lab.readings import candidates, headings
from gdt.lab.readings.cells import NUMBER, fold, parse
from gdt.lab.readings.grid import Ints, Mask
from gdt.lab.readings.options import ReadingsError, listing, short
from gdt.lab.readings.table import (
    STRESS_NEEDS_A_COLUMN,
    Column,
    Table,
    counts_up,
    filled,
    follows,
    pairs,
)

_RANGE = re.compile(r"(\D*)(\d+) ?[-–] ?\1?(\d+)")


def keep_group(table: Table) -> None:
    """Keep the rows that every condition in `where` accepts."""
    grid = table.grid
    for name, wanted in table.options.where:
        column = table.find(name, "where")
        codes, number = np.unique(column.codes), parse(wanted)
        same = [code for code in codes if fold(grid.name(code)) == fold(wanted)]
        if not same and number.kind == NUMBER and not number.unit:
            same = list(codes[grid.values(codes) == number.first])
        if not same:
            cause = f'{column} is never "{short(wanted)}"'
            raise ReadingsError(cause, "give `where=` one of {}.", grid.names(codes))
        kept = np.isin(column.codes, same)
        rows = f"{kept.sum():,} of {kept.size:,} rows"
        table.notes.append(f"Kept the {rows} where {column} is {short(wanted)}.")
        namesakes = np.setdiff1d(codes[np.isin(grid.rough[codes], grid.rough[same])], same)
        if namesakes.size:
            cause = f"Rows where {column} is {grid.names(namesakes)} were left out"
            table.notes.warn(cause, "if that is the same group, type it the same way.")
        levels = column.is_numeric and not set(grid.rough[codes]) <= {0, 1}
        if levels or headings.is_group(column.name):
            table.rejected.append((name, column, table.rows[~kept & (column.codes > 0)]))
        table.keep(kept)


def refuse_part_of_a_path(table: Table, time: Column, names: Column | None) -> None:
    """Refuse a `where` that leaves out an earlier step of the same units' test."""

    def moments(rows: Ints) -> np.ndarray:
        unit = names.at(rows) if names else 0
        found = np.unique(unit + 1j * table.grid.values(time.at(rows)))  # by unit, then time
        return found[np.isfinite(found)]

    for name, column, rows in table.rejected:
        if column is time or not rows.size or not (kept := moments(table.rows)).size:
            continue
        others = moments(rows)
        shared = np.isin(others, kept)
        # Namesakes under another stress are read at the same times, time 0 among them.
        if np.any(others.imag[shared] == 0) or shared.sum() > len(np.unique(others.real[shared])):
            continue
        after = np.searchsorted(kept, others).clip(max=len(kept) - 1)
        earlier = (kept[after].real == others.real) & (kept[after].imag > others.imag)
        if table.options.start == "first":
            earlier &= (after > 0) & (kept[after - 1].real == others.real)
        if np.any(earlier & (others.imag > 0)):
            raise ReadingsError(
                "The condition leaves out earlier readings of the same units, whose wear would "
                "then count as if it came under the level kept",
                'for a stepped stress, give `stress="{}"` in place of `where=`. Different units '
                "need different names.",
                short(name),
            )


def pool_columns(table: Table, columns: list[Column], time: Column | None) -> None:
    """Refuse unused columns that sort the rows into groups, unless pooling is asked for.

    Where pooled groups use the same names, as when each temperature has its own unit 1, the
    group is added to each unit's name.
    """
    grid, options, unit, settings = table.grid, table.options, table.unit, table.key()
    key = table.key(unit, time.codes) if time else table.key(unit)  # should differ from row to row
    for column in columns:
        codes, levels = column.codes, np.unique(column.codes)
        if column.distinct < 2:
            continue
        if follows(codes, settings):
            numbered = counts_up(np.sort(grid.rough[levels]))
            if column.is_numeric and not (numbered or _converts_a_stress(column)):
                remedy = "if it is a second one, name it with `stress=`."
                table.notes.warn(f"{column} changes with the stress", remedy)
            continue
        marks_time = column.timed or candidates.is_flag(column)
        if time and marks_time and candidates.same_for_all(column, time):
            continue
        noisy = options.noise not in (None, 0, "auto")
        if headings.is_replicate(column.name) and noisy and not options.pool:
            continue
        few = len(levels) <= len(codes) / 2
        splits = few and pairs(key, codes).max() + 1 >= 1.3 * (key.max() + 1)
        sorts = codes.all() and len(levels) < len(np.unique(unit)) and follows(codes, unit)
        apart = bool(splits or (sorts and not headings.is_remark(column.name)))
        if not (apart or headings.is_group(column.name)):
            continue
        found = grid.names(levels[levels > 0])
        if not options.pool:
            raise _unpooled(column, found, apart)
        table.notes.append(f"Pooled the groups of {column} ({found}).")
        if splits:
            before, table.unit = table.unit, pairs(table.unit, codes)
            first = np.unique(table.unit, return_index=True)[1]
            table.labels = [f"{table.labels[before[i]]} ({grid.name(codes[i])})" for i in first]


def _converts_a_stress(column: Column) -> bool:
    """Say whether it is a stress's temperature on another scale."""
    pairs = [(c.rough, column.rough) for c in column.table.stresses]
    return any(
        np.allclose(other, converted, atol=0.6)  # either may be rounded to a degree
        for celsius, other in [*pairs, *(pair[::-1] for pair in pairs)]
        for converted in (celsius + 273.15, 1.8 * celsius + 32)
    )


def _unpooled(column: Column, found: str, apart: bool) -> ReadingsError:
    """Return the refusal of groups. One can be chosen only if they are `apart`, not steps."""
    name, codes, stresses = (
        short(column.name) or str(column.number),
        column.codes,
        column.table.stresses,
    )
    remedy, values = "give `pool=True` if they wear alike.", []
    if apart:
        remedy = f'choose one with `where="{{}}"`, or {remedy}'
        values = [f"{name}={short(column.grid.name(codes[codes > 0].min()))}"]
    if headings.is_replicate(name):
        remedy = (
            'give `pool=True` if they are different units, or `noise="estimate"` if they are '
            "repeated readings of the same unit."
        )
        values = []
    elif column.is_numeric and len(stresses) < 2 and not headings.is_batch(name):
        also = " as well" if stresses else ""
        stress = f'if it is a stress, give `stress="{{}}"`{also}, and fit with `link=` and `use=`.'
        remedy, values = f"{stress} Otherwise {remedy}", [name, *values]
    return ReadingsError(f"{column} sorts the readings into groups ({found})", remedy, *values)


def pool_names(table: Table, labels: Sequence[str], columns: Sequence[Column] = ()) -> None:
    """Refuse groups that show in units' names, or in captions over the units' `columns`."""
    found = {f"{t} °C" for label in labels[:5000] if (t := headings.temperature_in(label))}
    found -= {f"{level:g} °C" for c in table.stresses for level in np.unique(c.rough)}
    if len(found) < 2 and columns:
        row = np.array([c.caption for c in table.columns])
        # A merged caption is stored in its first column only.
        captions = filled(row)[[c.position for c in columns]]
        captions = np.unique(captions[(captions > 0) & (captions != row[0])])
        found = {table.grid.name(code) for code in captions if len(captions) < len(columns)}
    if len(found) < 2 or table.schedule is not None:
        return
    if not table.options.pool:
        raise ReadingsError(
            f"The header or the names sort the units into groups ({listing(sorted(found))})",
            "choose one group's units with `select=`, or give `pool=True` if they wear alike. "
            + STRESS_NEEDS_A_COLUMN,
        )
    table.notes.append(f"Pooled the groups {listing(sorted(found))}.")


def selected(table: Table, labels: Sequence[str]) -> Mask:
    """Mark the units that `select` names, singly or in ranges of their numbers."""
    if not table.options.select:
        return np.ones(len(labels), dtype=bool)
    chosen = _named(labels, table.options.select)
    table.notes.append(f"Selected {chosen.sum():,} of the {chosen.size:,} units.")
    return chosen


def _named(labels: Sequence[str], select: Sequence[str]) -> Mask:
    """Mark the labels that any item names.

    Examples
    --------
    >>> _named(["R1", "R2", "R3", "R10"], ["1-2", "r10"]).tolist()
    [True, True, False, True]
    """
    names = np.array([fold(label) for label in labels], dtype=object)
    endings = [re.search(r"(\d{1,15})$", name) for name in names]
    numbers = np.array([int(match[1]) if match else -1 for match in endings])
    chosen = np.zeros(len(labels), dtype=bool)
    for item in map(fold, select):
        found = names == item
        if not found.any() and (
            span := _RANGE.fullmatch(f"{item}-{item}" if item.isdecimal() else item)
        ):
            found = (int(span[2]) <= numbers) & (numbers <= int(span[3]))
            found &= np.array([name.startswith(span[1]) for name in names])
        if not found.any():
            raise ReadingsError(
                f'No unit is called "{short(item)}"', "give `select=` from {}.", listing(labels)
            )
        chosen |= found
    return chosen
