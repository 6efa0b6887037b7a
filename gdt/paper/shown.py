"""How the chapters write a printed number, and ours beside it."""

from __future__ import annotations

import math

from gdt.book import _RAISED, _Text, num
from gdt.paper.published import Entry


def printed(entry: Entry) -> str:
    """The number as the paper prints it."""
    digits, _, exponent = entry.printed.partition("e")
    if exponent:
        return _scientific(digits, int(exponent))
    return _Text(digits.replace("-", "−").replace("<", "below ").replace(">", "above "))


def ours(entry: Entry, value: float, *, extra: int = 0) -> str:
    """A recomputed value to the entry's last digit, and `extra` digits more."""
    if not entry.unit:
        nearest = round(value)
        return num(nearest) if abs(value - nearest) < 1e-7 else num(value, 4)
    decimals = extra - round(math.log10(entry.unit))
    if "e" in entry.printed:
        exponent = int(entry.printed.partition("e")[2])
        places, exponent = decimals + exponent, math.floor(math.log10(abs(value)))
        return _scientific(f"{value / 10.0**exponent:.{places}f}", exponent)
    return _Text(f"{value:.{decimals}f}".replace("-", "−") + "%" * entry.printed.endswith("%"))


def beside(entry: Entry, value: float) -> str:
    """A recomputed value, followed in bold brackets by the printed one if that differs."""
    text = ours(entry, value)
    return text if entry.matches(value) else _Text(f"{text} **[{printed(entry)}]**")


def _scientific(digits: str, exponent: int) -> str:
    return _Text(f"{digits}×10{str(exponent).translate(_RAISED)}")
