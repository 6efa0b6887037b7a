"""Rows from a text file: its encoding and its separator."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from gdt.errors import say
from gdt.lab.readings.cells import NUMBER, holds_numbers, parse
from gdt.lab.readings.options import MAX_CELLS, ReadingsError, too_large

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Code fences, ruled lines, Excel's hint and DOS's end-of-file mark.
_DECORATION = re.compile(r"\s*(?:```.*|[-=+|: ]{3,}|\"?sep=.\"?|\x1a)\s*")


def text_rows(data: bytes, encoding: str | None) -> tuple[Iterator[list[str]], str]:
    """Return the rows of a delimited file, and a description of its form."""
    text, encoding = _decode(data, encoding)
    sample = [line[:2000] for line in islice(_lines(text[:2_000_000]), 300)]
    separator = max(_SEPARATORS, key=lambda mark: _score(sample, mark))
    if text.count(separator) > MAX_CELLS and separator != " ":
        raise too_large(f"The table has more than the limit of {MAX_CELLS:,} cells")
    rows = _aligned(text) if separator == " " else _split(_lines(text), separator)
    return rows, say("text separated by {}, {}", _SEPARATORS[separator], encoding)


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    name = encoding or next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if name is None and head.count(0) > len(head) / 4:
        name = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, name = data.decode(name or "utf-8"), name or "utf-8"
    except LookupError:
        raise ReadingsError(f"{name!r} is not an encoding", 'try `encoding="cp1252"`.') from None
    except UnicodeError:
        if name:
            raise ReadingsError(f"The file is not {name} text", "give its `encoding=`.") from None
        # Digits and separators are the same in every code page, so only names can come out wrong.
        text = data.decode("cp1252", errors="backslashreplace")
        name = say("taken as cp1252 (if names look wrong, give `encoding=`)")
    if re.search("[\x00-\x08]", text):
        raise ReadingsError("The file is neither text nor a workbook; save it as CSV or xlsx.")
    return text.replace("\ufeff", "").replace("\u200b", ""), name


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes for each character.
    stream = io.BytesIO(text.encode("utf-8", errors="replace"))
    for line in io.TextIOWrapper(stream, encoding="utf-8"):
        yield "\n" if _DECORATION.fullmatch(line[:500]) else line


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    last = 0
    try:
        for row in reader:
            if reader.line_num > last + 1 and any(cell.count(separator) > 2 for cell in row):
                raise csv.Error
            yield [cell.strip() for cell in row]
            yield from [[]] * (reader.line_num - last - 1)  # keeps row numbers equal to lines
            last = reader.line_num
    except csv.Error:
        raise ReadingsError(
            f"Row {last + 1} has a quotation mark that is not closed, or a very long cell; mend it."
        ) from None


def _score(sample: list[str], separator: str) -> tuple[int, int]:
    """Count the lines that this separator splits into two numbers or more, and splits at all."""
    rows = [next(csv.reader([line.strip()], delimiter=separator), []) for line in sample]
    numeric = sum(holds_numbers(map(str.strip, row[:60])) for row in rows)
    # A date with a time of day, or a name with a number, also splits at a space.
    return numeric - (separator == " "), sum(len(row) > 1 for row in rows) * (separator != " ")


def _aligned(text: str) -> Iterator[list[str]]:
    """Split at runs of spaces, where an empty cell cannot be seen and so cannot be allowed."""

    def split(line: str) -> list[str]:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]

    whole_lines = islice(_lines(text), 300)
    widths = Counter(len(row) for row in map(split, whole_lines) if holds_numbers(row[:60]))
    width = widths.most_common(1)[0][0] if widths else 0
    begun = False
    for number, line in enumerate(_lines(text), start=1):
        row = split(line)
        if len(row) != width and len(wide := re.split(r"\s{2,}", line.strip())) == width:
            row = wide
        if len(row) != width and row and parse(row[-1]).kind >= NUMBER:
            if begun or all(parse(cell).kind >= NUMBER for cell in row):
                raise ReadingsError(
                    f"Row {number} has {len(row)} cells where most have {width}, and spaces do "
                    "not show which is missing; type NA for a missed reading."
                )
            row = [line.strip()]
        begun = begun or (len(row) == width and holds_numbers(row[:60]))
        yield row
