"""A logger's export, in which each reading is repeated on many rows."""

from __future__ import annotations

import numpy as np

from gdt.lab.readings import headings
from gdt.lab.readings.grid import Ints
from gdt.lab.readings.options import ReadingsError, count, short
from gdt.lab.readings.table import Column, Table, follows, titles


def collapse(
    table: Table, time: Column, values: list[Column], others: list[Column]
) -> list[Column]:
    """Keep one row for each unit and time, if its many rows repeat the readings in `values`.

    Return those of the `others` that are not the logger's own channels.
    """
    key = table.key(table.unit, time.codes)
    if not _repeated(key, values):
        return others
    others = [c for c in others if follows(c.codes, key)]
    table.keep(np.sort(np.unique(key, return_index=True)[1]))
    table.notes.append(
        f"Each reading is repeated, as in a logger's export: {count(len(key), 'row')} were "
        f"counted as {len(table):,}."
    )
    return others


def _repeated(key: Ints, values: list[Column]) -> bool:
    return len(key) > 2 * (key.max() + 1) and all(follows(c.codes, key) for c in values)


def is_log(table: Table, time: Column, value: Column) -> bool:
    """Say whether all the many rows at each time hold the same reading."""
    return value.distinct > 1 and _repeated(table.key(time.codes), [value])


def ask_for_readings(table: Table, time: Column) -> None:
    """Refuse to take a logger's channels for units."""
    times = time.distinct
    if len(table) <= 2 * times:
        return
    varied = [c for c in table.besides(time) if c.is_numeric and c.distinct > times / 2]
    varied = [c for c in varied if not (c.timed or headings.is_group(c.name))]
    steady = [c for c in varied if is_log(table, time, c)]
    named = [c for c in varied if headings.is_measure(c.name)]
    likely = [c for c in steady if c in named]
    if not steady or (named and not likely):  # then it is a load or a count that is steady
        return
    cause = f"Each {time} fills many rows, as in a logger's export, and only {titles(steady)}"
    cause += " can be read once in each"
    if likely:
        remedy = 'choose the readings, as with `value_column="{}"`.'
        raise ReadingsError(cause, remedy, short(likely[0].name))
    remedy = "if that is the reading, name it with `value_column=`."
    if rest := [c for c in varied if c not in steady]:
        remedy += " If the rows are different units, give `value_column=` one of {}."
    raise ReadingsError(cause, remedy, titles(rest))


def refuse_inner_clock(table: Table, time: Column, names: Column | None) -> None:
    """Refuse times that start again with each cycle or day of the same unit."""
    same = np.diff(table.key(names.codes) if names else table.key()) == 0
    back = same & (np.diff(time.rough) < 0)
    for column in [c for c in table.besides(time, names) if c.timed]:
        onward = same & (np.diff(column.rough) > 0)
        if 1 < back.sum() < same.sum() / 2 and np.array_equal(back, onward):
            raise ReadingsError(
                f"{time} starts again with each {column}, so it is not a unit's age",
                'give `time_column="{}"`.',
                short(column.name),
            )
