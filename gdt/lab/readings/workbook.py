"""Rows from the sheets of a workbook, with its size checked before it is unpacked."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any
from xml.parsers import expat

from gdt.lab.readings.cells import fold, holds_numbers
from gdt.lab.readings.options import (
    MAX_CELLS,
    MAX_FILE_BYTES,
    ReadingsError,
    listing,
    short,
    too_large,
)

XLS, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
MAX_UNPACKED_BYTES = 250_000_000
# Styles and the like are parsed whole, at many times their size; sheets are streamed.
MAX_STRUCTURE_BYTES = 10_000_000
MAX_PACKING_RATIO = 100
_TOO_MANY = f"The workbook has more than the limit of {MAX_CELLS:,} cells"

Sheets = dict[str, Callable[[], Iterable[Any]]]


def workbook_rows(data: bytes, sheet: str | int | None) -> tuple[Iterator[list[object]], str]:
    """Return the rows of the chosen sheet, or of the only one with a table, and its name."""
    with _unless_damaged():
        sheets = _sheets(data)
    title = _only_table(sheets) if sheet is None else _named(list(sheets), sheet)
    return _rows(sheets, title), f'workbook, sheet "{short(title)}"'


def _sheets(data: bytes) -> Sheets:
    if data.startswith(XLS):
        return _xls_or_ods_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_size(archive.infolist(), len(data))
    if "content.xml" in archive.namelist():
        _OdsExtent().check(archive)
        return _xls_or_ods_sheets(data)
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the declared ones may be wrong, or vast
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _xls_or_ods_sheets(data: bytes) -> Sheets:
    """Calamine reads a sheet whole, where openpyxl streams an xlsx."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        raise ReadingsError("The workbook is locked; save it without a password.") from None
    sheets = [each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    return {sheet.name: partial(_whole_sheet, book, sheet.name) for sheet in sheets}


def _whole_sheet(book: Any, name: str) -> Iterator[list[object]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
        raise too_large(_TOO_MANY)
    for row in sheet.to_python(skip_empty_area=False):
        yield [float(cell) if type(cell) is int else cell for cell in row]


@contextmanager
def _unless_damaged() -> Iterator[None]:
    try:
        yield
    except (ReadingsError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a damaged workbook fails in many ways, a Rust panic included
        raise ReadingsError(
            "The file is damaged, or not an xlsx, xls or ods workbook; save it as xlsx or CSV."
        ) from error


def _check_size(parts: list[zipfile.ZipInfo], packed: int) -> None:
    # zipfile stops at a part's declared size, so a false one cannot get past this check.
    total = sum(part.file_size for part in parts)
    structure = sum(
        part.file_size
        for part in parts
        if part.filename.endswith(("styles.xml", "workbook.xml", ".rels", "].xml"))
        or part.filename.startswith("docProps")
    )
    unpacks = f"The workbook unpacks to {total / 1e6:,.0f} MB"
    if total > MAX_UNPACKED_BYTES:
        raise too_large(f"{unpacks}, past the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB")
    if total > max(MAX_STRUCTURE_BYTES, MAX_PACKING_RATIO * packed):
        raise too_large(f"{unpacks}, past the limit of {MAX_PACKING_RATIO} times its own size")
    if structure > MAX_STRUCTURE_BYTES:
        limit = f"{MAX_STRUCTURE_BYTES / 1e6:.0f} MB"
        raise too_large(f"The workbook's styles and structure are past the limit of {limit}")


class _OdsExtent:
    """The size of an .ods once its "repeat this cell" and "repeat this row" are carried out."""

    def __init__(self) -> None:
        self.cells = self.letters = self.rows = self.columns = self.height = self.width = 0
        self.down = self.across = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.cells += self.height * self.width
            self.rows = self.height = self.width = 0
        elif tag == "table:table-row":
            self.down = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.rows, self.columns = self.rows + self.down, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.across = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.columns += self.across
            if held := [v for k, v in attributes.items() if "value" in k or "formula" in k]:
                self.height, self.width = self.rows, max(self.width, self.columns)
                self.text(max(held, key=len))
        elif tag == "text:s":
            self.letters += abs(int(attributes.get("text:c", 1))) * self.down * self.across

    def text(self, text: str) -> None:
        self.letters += len(text.strip()) * self.down * self.across

    def check(self, archive: zipfile.ZipFile) -> None:
        """Refuse a small file that stands for a vast table, before anything builds that table."""
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self.start, self.text
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
        if self.cells + self.height * self.width > MAX_CELLS:
            raise too_large(_TOO_MANY)
        if self.letters > MAX_FILE_BYTES:
            limit = f"{MAX_FILE_BYTES / 1e6:.0f} MB"
            raise too_large(f"The workbook's text is past the limit of {limit}")


def _rows(sheets: Sheets, title: str) -> Iterator[list[object]]:
    with _unless_damaged():
        for row in sheets[title]():
            yield [plain(cell) for cell in row]


def plain(cell: object) -> object:
    """Return a sheet's cell in the form that a grid stores."""
    if cell is None:
        return ""
    return str(cell).strip() if isinstance(cell, str | bool) else cell


def _named(titles: list[str], wanted: str | int) -> str:
    for title in titles:
        if fold(title) == fold(wanted):
            return title
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise ReadingsError(
        f'There is no sheet "{short(wanted)}"', "give `sheet=` as one of {}.", listing(titles)
    )


def _only_table(sheets: Sheets) -> str:
    def has_table(title: str) -> bool:
        return sum(map(holds_numbers, islice(_rows(sheets, title), 200))) >= 2

    if not sheets:
        raise ReadingsError("The workbook has no sheet of cells; save the table as xlsx or CSV.")
    tables = list(filter(has_table, sheets)) if len(sheets) > 1 else []
    if len(tables) > 1:
        names = listing(tables)
        raise ReadingsError(f"Several sheets hold numbers ({names})", "choose one with `sheet=`.")
    return (tables or list(sheets))[0]
