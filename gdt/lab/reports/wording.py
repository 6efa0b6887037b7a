"""A design and its inspection times, written for a reader or for JSON."""

from __future__ import annotations

import math
import re
from itertools import groupby
from typing import Any

from gdt.design import Design
from gdt.display import number
from gdt.errors import require_size
from gdt.lab.models.stress import listed
from gdt.lab.planning.problem import Problem
from gdt.lab.times import with_unit

MOST_TIMES = 1_000_000
_MOMENT = re.compile(r"(?<=at )time ([\d.e+-]+)")  # in the core's words, which know no unit


def _time(value: float, digits: int) -> str:
    return number(value, digits).replace(",", "")  # commas separate the times in a list


def size(design: Design, unit: str | None = None) -> str:
    """Describe a design in a phrase."""
    units = f"{design.units:,} unit{'s' * (design.units != 1)}"
    inspections = f"{design.inspections:,} inspection{'s' * (design.inspections != 1)}"
    if len(design.groups) > 1:
        units += f" in {len(design.groups)} groups"
    inspections = "read once" if design.destructive else inspections
    return f"{units}, {inspections}, duration {with_unit(_time(design.duration, 6), unit)}"


def groups(design: Design, digits: int = 6, unit: str | None = None) -> list[str]:
    """Describe each group: its units, its stress and its times."""
    found = [group.in_words(times(group, digits, unit)) for group in design.groups]
    return [_MOMENT.sub(lambda at: with_unit(at[1], unit), x) for x in found] if unit else found


def in_full(design: Design, digits: int = 6, unit: str | None = None) -> str:
    """Describe all that a lab needs to know of a design, on one line."""
    if design.is_the_papers:
        return f"{design.units:,} units at {times(design, digits, unit)}"
    return "; ".join(groups(design, digits, unit))


def times(design: Design, digits: int = 6, unit: str | None = None) -> str:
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
        words = [_time(now + k * step, digits) for k in shown]
        if count > 6:
            words = [f"{words[0]} to {words[1]} every {_time(step, digits)}"]
        parts += words
        now += math.fsum(many * length for many, length in run)
    return with_unit(", ".join(parts), unit)


def inspections(design: Design) -> str:
    """Say how often each unit is read."""
    if design.destructive:
        return "1 of each unit, which breaks it"
    return f"{design.inspections:,} of each unit, after the reading at time 0"


def parameters(process: Any) -> str:
    """List a model's values."""

    def shown(value: float | str) -> str:
        return value if isinstance(value, str) else f"{value:.5g}"

    return ", ".join(
        f"{name} {' and '.join(map(shown, listed(value)))}"
        for name, value in process.to_dict().items()
        if name not in ("path", "acceleration_known")
    )


def kind(problem: Problem) -> str:
    """Name the kind of test, as in "periodic accelerated"."""
    stepped = problem.max_chambers == 1 and not problem.process.stress.known
    words = {
        problem.schedule: not problem.destructive or problem.schedule == "periodic",
        "step-stress" if stepped else "accelerated": problem.process.links,
        "destructive": problem.destructive,
        "compromise": problem.compromise,
    }
    return " ".join(word for word, applies in words.items() if applies)


def as_keys(design: Design) -> dict[str, Any]:
    """Describe a design for JSON."""
    require_size(design.inspections, "inspection times", MOST_TIMES)
    sizes = {"units": design.units, "inspections": design.inspections}
    groups = [_group_keys(group) for group in design.groups]
    found = {"duration": design.duration, "times": design.times.tolist(), "groups": groups}
    return {**sizes, **found, "destructive": design.destructive}


def _group_keys(group: Design) -> dict[str, Any]:
    """`stress` is that at the start, and `steps` lists any later changes."""
    steps = [{"time": time, "stress": list(levels)} for time, levels in group.steps()]
    found = {"units": group.units, "times": group.times.tolist()}
    return {**found, "stress": steps[0]["stress"] if steps else None, "steps": steps[1:]}
