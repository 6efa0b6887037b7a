"""From a path, an open file or a DataFrame to a grid of cells."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gdt.lab.readings import headings
from gdt.lab.readings.grid import Grid
from gdt.lab.readings.options import MAX_FILE_BYTES, Options, ReadingsError, short, too_large
from gdt.lab.readings.text import text_rows
from gdt.lab.readings.workbook import XLS, ZIP, plain, workbook_rows


def load(source: Any, options: Options) -> Grid:
    """Return the cells of `source`."""
    if hasattr(source, "itertuples"):
        return Grid(_frame_rows(source), "DataFrame", options)
    data = content(source)
    encoding = options.encoding
    if isinstance(data, str):
        data, encoding = data.encode("utf-8", errors="replace"), "utf-8"
    if data.startswith((XLS, ZIP)):
        return Grid(*workbook_rows(data, options.sheet), options)
    if options.sheet is not None:
        raise ReadingsError("The file is text and has no sheets", "leave out `sheet=`.")
    return Grid(*text_rows(data, encoding), options)


def content(source: Any) -> bytes | str:
    """Return all that a path or an open file holds."""
    past_limit = too_large(f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:.0f} MB")
    if isinstance(source, str | os.PathLike):
        try:
            path = Path(source).expanduser()
            if path.stat().st_size > MAX_FILE_BYTES:
                raise past_limit
            with path.open("rb") as file:
                return content(file)
        except OSError as error:
            reason = f"{error.strerror}; check the path"
            raise ReadingsError(f"Cannot read {short(source, 200)}: {reason}.") from error
    if not hasattr(source, "read"):
        kind = type(source).__name__
        raise ReadingsError(f"source is a {kind}; give a path, an open file or a DataFrame.")
    pieces, size = [], 0
    while piece := source.read(1 << 20):
        pieces.append(piece)
        if (size := size + len(piece)) > MAX_FILE_BYTES:
            raise past_limit
    return pieces[0][:0].join(pieces) if pieces else b""


def _frame_rows(frame: Any) -> Iterator[list[object]]:
    import pandas as pd

    names = [str(name) for name in frame.columns]
    labelled = any(headings.which_are_times(names)) or any(map(headings.is_only_unit, names))
    counts_rows = frame.index.equals(pd.RangeIndex(len(frame)))
    if any(frame.index.names) or not (counts_rows or labelled):
        index_names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=index_names, allow_duplicates=True)
    if not frame.columns.equals(pd.RangeIndex(frame.shape[1])):
        for level in range(frame.columns.nlevels):
            yield [plain(name) for name in frame.columns.get_level_values(level)]
    for column in [name for name, kind in frame.dtypes.items() if kind == "float32"]:
        frame = frame.astype({column: str}).astype({column: float})  # 0.1, not 0.100000001
    for row in frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None):
        yield [plain(cell if cell.__hash__ else str(cell)) for cell in row]
