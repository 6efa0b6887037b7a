"""A design and its inspection times, written for a reader."""

from __future__ import annotations

import math
from itertools import groupby

from gdt.design import Design
from gdt.display import number


def _time(value: float, digits: int) -> str:
    return number(value, digits).replace(",", "")  # commas separate the times in a list


def size(design: Design) -> str:
    """Describe a design in a phrase."""
    units = f"{design.units:,} unit{'s' * (design.units != 1)}"
    inspections = f"{design.inspections:,} inspection{'s' * (design.inspections != 1)}"
    if len(design.groups) > 1:
        units += f" in {len(design.groups)} groups"
    inspections = "read once" if design.destructive else inspections
    return f"{units}, {inspections}, duration {_time(design.duration, 6)}"


def groups(design: Design, digits: int = 6) -> list[str]:
    """Describe each group: its units, its stress and its times."""
    return [group.in_words(times(group, digits)) for group in design.groups]


def in_full(design: Design, digits: int = 6) -> str:
    """Describe all that a lab needs to know of a design, on one line."""
    if design.is_the_papers:
        return f"{design.units:,} units at {times(design, digits)}"
    return "; ".join(groups(design, digits))


def times(design: Design, digits: int = 6) -> str:
    """List the inspection times, shortening each long run of equal intervals.

    Examples
    --------
    >>> times(Design.aperiodic(units=6, inspections=20, duration=3583, min_interval=5))
    '5 to 95 every 5, 3583'
    """
    parts, now = [], 0.0
    for _, blocks in groupby(design.blocks, key=lambda block: f"{block[1]:.6g}"):
        run = list(blocks)
        count, step = round(sum(many for many, _ in run)), run[0][1]
        shown = range(1, count + 1) if count <= 6 else (1, count)
        listed = [_time(now + k * step, digits) for k in shown]
        if count > 6:
            listed = [f"{listed[0]} to {listed[1]} every {_time(step, digits)}"]
        parts += listed
        now += math.fsum(many * length for many, length in run)
    return ", ".join(parts)
