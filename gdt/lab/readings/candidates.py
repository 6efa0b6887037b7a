"""What a column's contents and name say of it, where several could be the readings or the units."""

from __future__ import annotations

import re

import numpy as np

from gdt.lab.readings import headings
from gdt.lab.readings.cells import DATE
from gdt.lab.readings.options import ReadingsError, listing, short
from gdt.lab.readings.table import Column, Table, follows, titles

_NEAR = 3  # a limit of failure is within this factor of the readings


def _could_name_a_unit(name: str) -> bool:
    return len(name) < 2 or bool(re.search(r"\d|[ _-]\w$", name)) or headings.is_unit(name)


def is_flag(column: Column) -> bool:
    """Say whether it only says yes or no, as 1 and 0, beside readings that have decimals."""
    named = _could_name_a_unit(column.name) or headings.is_measure(column.name)
    if named or set(np.unique(column.rough[column.codes > 0])) != {0, 1}:
        return False
    return any(np.any(c.rough % 1 > 0) for c in column.table.columns if not c.timed)


def restates_stress(column: Column) -> bool:
    """Say whether it has one entry for each level of stress, as kelvin has beside °C."""
    key = column.table.key()
    return column.distinct > 1 and key.max() + 1 <= len(key) / 2 and follows(column.codes, key)


def same_for_all(column: Column, time: Column) -> bool:
    """Say whether all the rows at one time agree in it, as they do in a running load."""
    key = column.table.key(time.codes)
    return key.max() + 1 <= len(key) / 2 and follows(column.codes, key)


def measured(table: Table, time: Column, *others: Column | None) -> list[Column]:
    """Return the columns that could hold readings of units, in order."""
    found = [c for c in table.besides(time, *others) if c.is_numeric and not c.share(DATE)]
    found = [c for c in found if not (is_flag(c) or restates_stress(c) or same_for_all(c, time))]
    return [c for c in found if not headings.is_condition(c.name)]


def unit_keys(table: Table, time: Column) -> list[Column]:
    """Return the columns whose entries each come once at a time, and at several times."""
    return [
        c
        for c in table.besides(time)
        if 1 < c.distinct <= len(table) / 2
        and c.codes.all()
        and not (c.timed or headings.is_group(c.name) or headings.is_replicate(c.name))
        and not (headings.is_value(c.name) or headings.is_limit(c.name))
        and table.key(c.codes, time.codes).max() + 1 == len(table)
    ]


def readings_by(key: Column, time: Column) -> list[Column]:
    """Return the columns that could be the readings, if `key` names the units."""
    return [c for c in measured(key.table, time, key) if not follows(c.codes, key.codes)]


def unit_by_contents(table: Table, time: Column) -> Column | None:
    """Find the units under an unfamiliar heading. Bare numbers could be a stress, and are not."""
    keys = [c for c in unit_keys(table, time) if not c.is_numeric or headings.is_place(c.name)]
    return keys[0] if len(keys) == 1 and len(readings_by(keys[0], time)) == 1 else None


def ask_for_units(table: Table, time: Column) -> ReadingsError:
    """Return the refusal of repeated times with no clear units, the likeliest remedy first."""
    keys = [c for c in unit_keys(table, time) if readings_by(c, time)]
    values = measured(table, time, *keys)
    named = [c for c in values if headings.is_measure(c.name)]
    cause = f"No column is clearly the units' names among {titles(table.columns)}"
    if len(named) == 1:
        cause += f". The readings look to be {named[0]}"
    elif len(values) > 1:
        cause += f". The readings could be {titles(values)}"
    broken = 'give `layout="destructive"` if each row is a different unit, read once.'
    conditions = any(c.is_numeric and headings.is_condition(c.name) for c in table.besides(time))
    stress = " Name a column of stress with `stress=`." * (conditions and not table.stresses)
    if keys:
        choices = " or ".join(['`unit_column="{}"`'] * len(keys[:3]))
        remedy = f"if the same units are read at each time, give {choices}. Otherwise {broken}"
        return ReadingsError(cause, remedy + stress, *(_called(c) for c in keys[:3]))
    return ReadingsError(
        cause,
        f"{broken} If units are read again, give `unit_column=` a column of their names, added if "
        f'need be, or `layout="across"` if each column is one.{stress}',
    )


def _called(column: Column) -> str:
    return short(column.name) or str(column.number)


def refuse_unlike_columns(table: Table, columns: list[Column]) -> None:
    """Refuse to take columns for units, where one is named as the reading and none as a unit."""
    named = [c for c in columns if headings.is_measure(c.name)]
    unlike = len(named) == 1 < len(columns) and not any(_could_name_a_unit(c.name) for c in columns)
    if unlike and table.options.layout is None:
        raise ReadingsError(
            f"{titles(columns)} look like different quantities, and not like units",
            'give `value_column="{}"` if that is the reading, or `layout="across"` if each '
            "column is a unit.",
            _called(named[0]),
        )


def set_limits_aside(table: Table, others: list[Column], readings: list[Column]) -> list[Column]:
    """Note any column that gives units their own limits of failure. Return the rest of `others`."""
    typical = np.nanmedian(table.grid.rough[table.cells(readings)]) if others else 0.0
    for column in others:
        if not (column.is_numeric and headings.is_limit(column.name) and column.distinct > 1):
            continue
        limits = np.unique(table.grid.values(column.codes))
        limits = limits[np.isfinite(limits)]
        # "Tmin" and "Tmax" may be a test's temperatures, unless they suit the readings.
        beyond = limits.max() < typical or limits.min() > typical
        near = typical / _NEAR < np.median(limits) < typical * _NEAR
        sure = headings.is_surely_limit(column.name) or (beyond and near)
        if sure and follows(column.codes, table.unit):
            table.limits = tuple(limits.tolist())
            table.notes.warn(
                f"{column} gives units their own limits ({listing(limits, '{:g}'.format)}), but "
                "one limit serves all units in a fit or a plan",
                "their wear is fitted together, and the life is that at the limit that you give.",
            )
            return [c for c in others if c is not column]
    return others
