"""The package's errors, warnings and messages, and the checks of arguments that raise them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np

MOST_READINGS = 10**7


class NoOptimumError(ValueError):
    """The problem has no best design: it is unaffordable, or nothing bounds it."""


class DesignWarning(UserWarning):
    """A plan is optimal as posed, but should not be run as it stands."""


class FitWarning(UserWarning):
    """A fit or a simulation gave a result that should not be taken at face value."""


class Argument(NamedTuple):
    """An argument that a message names, any value advised for it, and its spelling in Python."""

    name: str
    value: str | None
    text: str


class Message(str):
    """Text that knows which of its words are arguments, so that a front can respell those alone."""

    parts: tuple[str | Argument, ...]


def say(template: str, *values: object) -> Message:
    """Make a message. Backticks mark arguments, and each {} takes a value, which stays as it is.

    A user's own text always goes in as a value.

    Examples
    --------
    >>> message = say('Cannot read {}; try `encoding="cp1252"`.', "time_cost.csv")
    >>> message
    'Cannot read time_cost.csv; try encoding="cp1252".'
    >>> respell(message, lambda argument: f"--{argument.name} {argument.value}")
    'Cannot read time_cost.csv; try --encoding cp1252.'
    """
    waiting = iter(values)
    parts: list[str | Argument] = []
    for piece in re.split(r"(`[^`]*`|\{\})", template):
        if piece == "{}":
            value = next(waiting)
            parts += value.parts if isinstance(value, Message) else [str(value)]
        elif named := re.match(r'`(\w+)(?:="([^"]*)"|=([\w.+-]+))?', piece):
            text, advised = piece[1:-1], named[2] or named[3]
            if advised == "{}":
                advised = str(next(waiting))
                text = text.replace("{}", advised)
            parts.append(Argument(named[1], advised, text))
        else:
            parts.append(piece)
    message = Message("".join(part if isinstance(part, str) else part.text for part in parts))
    message.parts = tuple(parts)
    return message


def respell(message: str | Exception, spell: Callable[[Argument], str]) -> str:
    """The text of a message or an error, with each argument as `spell` writes it."""
    said = message.args[0] if isinstance(message, Exception) and message.args else message
    if not isinstance(said, Message):
        return str(message)
    return "".join(part if isinstance(part, str) else spell(part) for part in said.parts)


def bad(name: str, value: object, wanted: str) -> ValueError:
    """The error for an argument that has the wrong value; `wanted` may mark other arguments."""
    shown = f"{value:g}" if isinstance(value, float) else repr(value)
    return ValueError(say(f"`{name}` is {{}}; give {wanted}.", shown))


def require(name: str, value: object, kind: type | tuple[type, ...], wanted: str) -> None:
    """Refuse an argument of the wrong kind."""
    if not isinstance(value, kind):
        found = "None" if value is None else f"a {type(value).__name__}"
        raise ValueError(f"{name} is {found}; give {wanted}.")


def among(value: object, *choices: object) -> bool:
    """Whether `value` is one of these. Unlike `in`, it does not raise on an array."""
    with suppress(TypeError, ValueError):
        return value in choices
    return False


def require_among(name: str, value: object, *choices: object) -> None:
    """Refuse any other value."""
    if not among(value, *choices):
        listed = "one of " + ", ".join(map(str, choices))
        raise bad(name, value, listed if choices[2:] else " or ".join(map(repr, choices)))


def switch(name: str, value: object) -> bool:
    """Return `value` as a bool, but refuse text such as "no", which Python takes for true."""
    says_no = isinstance(value, str) and value.strip().lower() in ("0", "false", "n", "no", "off")
    if not says_no:
        with suppress(TypeError, ValueError):  # an array is neither true nor false
            return bool(value)
    raise bad(name, value, "True or False")


def numbers(
    name: str, value: Any, ndmin: int = 0, wanted: str = "numbers, as many in each row"
) -> np.ndarray:
    """Return `value` as a new array of floats."""
    import numpy as np  # the command line reads its arguments before it loads NumPy

    try:
        return np.array(value, dtype=float, ndmin=ndmin)
    except (TypeError, ValueError, OverflowError):
        fault = "is not a list of finite numbers, or has rows of unequal length"
        raise ValueError(say(f"`{name}` {fault}; give {wanted}.")) from None


def finite(name: str, value: object) -> float:
    """Return `value` as a float, or say why it is not a finite number."""
    with suppress(OverflowError):  # Python's whole numbers go further than its floats
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    raise bad(name, value, "a finite number")


def positive(name: str, value: object) -> float:
    """Return `value` as a float above 0."""
    if (number := finite(name, value)) <= 0:
        raise bad(name, number, "a number above 0")
    return number


def at_least(name: str, value: object, least: float) -> float:
    """Return `value` as a float that is `least` or more."""
    if (number := finite(name, value)) < least:
        raise bad(name, number, f"{least:g} or more")
    return number


def probability(name: str, value: object) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if not 0 < (number := finite(name, value)) < 1:
        raise bad(name, number, "a probability between 0 and 1 (10% is 0.1)")
    return number


def whole(name: str, value: object, least: int) -> int:
    """Return `value` as an int that is `least` or more."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise bad(name, value, f"a whole number, {least} or more")
    return int(value)


def require_size(count: float, what: str, most: int = MOST_READINGS) -> None:
    """The one guard on size: refuse to spell out more values than memory or a file should hold."""
    if count > most:
        cause = f"{count:,.15g} {what} are too many to list or simulate (the most is {most:,})"
        raise ValueError(say(f"{cause}; raise `min_interval`, or use fewer units."))


def checked_times(times: Any) -> np.ndarray:
    """Inspection times as an array that is finite and rises strictly from above 0."""
    import numpy as np

    values = numbers("times", times)
    back = np.flatnonzero(np.diff(values.ravel()) <= 0)
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        fault = "must be a list of one or more finite numbers; check its entries"
    elif values[0] <= 0:
        fault = f"starts at {values[0]:g}; list only the inspections after time 0"
    elif back.size:
        before, after = values[back[0] : back[0] + 2]
        fault = f"has {after:g} after {before:g}; list each time once, in order"
    else:
        return values
    raise ValueError(say(f"`times` {fault}."))
