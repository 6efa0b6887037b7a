"""Which columns hold the times, the units' names and the readings."""

from __future__ import annotations

import re

import numpy as np

from gdt.lab.readings import candidates, headings
from gdt.lab.readings.cells import DATE, NUMBER, TEXT, fold, parse
from gdt.lab.readings.grid import Ints
from gdt.lab.readings.options import ReadingsError
from gdt.lab.readings.table import Column, Table, counts_up, follows, pairs, titles

_BY_LEVEL = (
    "If the table gives the times at which units reached each level, put it in three columns: "
    "unit, time and reading."
)
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")


def time_column(table: Table, names: Column | None, layout: str | None) -> Column:
    """Find the column of times."""
    free, first = table.besides(names), table.columns[0]
    named = [c for c in free if c.timed]
    dated = [c for c in free if c.share(DATE) > 0.5]
    elapsed = [c for c in named if c.is_numeric and c not in dated]
    elapsed = [c for c in elapsed if not headings.is_value(c.name)] or elapsed
    clocks = [c for c in named if ":" in table.grid.text(c.codes[0]) and c not in dated]
    if clocks and not elapsed:
        remedy = "give elapsed time as a number, or the date and the time in one cell."
        raise ReadingsError(f"{clocks[0]} holds times of day", remedy)
    usage = [c for c in free if headings.is_usage(c.name) and c.is_numeric]
    usage = [c for c in usage if c is first or c.distinct < len(table)]
    found = elapsed or dated or ([] if named else usage)
    if len(table.columns) == 3 and not dated:
        # Of "Dose" and "Response time", the times are those that the units share.
        shared = [c for c in {*elapsed, *usage} if c.distinct <= len(table) / 2]
        found = shared if len(shared) == 1 else found
    if len(found) > 1:
        raise ReadingsError(f"The times could be {titles(found)}", "choose with `time_column=`.")
    if found:
        return found[0]
    if named and not any(c.distinct for c in named):
        raise ReadingsError(f"{named[0]} is empty; fill in the times.")
    rises, measured = np.all(np.diff(first.rough) > 0), headings.is_measure(first.name)
    if not measured and (
        layout == "across" or (rises and first in free and _could_be_times(table))
    ):
        return first
    if sum(bool(re.search(r"\d", c.name)) for c in table.columns) > 2:
        hint = '(or `layout="down"` if the numbers in the headings are the times).'
    else:
        hint = "(and for a row for each reading, `unit_column=` and `value_column=`)."
    hint += f" {_BY_LEVEL}" if measured and rises else ""
    cause = f"No column is clearly the times among {titles(table.columns)}"
    raise ReadingsError(cause, f"give `time_column=` {hint}")


def _could_be_times(table: Table) -> bool:
    """Rule out a first column that names or counts rows, or is one of the units."""
    names = [c.name for c in table.columns[:3]]
    stems = {re.sub(r"\d+", "", name) for name in names[:2]}
    if headings.is_unit(names[0]) or headings.is_value(names[0]) or len(stems) < 2:
        return False
    lettered = [name.upper() for name in names] == ["A", "B", "C"]
    return not lettered and not counts_up(table.columns[0].rough)


def warn_if_measured(column: Column, role: str) -> None:
    """Warn that a column which is named like the wear has another part."""
    if headings.is_measure(column.name) and not headings.is_unit(column.name):
        note = f"{column} is taken as {role}, but is named like a reading. {_BY_LEVEL}"
        column.table.notes.warn(note)


def read_times(table: Table, codes: Ints) -> None:
    """Among these times, read "Initial" as 0 and 20240331 as a date."""
    grid, codes = table.grid, np.unique(codes)
    numbers = codes[grid.kind[codes] == NUMBER]
    if numbers.size and np.all(grid.rough[numbers] > 19e6):
        parts = [_COMPACT_DATE.fullmatch(grid.name(code)) for code in numbers]
        dates = ["-".join(match.groups()) if match else "" for match in parts]
        if all(parse(text).kind == DATE for text in dates):
            for code, text in zip(numbers, dates, strict=True):
                grid.reread(code, text)
            return
    if numbers.size and np.all(grid.rough[numbers] > 0):
        for code in codes[grid.kind[codes] == TEXT]:
            if headings.is_time_zero(grid.text(code)):
                grid.reread(code, "0")
                table.notes.append(f'"{grid.shown(code)}" is taken as time 0.')


def read_time_column(time: Column) -> None:
    """Read its times, and refuse dates that a spreadsheet has turned into days since 1900."""
    read_times(time.table, time.codes)
    serial = "date" in fold(time.name) and np.all((time.rough > 20_000) & (time.rough < 80_000))
    if serial and time.table.options.start != "first":
        raise ReadingsError(
            f"{time} holds a spreadsheet's day numbers, such as {time.rough[0]:g}",
            'format them as dates, or give `start="first"` to count days from each unit\'s first'
            " reading.",
        )


def repeats(time: Column) -> bool:
    """Say whether times come again and again, as in a table with a row for each reading."""
    return time.distinct <= 0.7 * len(time.table)


def unit_column(table: Table, time: Column) -> Column | None:
    """Find the column of units' names, if the table has a row for each reading."""
    again, others = repeats(time), table.besides(time)
    free = [
        c
        for c in others
        if c.codes.any()
        and (not np.any(c.rough % 1 > 0) or (again and headings.is_only_unit(c.name)))
    ]
    numeric = {c for c in others if c.is_numeric}
    named = [c for c in free if headings.is_unit_heading(c.name)]
    named = [c for c in named if not (c in numeric and _holds_readings(c))]
    varied = [c for c in named if c.distinct > 1]
    # A column "ID" may only count the rows, and a column "Unit" may only say "mm".
    shared = [c for c in varied if c.distinct < len(table)]
    if shared and (again or len(varied) == 1 or shared[0] not in numeric):
        return max(shared, key=lambda c: c.distinct)
    if (named and len(numeric - {named[0]}) == 1) or (varied and again):
        return (varied or named)[0]
    texts = [c for c in free if c not in numeric and not headings.is_group(c.name)]
    texts = [c for c in texts if c.codes.all() and c.distinct > 1]
    readings = [c for c in numeric if not headings.is_group(c.name)]
    if len(texts) == 1 and len(readings) <= 1:
        return texts[0]
    batches = [c for c in free if headings.is_batch(c.name)]
    assays = [c for c in readings if not headings.is_replicate(c.name)]
    if again and len(batches) == len(assays) == 1:
        return batches[0]  # a stability study follows each batch as a unit
    if not again:
        return None
    numbered = [c for c in readings if len(readings) == 2 and c in free and _numbers_units(c, time)]
    return numbered[0] if len(numbered) == 1 else candidates.unit_by_contents(table, time)


def _holds_readings(column: Column) -> bool:
    """Say whether whole numbers under a name like "LED lumens" are readings, and not names."""
    name, levels = column.name, np.unique(column.rough)
    scattered = len(levels) > len(column.table) / 2 and np.median(np.diff(levels, prepend=0)) > 1
    return headings.is_value(name) or bool(scattered and not headings.is_only_unit(name))


def _numbers_units(column: Column, time: Column) -> bool:
    """Say whether a column holds consecutive numbers, each of which comes once at each time."""
    if headings.is_value(column.name) or headings.is_replicate(column.name):
        return False
    consecutive = np.all(np.diff(np.unique(column.rough)) == 1)
    return bool(consecutive and pairs(column.codes, time.codes).max() + 1 == len(column.table))


def row_names(table: Table) -> Column | None:
    """Find the column of units' names, if the table has a row for each unit."""
    worded = [c for c in table.columns if table.has_header and table.grid.kind[c.head] < NUMBER]
    if named := [c for c in worded if headings.is_unit(c.name)]:
        return max(named, key=lambda c: c.distinct)
    first = table.columns[0]
    return first if first in worded and not headings.is_group(first.name) else None


def value_column(table: Table, time: Column, others: list[Column]) -> Column:
    """Find the readings among `others`, if the table has a row for each reading."""
    if value := table.given("value_column"):
        if value not in others:
            raise ReadingsError(f"{value} has two parts", "check `value_column=`.")
        return value
    found = [c for c in others if c.is_numeric and not c.share(DATE)]
    found = [c for c in found if c.name or not table.has_header]
    if len(table.labels) < len(table):
        found = [c for c in found if not follows(c.codes, table.unit)] or found
    else:
        few = [c for c in found if c.distinct <= len(table) / 2]
        found = [c for c in found if not (c in few and headings.is_group(c.name))] or found
    found = [c for c in found if not counts_up(c.rough)] or found
    found = [c for c in found if not headings.counts_repeats(c.name)] or found
    found = [
        c for c in found if not (candidates.is_flag(c) or candidates.restates_stress(c))
    ] or found
    if len(table.labels) > 1:
        found = [c for c in found if not candidates.same_for_all(c, time)] or found
    if any(headings.is_value(c.name) for c in found):
        found = [c for c in found if headings.is_value(c.name) or _rivals_a_value(c)]
    if len(found) > 1:
        raise ReadingsError(
            f"The readings could be {titles(found)}", "choose with `value_column=`."
        )
    if found:
        return found[0]
    if empty := [c for c in others if not c.distinct]:
        raise ReadingsError(f"{titles(empty)} is empty; fill in the readings.")
    cause = f"No column of numbers is left for the readings among {titles(table.columns)}"
    raise ReadingsError(cause, "add one, or give `value_column=`.")


def _rivals_a_value(column: Column) -> bool:
    """Say whether it is named as a size, as "Thickness" is beside "Noise level"."""
    bare = re.sub(r"[(\[].*|[ _](?:mm|um|μm|inch)$", "", column.name)
    return headings.is_measure(bare) and not headings.is_limit(bare)


def unit_columns(table: Table, time: Column) -> list[Column]:
    """Find the readings, if the table has a column for each unit."""
    bare, clocks = not table.has_header, _further_times(table, time)
    # Beside readings with decimals, 1, 2, 3, 4 counts the inspections.
    measured = (
        len(table) > 3 and np.mean(table.grid.rough[table.cells(table.columns)] % 1 > 0) > 0.25
    )

    def is_a_unit(column: Column) -> bool:
        name = column.name
        if not (name or bare) or headings.is_summary(name) or headings.is_remark(name):
            return False
        if column in clocks or (column.timed and not headings.is_value(name)):
            return False
        if not bare and (candidates.is_flag(column) or candidates.restates_stress(column)):
            return False
        like_unit = bare or len(name) < 2 or headings.is_unit(name) or re.search(r"\d", name)
        if (column.index < time.index or (measured and not like_unit)) and counts_up(column.rough):
            return False
        # A failed unit's column may be mostly words, which are then named and not passed over.
        return column.share(NUMBER) > 0 and not headings.is_condition(name)

    if value := table.given("value_column"):
        return [value]
    if not (columns := list(filter(is_a_unit, table.besides(time)))):
        raise ReadingsError(f"No column of readings stands beside {time}; add one.")
    candidates.refuse_unlike_columns(table, columns)
    return columns


def _further_times(table: Table, time: Column) -> list[Column]:
    """Return the other columns of times, where each unit has one. They must agree."""
    stems = {c: re.sub(r"[\d\W_]+", "", fold(c.name)) for c in table.columns}
    twins = [c for c in table.besides(time) if stems[c] == stems[time]]
    places = {c.position for c in [time, *twins]}
    # Units T1, T2, ... stand side by side, where times have readings between them.
    if not headings.is_time(stems[time]) or any(c.position - 1 in places for c in twins):
        return []
    for column in twins:
        theirs, ours = table.grid.unify(table.cells([column, time])).T
        if np.any((theirs > 0) & (theirs != ours)):
            raise ReadingsError(
                f"Column {column.number} has times of its own; put the readings under one "
                "another in three columns: unit, time and reading."
            )
    return twins
