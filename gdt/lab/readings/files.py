"""Reading several files, such as a pilot and the test that followed it, on the same terms."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

from gdt.errors import say
from gdt.lab.readings import sheets
from gdt.lab.readings.data import Readings
from gdt.lab.readings.joining import APART, join
from gdt.lab.readings.options import (
    Options,
    ReadingsError,
    ReadingsWarning,
    listing,
    several,
    short,
)
from gdt.lab.readings.source import content, load
from gdt.lab.readings.table import find_table
from gdt.lab.times import SECONDS_IN, checked_unit

# These explain a user's own table. A schedule sheet beside it explains itself.
_OF_A_TABLE = [
    "layout",
    "unit_column",
    "time_column",
    "value_column",
    "stress",
    "header_row",
    "sheet",
    "where",
    "start_date",
    "start_time",
    "replaced_at",
    "increments",
]
_OF_UNITS = "select", "leave_out"


class _File:
    """One of the files, which may have to be read again once the others have been seen."""

    def __init__(self, name: str, source: Any, read: Callable[..., Readings]) -> None:
        self.name, self._read, self.options = name, read, dict[str, Any]()
        self._source, self._content = source, content(source) if hasattr(source, "read") else None
        self.readings: Readings | None = None
        self.fault: ValueError | None = None
        self.warned: list[warnings.WarningMessage] = []

    @property
    def source(self) -> Any:
        if self._content is None:
            return self._source
        return (
            BytesIO(self._content) if isinstance(self._content, bytes) else StringIO(self._content)
        )

    def is_sheet(self, plain: Options) -> bool:
        try:
            return sheets.time_column(find_table(load(self.source, plain))) is not None
        except ValueError:
            return False

    def read(self, **changes: Any) -> None:
        self.options |= changes
        with warnings.catch_warnings(record=True, action="always") as self.warned:
            try:
                self.readings, self.fault = self._read(self.source, **self.options), None
            except ValueError as fault:
                self.readings, self.fault = None, fault

    def result(self) -> Readings:
        if self.fault or not self.readings:
            raise ReadingsError(say("In {}: {}", self.name, self.fault and self.fault.args[0]))
        return self.readings


def read_several(
    read: Callable[..., Readings], sources: Sequence[Any], given: dict[str, Any]
) -> Readings:
    """Read each source with `read` and the options `given`, and join the readings."""
    if not sources:
        raise ReadingsError("source is an empty list; give one or more files.")
    if len(sources) == 1:
        return read(sources[0], **given)
    files = [_File(*each, read) for each in zip(_names(sources), sources, strict=True)]
    usual = {name: read.__kwdefaults__[name] for name in _OF_A_TABLE if name in given}  # type: ignore[index]
    is_sheet = [file.is_sheet(Options(**given | usual)) for file in files]
    for file, sheet in zip(files, is_sheet, strict=True):
        beside = sheet and not all(is_sheet)
        own = _own_units(file.name, [each.name for each in files], given, beside)
        file.read(**given | (usual if beside else {}) | own | {"time_unit": None})
    _share_the_gauge(files)
    notes = _share_the_unit(files, checked_unit(given["time_unit"]))
    joined = join({file.name: file.result() for file in files})
    for file in files:
        for warning in file.warned:
            warnings.warn(f"{file.name}: {warning.message}", warning.category, stacklevel=3)
    for note in notes:
        warnings.warn(note, ReadingsWarning, stacklevel=3)
    inferred = given["noise"] == "auto" and bool(joined.noise)
    return replace(joined, notes=(*joined.notes, *notes), _noise_inferred=inferred)


def _names(sources: Sequence[Any]) -> list[str]:
    """The files' own names, or as much more as it takes to tell them apart."""
    numbered = [f"file {number}" for number in range(1, len(sources) + 1)]
    paths = [x if isinstance(x, str | os.PathLike) else getattr(x, "name", None) for x in sources]
    whole = [
        str(path) if isinstance(path, str | os.PathLike) else name
        for path, name in zip(paths, numbered, strict=True)
    ]
    for names in [Path(path).name for path in whole], whole:
        if len(set(shown := [short(name, 80) for name in names])) == len(sources):
            return shown
    return numbered


def _own_units(name: str, names: list[str], given: dict[str, Any], beside: bool) -> dict[str, Any]:
    """This file's share of the units that are selected or left out, as in "pilot.csv: A"."""
    found = {}
    for option in [option for option in _OF_UNITS if given.get(option) is not None]:
        value, own = given[option], []
        items = (
            value.split(",") if option == "select" and isinstance(value, str) else several(value)
        )
        owner = None  # in "pilot.csv:A,B", both are the pilot's
        for item in (str(item).strip() for item in items):
            named = next((x for x in names if item.startswith(x + APART.strip())), None)
            owner = named or (owner if option == "select" else None)
            if owner is None and option != "select":
                cause = f'Unit "{short(item)}" could be in {listing(names)}'
                raise ReadingsError(
                    cause, f'name its file, as in `{option}="{{}}"`.', names[0] + APART + item
                )
            if owner == name or (owner is None and not beside):
                own.append(item[len(named) + 1 :].strip() if named else item)
        found[option] = own or None
    return found


def _share_the_gauge(files: list[_File]) -> None:
    """If one file needs noise or a fitted start, so do all: one model has to serve them."""
    read = [file.readings for file in files if file.readings]
    noise = next((x.noise for x in read if x.noise), None)
    shared: dict[str, Any] = {"noise": noise} if noise else {}
    if unsure := next((x for x in read if not x.start_known), None):
        shared |= {"start": float(unsure.start[0]), "direction": unsure.direction}
    for file in files:
        its = file.readings
        settled = its and its.noise == noise and (its is unsure or not (unsure and its.destructive))
        if shared and not settled:
            file.read(**shared)


def _share_the_unit(files: list[_File], asked: str | None) -> list[str]:
    """Bring all to one unit of time. Return a note for each file that names none."""
    known = {file.name: unit for file in files if (unit := file.result().time_unit)}
    if not (unit := asked or next(iter(known.values()), None)):
        return []
    if len(set(known.values())) > 1 and not {unit, *known.values()} <= SECONDS_IN.keys():
        found = listing([f"{name} in {its}" for name, its in known.items()], str)
        raise ReadingsError(f"The times differ in their unit ({found}); put them in one.")
    for file in files:
        if known.get(file.name) != unit:
            file.read(time_unit=unit)
    note = "{} names no unit of time, so its times are taken as {}; if not, head them time (UNIT)."
    return [say(note, file.name, unit) for file in files if known and file.name not in known]
