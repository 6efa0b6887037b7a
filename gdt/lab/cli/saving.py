"""The files that a command is asked to write."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from gdt.lab.reports.files import check_new, check_page_name

PICTURES = ("png", "svg", "pdf")


def check_targets(arguments: Namespace) -> None:
    """Refuse, before any work is done, a file that could not or should not be written."""
    taken = [Path(file).expanduser() for file in arguments.files]
    for name in ("csv", "plot", "curve_plot", "report"):
        if (path := getattr(arguments, name, None)) is None:
            continue
        target = Path(path).expanduser()
        if name == "report":
            check_page_name(path)
        if name.endswith("plot") and target.suffix[1:].lower() not in PICTURES:
            raise ValueError(f"{path} is not a picture's name; end it in .png, .svg or .pdf.")
        if name == "csv" and target.suffix.lower() in (".xlsx", ".xls", ".ods"):
            raise ValueError(f"The schedule is a CSV, but {path} names a workbook; end it in .csv.")
        if any(_same(target, other) for other in taken):
            raise ValueError(f"{path} is already an input or output of this command; rename it.")
        check_new(path, overwrite=arguments.overwrite)
        taken.append(target)


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def picture(path: str, *panels: Callable[..., object]) -> bytes:
    """Return the content of a picture of these panels, in the format that its name asks for."""
    from gdt.plots import style

    return style.picture(panels, (3 + 3.5 * len(panels), 3.8), Path(path).suffix[1:].lower())
