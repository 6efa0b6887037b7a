"""A rectangle of cells, in which each distinct cell is stored and parsed once."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gdt.lab.readings import cells
from gdt.lab.readings.cells import DATE, MISSED, NUMBER
from gdt.lab.readings.options import (
    CHOICES,
    MAX_CELLS,
    MAX_ROWS,
    Options,
    ReadingsError,
    listing,
    short,
    too_large,
)

Ints = NDArray[np.integer]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Grid:
    """The cells of a file or sheet, without its empty rows and columns.

    Attributes
    ----------
    form : str
        What kind of file they came from.
    codes : ndarray
        Rows by columns; each entry is a position in `contents`, and 0 is an empty cell.
    row_numbers, column_numbers : ndarray
        Where each row and column stands in the file, counted from 1.
    kind, unit, side : ndarray
        For each of `contents`: what it is, and any unit of measure or "<" typed with it.
    missed : ndarray
        For each of `contents`: whether `missing` says that, as a reading, it marks a missed one.
    """

    def __init__(self, rows: Iterable[Sequence[object]], form: str, options: Options) -> None:
        self.form, self.options = form, options
        self.contents = self._store(rows)
        size = len(self.contents)
        self.kind, self.side = np.zeros((2, size), dtype=np.int8)
        self.unit = np.full(size, "", dtype=object)
        self._meanings = np.empty((3, size))
        # Good enough to find the table by; `values` settles cells that have several meanings.
        self.rough = np.empty(size)
        missed = {cells.fold(mark) for mark in options.missing}
        numbers = {(c.first, c.side) for c in map(cells.parse, missed) if c.first == c.second}
        self.missed = np.zeros(size, dtype=bool)
        for code, content in enumerate(self.contents):
            cell = cells.parse(content)
            if missed and code:
                marked = cells.fold(self.text(code)) in missed or (cell.first, cell.side) in numbers
                self.missed[code] = marked
                cell = cells.Cell(MISSED) if marked and cell.first != 0 else cell  # 0 is a time too
            self._set(code, cell)

    def _set(self, code: int | np.integer, cell: cells.Cell) -> None:
        self.kind[code], first, second, self.unit[code], self.side[code], third = cell
        self._meanings[:, code] = first, second, third
        self.rough[code] = first if first == first else second if second == second else third

    def _store(self, rows: Iterable[Sequence[object]]) -> list[object]:
        known: dict[object, int] = {"": 0}
        flat, lengths, numbers = array("i"), array("i"), array("i")
        seen = width = 0
        for number, row in enumerate(rows, start=1):
            seen += len(row)
            if number > MAX_ROWS:
                raise too_large(f"The table has more than the limit of {MAX_ROWS:,} rows")
            if seen <= MAX_CELLS:
                codes = [known.setdefault(cell, len(known)) for cell in row]
                if not any(codes):
                    continue
                flat.extend(codes)
                lengths.append(len(codes))
                numbers.append(number)
                width = max(width, len(codes))
            if max(seen, width * len(lengths)) > MAX_CELLS:
                raise too_large(f"The table has more than the limit of {MAX_CELLS:,} cells")
        full = np.zeros((len(lengths), width), dtype=np.int32)
        full[np.arange(width) < np.asarray(lengths)[:, None]] = flat
        used = full.any(axis=0)
        self.codes: Ints = full[:, used]
        self.row_numbers: Ints = np.asarray(numbers)
        self.column_numbers: Ints = np.flatnonzero(used) + 1
        return list(known)

    def reread(self, code: int | np.integer, text: str) -> None:
        """Give a cell the meaning of `text`. Messages still show it as it was typed."""
        self._set(code, cells.parse(text))

    def unify(self, codes: Ints) -> Ints:
        """Give cells that can only mean the same, such as "5" and "5.00", the first one's code."""
        same, where = np.unique(codes, return_inverse=True)
        _, which, sharing = np.unique(self.rough[same], return_inverse=True, return_counts=True)
        first: dict[object, int] = {}
        for i in np.flatnonzero((sharing[which] > 1) & (self.kind[same] >= NUMBER)):
            code = same[i]
            # A date's impossible orders settle those of the others, so they tell it apart.
            absent = self.rough[code] if self.kind[code] == NUMBER else np.inf
            meanings = np.nan_to_num(self._meanings[:, code], nan=absent)
            key = (self.kind[code], self.unit[code], self.side[code], *meanings)
            same[i] = first.setdefault(key, code)
        return same[where].reshape(codes.shape)

    def text(self, code: int | np.integer) -> str:
        """Return a cell as it would be typed."""
        content = self.contents[code]
        return f"{content:.15g}" if isinstance(content, float) else str(content)

    def name(self, code: int | np.integer) -> str:
        """Return a cell as a name, in which "12.0" is "12"."""
        text = " ".join(self.text(code).split())
        whole = self.kind[code] == NUMBER and text.endswith((".0", ",0"))
        return text[:-2] if whole else text

    def shown(self, code: int | np.integer) -> str:
        """Return a cell for a message."""
        return short(self.text(code))

    def names(self, codes: Ints) -> str:
        """List cells as names, for a message."""
        return listing(codes, lambda code: short(self.name(code)))

    def values(self, codes: Ints) -> Floats:
        """Return the cells' numbers (or dates, in seconds), with NaN for the rest."""
        values, dates = self.rough[codes], self.kind[codes] == DATE
        doubtful = ~dates & (np.abs(self._meanings[0, codes] - self._meanings[1, codes]) > 0)
        if doubtful.any() and self._decimal_comma(codes, doubtful):
            values[doubtful] = self._meanings[1, codes[doubtful]]
        if dates.any():
            values[dates] = self._dates(codes[dates])
        return values

    def _decimal_comma(self, codes: Ints, doubtful: Mask) -> bool:
        """Settle the decimal mark by the cells that leave no doubt."""
        if self.options.decimal:
            return self.options.decimal == "comma"
        example = self.shown(codes[doubtful][0])
        comma, point = (np.isnan(row[self.kind == NUMBER]).any() for row in self._meanings[:2])
        if point != comma:
            return bool(comma)
        # Alone, 2.543 is a decimal. Beside 750, 1.000 may well be a thousand.
        if "," not in example and not comma and not np.any(self.rough[codes[~doubtful]] >= 100):
            return False
        raise ReadingsError(
            f"The mark in {example} could be a decimal mark or separate thousands",
            'give `decimal="point"` or `decimal="comma"`.',
        )

    def _dates(self, codes: Ints) -> Floats:
        """Settle the order of dates by their own column: those in a title are by another hand."""
        orders = dict(zip(CHOICES["date_order"], self._meanings[:, codes], strict=True))
        if chosen := self.options.date_order:
            if (wrong := codes[np.isnan(orders[chosen])]).size:
                cause = f"The date {self.shown(wrong[0])} is not in the order {chosen}"
                raise ReadingsError(cause, "correct it, or check `date_order=`.")
            return orders[chosen]
        valid = {name: dates for name, dates in orders.items() if not np.isnan(dates).any()}
        if not valid and not np.any(np.abs(orders["dmy"] - orders["mdy"]) > 0):
            return self.rough[codes]  # the orders are mixed, but each date shows its own
        # A short year comes last, if the rows are then better in order.
        if "ymd" in valid and any(_disorder(d) < _disorder(valid["ymd"]) for d in valid.values()):
            del valid["ymd"]
        dates, *rivals = (valid or orders).values()
        if all(np.ptp(rival - dates) == 0 for rival in rivals):
            return dates
        example = codes[np.argmax(np.any([rival != dates for rival in rivals], axis=0))]
        advice = " or ".join(f'`date_order="{name}"`' for name in valid or orders)
        raise ReadingsError(
            f"The date {self.shown(example)} does not show the order of day, month and year",
            f"give {advice}.",
        )


def _disorder(times: Floats) -> int:
    """Count the steps that go against the usual way of these times."""
    return int(min(np.sum(np.diff(times) < 0), np.sum(np.diff(times) > 0)))
