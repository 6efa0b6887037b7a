"""Where the table is in a grid: its header, its body, and the titles and totals around them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from gdt.lab.readings import headings
from gdt.lab.readings.cells import EMPTY, MISSED, NUMBER, TEXT, fold
from gdt.lab.readings.grid import Floats, Grid, Ints, Mask
from gdt.lab.readings.options import Notes, ReadingsError, listing, short

STRESS_NEEDS_A_COLUMN = (
    "A stress that is in captions or in the units' names needs a column of its own: give each "
    "unit a row, type its level beside it, and name that column with `stress=`."
)


class Column:
    """One column of a table. In a message it shows as its name in quotes, or as "column 3"."""

    position: int  # among the table's columns, from 0
    timed: bool  # whether it is named as a column of times

    def __init__(self, table: Table, index: int, head: int, caption: int) -> None:
        self.table, self.grid, self.index = table, table.grid, index
        self.head, self.caption = head, caption  # its cell in the header, and the one above that
        self.name, self.number = self.grid.name(head), int(self.grid.column_numbers[index])

    def __str__(self) -> str:
        return f'"{short(self.name)}"' if self.name else f"column {self.number}"

    def at(self, rows: Ints) -> Ints:
        """Return its cells in these rows of the grid."""
        return self.grid.codes[rows, self.index]

    @property
    def codes(self) -> Ints:
        """Its cells in the table's rows."""
        return self.at(self.table.rows)

    @property
    def rough(self) -> Floats:
        """Their numbers, before any doubt about decimal marks or dates is settled."""
        return self.grid.rough[self.codes]

    @property
    def distinct(self) -> int:
        """How many different entries it has."""
        return int(np.count_nonzero(np.unique(self.codes)))

    @property
    def is_numeric(self) -> bool:
        """Whether it holds numbers or dates, apart from slips."""
        kinds = self.grid.kind[self.codes]
        return bool(np.sum(kinds >= NUMBER) >= max(np.sum(kinds == TEXT), 1))

    def unify(self) -> None:
        """Make one entry of each number, however it is typed. Names like 1.1 and 1.10 differ."""
        self.grid.codes[self.table.rows, self.index] = self.grid.unify(self.codes)

    def share(self, kind: int) -> float:
        """Return the share of its cells that are of this kind."""
        return float(np.mean(self.grid.kind[self.codes] == kind))


class Table:
    """The rows and columns of a grid that hold the test, and what is known of them so far."""

    def __init__(self, grid: Grid, rows: Ints, head: Ints, captions: Ints) -> None:
        self.grid, self.options, self.notes = grid, grid.options, Notes()
        self.rows = rows  # their positions in the grid
        self.labels = [""]
        self.unit: Ints = np.zeros(len(rows), dtype=np.intp)  # each row's position in `labels`
        self.rejected: list[tuple[str, Column, Ints]] = []  # each `where`, and the rows it left out
        # Columns that are set aside, and play no part in the layout.
        self.removed: list[Column] = []
        self.stresses: dict[Column, str] = {}
        self.censoring: list[Column] = []
        self.groups: Column | None = None  # a schedule sheet's column of them
        self.limits: tuple[float, ...] = ()  # of failure, where units have their own
        self.schedule: dict[str, Any] | None = None  # a schedule sheet's link, use and stress_on
        self.is_sheet = False  # whether it is a schedule sheet, of any version
        self.time_unit: str | None = None  # as a heading names it
        used = np.flatnonzero(grid.codes[rows].any(axis=0) | (head > 0)).tolist()
        self._arrange([Column(self, i, head[i], captions[i]) for i in used])
        for column in [c for c in self.columns if headings.is_level(c.name)]:
            column.unify()

    def __len__(self) -> int:
        return len(self.rows)

    def _arrange(self, columns: list[Column]) -> None:
        self.columns, self.has_header = columns, any(c.name for c in columns)
        for position, timed in enumerate(headings.which_are_times([c.name for c in columns])):
            columns[position].position, columns[position].timed = position, timed

    def besides(self, *columns: Column | None) -> list[Column]:
        """Return the other columns."""
        taken = set(columns)
        return [c for c in self.columns if c not in taken]

    def cells(self, columns: list[Column]) -> Ints:
        """Return these columns' cells side by side."""
        return self.grid.codes[self.rows[:, None], [c.index for c in columns]]

    def find(self, wanted: str | int, option: str) -> Column:
        """Return the column with this name or, failing that, this position from 1."""
        found = [c for c in self.columns if _letters(c.name) == _letters(wanted)]
        if not found and str(wanted).isdecimal():
            found = [c for c in self.columns if c.number == int(wanted)]
        found = found or [c for c in self.columns if _stem(c.name) == _letters(wanted)]
        if not found and any(_stem(c.name) == _stem(str(wanted)) for c in self.removed):
            cause = f'"{short(wanted)}" holds a stress, a group or marks of censoring'
            raise ReadingsError(cause, f"give `{option}=` another column.")
        if len(found) != 1:
            more = f" {STRESS_NEEDS_A_COLUMN}" if option == "stress" and not found else ""
            raise ReadingsError(
                f'{"Several columns are" if found else "No column is"} called "{short(wanted)}"',
                f"give `{option}=` a column's position or one of {{}}.{more}",
                titles(self.columns),
            )
        return found[0]

    def given(self, option: str) -> Column | None:
        """Return the column that an option names, if it was given."""
        wanted = getattr(self.options, option)
        return None if wanted is None else self.find(wanted, option)

    def keep(self, kept: Mask | Ints | slice) -> None:
        """Keep only these rows."""
        self.rows, self.unit = self.rows[kept], self.unit[kept]

    def remove(self, columns: list[Column]) -> None:
        """Set these columns aside."""
        self.removed = columns
        self._arrange(self.besides(*columns))
        if len(self.columns) < 2:
            cause = "No times and readings are left beside the stress or the censoring"
            raise ReadingsError(cause, "add them, or check `stress=`.")

    def key(self, *entries: Ints) -> Ints:
        """Number each row's combination of these entries and of the stresses."""
        alike = np.zeros(len(self), dtype=np.intp)
        return reduce(pairs, [*entries, *(c.codes for c in self.stresses)], alike)


def titles(columns: Sequence[Column]) -> str:
    """Name several columns in a message."""
    return listing(columns, str)


def pairs(first: Ints, second: Ints) -> Ints:
    """Number the distinct pairs of two columns from 0."""
    return np.unique(first.astype(np.int64) * (second.max() + 1) + second, return_inverse=True)[1]


def follows(codes: Ints, key: Ints) -> bool:
    """Say whether rows with the same `key` always have the same entry."""
    return bool(pairs(key, codes).max() + 1 == len(np.unique(key)))


def filled(codes: Ints) -> Ints:
    """Give each empty cell the entry before it."""
    return codes[np.maximum.accumulate(np.where(codes > 0, np.arange(len(codes)), 0))]


def counts_up(values: Floats) -> bool:
    """Say whether these are 1, 2, 3, ... or 0, 1, 2, ..., as labels often are."""
    return values.size > 1 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _stem(name: str) -> str:
    """Return "weight" for "Weight (g)", and "unit" for a schedule's "broken unit"."""
    return _letters(re.sub(r"^broken |[(\[].*", "", name))


def _letters(name: str | int) -> str:
    return fold(name).replace(" ", "").replace("_", "")


def find_table(grid: Grid) -> Table:
    """Find the header and the rows of data, and note what is passed over."""
    kinds = grid.kind[grid.codes]
    values = (kinds >= NUMBER).sum(axis=1)
    if not np.any(values >= 2):
        raise ReadingsError(
            "No row holds both a time and a reading as numbers; give a table with both filled in."
            if grid.codes.size
            else "The file is empty; give a table of times and readings."
        )
    full = kinds[values >= 2]
    numeric = (full >= NUMBER).sum(axis=0) > (full == TEXT).sum(axis=0)
    is_data = (values >= 2) & (values > ((kinds == TEXT) & numeric).sum(axis=1))
    header, first = _top(grid, is_data if is_data.any() else values >= 2, numeric)

    rows = np.arange(first, len(kinds))
    wordy = (values[rows] == 0) & ~np.any(kinds[rows] == MISSED, axis=1)
    wordy |= (values[rows] == 0) & (kinds[rows, 0] != TEXT)
    # Under the header they are units of measure, and at the foot remarks.
    outside = np.logical_and.accumulate(wordy) | np.logical_and.accumulate(wordy[::-1])[::-1]
    lead = grid.codes[rows, np.argmax(kinds[rows] != EMPTY, axis=1)]
    texts = np.unique(lead[grid.kind[lead] == TEXT])
    remarks = np.isin(lead, [c for c in texts if grid.text(c).startswith("#")]) & wordy
    outside |= remarks | np.isin(lead, [c for c in texts if headings.is_summary(grid.text(c))])
    head = grid.codes[header] if header is not None else np.zeros_like(grid.codes[0])
    breaks = rows[~outside & (wordy | np.all(grid.codes[rows] == head, axis=1))]
    if breaks.size:
        text = grid.shown(lead[breaks[0] - first])
        raise ReadingsError(
            f'Row {grid.row_numbers[breaks[0]]} ("{text}") breaks the table in two; remove it, '
            "or put each group in a file of its own."
        )
    body = rows[~outside]
    if body.size == 0:
        raise ReadingsError("No rows of readings follow the header", "check `header_row=`.")

    top = first if header is None else header
    passed = np.concatenate([np.arange(top), rows[outside]])
    comments = [values[r] == 0 and grid.text(grid.codes[r, 0]).startswith("#") for r in passed]
    passed = passed[~np.array(comments, dtype=bool)]
    captioned = top and grid.row_numbers[top] - grid.row_numbers[top - 1] == 1
    table = Table(grid, body, head, grid.codes[top - 1] if captioned else 0 * head)

    def describe(row: int) -> str:
        codes = grid.codes[row]
        return f'{grid.row_numbers[row]} ("{short(grid.text(codes[codes > 0][0]), 20)}")'

    if passed.size:
        table.notes.append(f"Rows passed over as titles or totals: {listing(passed, describe)}.")
    return table


def _top(grid: Grid, is_data: Mask, numeric: Mask) -> tuple[int | None, int]:
    """Return the header's row, if there is one, and the first row after it."""
    if (asked := grid.options.header_row) is not None:
        if asked == 0:
            return None, 0
        if asked not in grid.row_numbers:
            raise ReadingsError(f"Row {asked} is empty", "give `header_row=` the row of the names.")
        row = int(np.searchsorted(grid.row_numbers, asked))
        return row, row + 1

    # A line of export details may hold two numbers too, but does not reach across the table.
    reach = (grid.codes > 0)[:, numeric].sum(axis=1)
    spans = reach >= 0.75 * np.median(reach[is_data])
    first = int(np.argmax(is_data & spans))
    lead = int(np.argmax(grid.codes[first:].any(axis=0)))
    needed = numeric & (np.arange(len(numeric)) != lead)

    def merit(row: int) -> tuple[int, int, int]:
        codes = np.unique(grid.codes[row])
        names = [grid.text(code) for code in codes[grid.kind[codes] >= TEXT]]
        roles = (headings.is_time, headings.is_unit, headings.is_value)
        known = sum(any(role(name) for name in names[:50]) for role in roles)
        texts = int(np.sum(grid.kind[codes] == TEXT))
        return texts, known, row

    covering = [
        row
        for row in range(max(first - 50, 0), first)
        if not is_data[row] and np.sum(grid.codes[row, needed] > 0) >= max(0.6 * needed.sum(), 1)
    ]
    best = max(covering, key=merit, default=None)
    corner = grid.codes[first, lead]
    # A header of times or of numbered units looks like data, apart from its corner.
    may_head = grid.kind[corner] < NUMBER and (
        corner == 0 or corner not in grid.codes[first + 1 :, lead] or not _repeats(grid, lead)
    )
    if best is not None and merit(best)[0] > 0:
        names = grid.codes[best, needed]
        captions = len(np.unique(names)) < len(names) or headings.is_time(grid.text(corner))
        if not (may_head and captions):
            return best, best + 1
    end = grid.codes[first, -1]  # the corner, where the units' names come last
    if may_head or (
        headings.is_only_unit(grid.text(end)) and end not in grid.codes[first + 1 :, -1]
    ):
        return first, first + 1
    while first and is_data[first - 1] and grid.kind[grid.codes[first - 1, lead]] >= NUMBER:
        first -= 1
    return None, first


def _repeats(grid: Grid, column: int) -> bool:
    """Say whether most entries of a column come more than once, as names do in a long table."""
    return len(np.unique(grid.codes[:, column])) <= 0.5 * len(grid.codes)
