"""The reader's options and limits, and the way its messages are put together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from gdt.errors import among, at_least, bad, finite, require, require_among, say, switch
from gdt.lab.times import SECONDS_IN, checked_unit

MAX_FILE_BYTES = 100_000_000
MAX_CELLS = 10_000_000
MAX_ROWS = 2_000_000
FEW_DROPPED = 3  # readings left out for reversals; more get a warning

SIGNS = {"rising": 1, "falling": -1}
DIRECTIONS = {sign: name for name, sign in SIGNS.items()}
CHOICES: dict[str, tuple[str, ...]] = {
    "layout": ("long", "across", "down", "destructive"),
    "direction": tuple(SIGNS),
    "reversals": ("refuse", "drop"),
    "scale": ("linear", "log"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "date_unit": tuple(SECONDS_IN),
}


class ReadingsError(ValueError):
    """The readings cannot be used as they stand, or can be understood in more than one way.

    The cause may hold a user's text. A remedy that names arguments is a template for `say`.
    """

    def __init__(self, cause: str, remedy: str = "", *values: object) -> None:
        super().__init__(say("{}; " + remedy, cause, *values) if remedy else cause)


class NeedsNoise(ReadingsError):
    """The readings can be used only if the gauge is noisy."""


class ReadingsWarning(UserWarning):
    """Something was assumed or replaced in reading a file."""


class Notes(list[str]):
    """All that was assumed, replaced or left out. Those in `warned` become warnings too."""

    warned: tuple[str, ...] = ()

    def warn(self, cause: str, remedy: str = "", *values: object) -> None:
        """Note something that the user would want to check, worded as for a `ReadingsError`."""
        self.append(say("{}; " + remedy, cause, *values) if remedy else cause)
        self.warned += (self[-1],)


@dataclass(kw_only=True)
class Options:
    """The checked options of `gdt.read_readings`. A step may fill in one that the file settles."""

    start: float | str | None
    layout: str | None
    unit_column: str | int | None
    time_column: str | int | None
    value_column: str | int | None
    stress: tuple[str | int, ...]
    header_row: int | None
    sheet: str | int | None
    where: tuple[tuple[str, str], ...]
    select: tuple[str, ...]
    leave_out: tuple[str, ...]
    pool: bool
    direction: str | None
    reversals: str
    missing: tuple[str, ...]
    encoding: str | None
    decimal: str | None
    date_order: str | None
    date_unit: str
    time_unit: str | None
    start_date: Any
    start_time: Any
    replaced_at: tuple[str, ...]
    noise: float | str | None
    increments: bool
    scale: str
    allow_no_wear: bool

    def __post_init__(self) -> None:
        self.where, self.stress = _conditions(self.where), tuple(several(self.stress))
        self.missing = tuple(map(str, several(self.missing)))
        self.leave_out = tuple(str(item).strip() for item in several(self.leave_out))
        select: object = self.select
        self.select = tuple(
            map(str, select.split(",") if isinstance(select, str) else several(select))
        )
        events = [str(item).split(",") for item in several(self.replaced_at)]
        self.replaced_at = tuple(event.strip() for parts in events for event in parts)
        if self.start is None and self.start_time is not None:
            self.start = "first"
        for name, allowed in CHOICES.items():
            if getattr(self, name) is not None or name in ("reversals", "date_unit", "scale"):
                require_among(name, getattr(self, name), *allowed)
        self.time_unit = checked_unit(self.time_unit)
        if self.time_unit in SECONDS_IN:
            self.date_unit = self.time_unit
        self.pool = switch("pool", self.pool)
        self.increments = switch("increments", self.increments)
        self.allow_no_wear = switch("allow_no_wear", self.allow_no_wear)
        if not among(self.encoding, None, False):
            require("encoding", self.encoding, str, 'its name, such as "cp1252"')
        if not isinstance(self.header_row, Integral | None):
            raise bad("header_row", self.header_row, "a whole number")
        if not among(self.start, None, "first", "estimate"):
            finite("start", self.start)
        if not among(self.noise, "auto"):
            checked_noise(self.noise)
        if self.start_time is not None and self.start != "first":
            cause = "The start is then each unit's reading at that time"
            raise ReadingsError(cause, "give `start_time=` or `start=`, not both.")
        self.check_restarts()

    def check_restarts(self) -> None:
        """Refuse options that do not go with the layout."""
        if self.layout == "destructive" and (self.start_time is not None or self.replaced_at):
            cause = "A unit that is read once cannot start again"
            raise ReadingsError(cause, "leave out `start_time=` and `replaced_at=`.")
        if self.increments and (self.layout == "destructive" or self.start == "estimate"):
            cause = "A unit that is read once has no intervals to add up"
            raise ReadingsError(cause, "leave out `increments=`, and give `start=0`.")


def _conditions(where: object) -> tuple[tuple[str, str], ...]:
    if isinstance(where, Mapping):
        return tuple((str(name), str(value)) for name, value in where.items())
    parts = [str(item).partition("=") for item in several(where)]
    if not all(name and value for name, _, value in parts):
        raise ReadingsError("A condition needs a column and a value", 'try `where="DegreesC=83"`.')
    return tuple((name.strip(), value.strip()) for name, _, value in parts)


def checked_noise(noise: Any) -> Any:
    """None, "estimate", or a standard deviation."""
    if isinstance(noise, str) and noise != "estimate":
        raise bad("noise", noise, "'estimate', or the standard deviation of a reading's error")
    return noise if noise is None or isinstance(noise, str) else at_least("noise", noise, 0)


def too_large(what: str) -> ReadingsError:
    """Return the refusal for a file past a size limit."""
    return ReadingsError(f"{what}; keep only the readings of the pilot test in it.")


def short(text: object, width: int = 40) -> str:
    """Return a user's text on one line, cut to `width`, with no terminal control codes."""
    words = " ".join(str(text)[: 4 * width].split())
    words = "".join(letter if letter.isprintable() else "?" for letter in words)
    return words if len(words) <= width else words[: width - 3] + "..."


def listing(items: Sequence[Any] | Any, name: Callable[[Any], str] = short, most: int = 8) -> str:
    """Name the first few of `items`, and count the rest.

    Examples
    --------
    >>> listing(range(5), most=3)
    '0, 1, 2 and 2 more'
    """
    text = ", ".join(name(item) for item in items[:most])
    return text if len(items) <= most else f"{text} and {len(items) - most:,} more"


def count(number: int, noun: str) -> str:
    """Return, for example, "1 row" or "3 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def several(value: object) -> list[Any]:
    """Return an option that takes one value or many as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
