"""The readings of several files as those of one test, in which every unit is its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from gdt.errors import say
from gdt.lab.inspection import inspection
from gdt.lab.models.sample import Marks
from gdt.lab.models.stress import ARRHENIUS
from gdt.lab.readings.data import Readings, Timeline
from gdt.lab.readings.options import ReadingsError, listing
from gdt.lab.readings.stress import links_on_scale

APART = ": "  # between a file's name and its unit's


def join(files: dict[str, Readings]) -> Readings:
    """Return the readings of all these files. Each unit's name starts with that of its file."""
    _require_alike(files)
    parts = list(files.values())
    # Where the start is to be fitted, all were measured from the same guess at it.
    start_known = all(part.start_known for part in parts)
    offsets = np.cumsum([0, *(len(part.labels) for part in parts)])
    resolution, notes = _resolution(files)

    def stacked(name: str) -> Any:
        return np.concatenate([getattr(part, name) for part in parts])

    def described(heading: str) -> tuple[str, str]:
        each = [name + APART + dict(x.understood)[heading] for name, x in files.items()]
        return heading, "; ".join(each)

    plans = [plan for part in parts if (plan := _plan_of(part))]
    return replace(
        parts[0],
        **{name: stacked(name) for name in ("begin", "end", "increments", "start", "unaged")},
        labels=tuple(name + APART + label for name, x in files.items() for label in x.labels),
        unit=np.concatenate([x.unit + offset for x, offset in zip(parts, offsets, strict=False)]),
        stress=None if parts[0].stress is None else stacked("stress"),
        stress_names=min(parts, key=lambda x: bool(_plan_of(x))).stress_names,  # not a sheet's
        limits=tuple(sorted({limit for part in parts for limit in part.limits})),
        resolution=resolution,
        start_known=start_known,
        understood=(described("source"), described("layout")),
        notes=(*(say("{}: {}", name, x) for name in files for x in files[name].notes), *notes),
        _marks=_marks(parts, stacked("start")),
        _timeline=_timeline(parts),
        _planned=plans[0] if plans and all(plan == plans[0] for plan in plans) else {},
        _files=tuple((name, replace(x, start_known=start_known)) for name, x in files.items()),
        _running=None,
    )


def _plan_of(part: Readings) -> dict[str, Any]:
    return {name: value for name, value in part.fit_options.items() if name != "noise"}


def _temperature_scales(part: Readings) -> tuple[str, ...]:
    """The Arrhenius link that would suit each stress, by a sheet's link or else by its name."""
    links = _plan_of(part).get("link") or [None] * len(part.stress_names)
    return links_on_scale([x if x in ARRHENIUS else "arrhenius" for x in links], part.stress_names)


def _require_alike(files: dict[str, Readings]) -> None:
    def same(describe: Callable[[Readings], str], remedy: str) -> None:
        found = {name: describe(part) for name, part in files.items()}
        if len(set(found.values())) > 1:
            each = listing([f"{name} {words}" for name, words in found.items()], str)
            raise ReadingsError(f"The files are not of one kind ({each})", remedy)

    same(lambda x: f"is {x.direction}", "check that they hold the same measurement.")
    same(
        lambda x: inspection(x).of_a_file,
        'if every unit was read once, give `layout="destructive"`. Otherwise fit each file alone.',
    )
    same(
        lambda x: f"has {('no stress', 'one stress', 'two stresses')[len(x.stress_names)]}",
        "give each file a column of its levels, and name it with `stress=`.",
    )
    if len(set(map(_temperature_scales, files.values()))) > 1:
        raise ReadingsError("The files' temperatures are on different scales; put them on one.")
    for (one, ours), (other, theirs) in combinations(files.items(), 2):
        # Files with no wear have the same increments, and only their units can tell them apart.
        apart = not ours.increments.any() and ours.labels != theirs.labels
        if np.array_equal(ours.increments, theirs.increments) and not apart:
            raise ReadingsError(f"{one} and {other} hold the same readings; give each file once.")


def _resolution(files: dict[str, Readings]) -> tuple[float | None, list[str]]:
    """A fit takes one step. It is used for ties and limits, so files that have those settle it."""
    steps = {name: part.resolution for name, part in files.items()}
    needed = [
        part.resolution
        for part in files.values()
        if part.resolution and (part.sample.has_limits or not part.increments.all())
    ]
    if not needed:
        return min(steps.values(), key=lambda step: step or 0), []
    if len(set(steps.values())) == 1:
        return needed[0], []
    note = f"The files are rounded differently; steps of {max(needed):g} are taken for all"
    return max(needed), [say(f"{note}, unless `resolution=` says otherwise.")]


def _marks(parts: list[Readings], starts: np.ndarray) -> Marks:
    marks = [each for part in parts if (each := part.sample.marks)]
    unaged = [
        np.broadcast_to(m.unaged_side, x.unaged.shape) for m, x in zip(marks, parts, strict=True)
    ]
    return Marks(
        np.concatenate([each.repeats for each in marks]),
        np.concatenate([each.side for each in marks]),
        sum(each.scatter for each in marks),
        bool(np.ptp(starts) == 0),
        sum(each.dropped for each in marks),
        np.concatenate(unaged),
    )


def _timeline(parts: list[Readings]) -> Timeline:
    """The files' own times or dates if all keep them alike, and else the times since the start."""
    lines = [part.timeline for part in parts]
    if len({(line.step, line.dates is None) for line in lines}) > 1:
        return Timeline(np.concatenate([np.resize(x.origin, len(x.labels)) for x in parts]))
    zero = np.concatenate([np.resize(x.timeline.zero, len(x.labels)) for x in parts])
    dates = {when: text for line in lines for when, text in (line.dates or {}).items()}
    return Timeline(zero, lines[0].step, dates or None)
