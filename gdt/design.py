"""A test's design: n units, each inspected m times up to time T (Section 2)."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gdt.display import Tabular
from gdt.errors import (
    at_least,
    bad,
    checked_times,
    numbers,
    positive,
    require,
    require_size,
    say,
    switch,
    whole,
)

ROUNDING = 1e-12  # relative slack on a budget or a minimum interval, for floating point alone


def as_count(value: float) -> float:
    """A number of units or inspections: an int, if it is whole and NumPy can hold it."""
    return int(value) if float(value).is_integer() and value < 2**63 else float(value)


@dataclass(frozen=True, repr=False)
class Design(Tabular):
    """How many units are tested, and when each is inspected.

    Make one with `periodic`, `aperiodic`, `from_times`, `broken_at` or `from_groups`. The numbers
    of units and inspections may be fractional, as they are in the paper's theorems. The level at
    time 0 is taken as known, and is not counted as an inspection.

    Attributes
    ----------
    units
        The number of units, n.
    destructive
        Whether a reading destroys the unit.
    stages, stage_levels
        For the package's own use, and not stable.

    Examples
    --------
    >>> Design.aperiodic(units=6, inspections=4, duration=100, min_interval=5).times.tolist()
    [5.0, 10.0, 15.0, 100.0]
    """

    units: float
    stages: tuple[tuple[float, float], ...]  # (number of equal intervals, time they end at)
    _groups: tuple[Design, ...] = ()  # in place of the stages, where units are treated differently
    stage_levels: tuple[tuple[float, ...], ...] = ()  # the levels during each stage
    destructive: bool = False

    @classmethod
    def from_stages(
        cls, units: float, stages: Iterable[tuple[float, float]], stress: ArrayLike | None = None
    ) -> Design:
        """From pairs (number of equal intervals, time they end at).

        :meta private:
        """
        kept = tuple((as_count(count), float(end)) for count, end in stages if count > 0)
        return cls(
            as_count(at_least("units", units, 1)), kept, (), _checked_stress(stress, len(kept))
        )

    @classmethod
    def periodic(cls, *, units: float, inspections: float, duration: float) -> Design:
        """Equal intervals: the paper's type I."""
        stage = (at_least("inspections", inspections, 1), positive("duration", duration))
        return cls.from_stages(units, [stage])

    @classmethod
    def aperiodic(
        cls, *, units: float, inspections: float, duration: float, min_interval: float
    ) -> Design:
        """Every interval but one at the minimum: the paper's type II.

        Their order does not matter on a straight path (Theorem 4.1). The short ones come first
        here, so that they are read while the units are young.
        """
        m, duration = at_least("inspections", inspections, 1), positive("duration", duration)
        if m * positive("min_interval", min_interval) > duration * (1 + ROUNDING):
            raise ValueError(
                f"{m:g} inspections at least {min_interval:g} apart do not fit in a duration of "
                f"{duration:g}; raise duration, or lower inspections or min_interval."
            )
        return cls.from_stages(units, [(m - 1, (m - 1) * min_interval), (1, duration)])

    @classmethod
    def from_times(
        cls, *, units: float, times: ArrayLike, stress: ArrayLike | None = None
    ) -> Design:
        """Inspections at the given times after the start.

        `stress` is a level, or a list with one for each stress. If it steps, give such a list for
        each time: the levels since the inspection before.
        """
        stages = [(1, time) for time in checked_times(times).tolist()]
        return cls.from_stages(units, stages, stress)

    @property
    def _shared_stages(self) -> tuple[tuple[float, float], ...]:
        if len(stages := {group.stages for group in self.groups}) > 1:
            raise ValueError("This design's groups have their own times; take one of its groups.")
        return stages.pop()

    @property
    def inspections(self) -> float:
        """The number of inspections of each unit, m; the most, if groups differ in it."""
        return as_count(max(sum(count for count, _ in group.stages) for group in self.groups))

    @property
    def duration(self) -> float:
        """The time of the last inspection, T."""
        return max(group.stages[-1][1] for group in self.groups)

    @property
    def blocks(self) -> tuple[tuple[float, float], ...]:
        """The intervals in order, as pairs (how many, how long)."""
        begins = [0.0, *(end for _, end in self._shared_stages[:-1])]
        pairs = zip(begins, self.stages, strict=True)
        return tuple((count, (end - begin) / count) for begin, (count, end) in pairs)

    @property
    def times(self) -> np.ndarray:
        """The inspection times, of a design with whole inspections; those of all its groups."""
        if self._groups:
            return np.unique(np.concatenate([group.times for group in self._groups]))
        require_whole_inspections(self.inspections)
        begins = [0.0, *(end for _, end in self.stages)]
        pairs = zip(begins, self.stages, strict=False)
        return np.concatenate([np.linspace(a, b, int(count) + 1)[1:] for a, (count, b) in pairs])

    @property
    def intervals(self) -> np.ndarray:
        """The waits between inspections, of a design with whole inspections."""
        return np.diff(self.times, prepend=0.0)

    def _title(self) -> str:
        return "Design"

    def _rows(self) -> list[tuple[str, str]]:
        if not self.is_the_papers:
            return [(f"group {i}", group.in_words()) for i, group in enumerate(self.groups, 1)]
        return [
            ("units", _short(self.units)),
            ("inspections", _short(self.inspections)),
            ("duration", f"{self.duration:.5g}"),
            ("intervals", self._waits()),
        ]

    def _waits(self) -> str:
        runs: list[tuple[float, str]] = []
        for count, length in self.blocks:
            text = f"{length:.5g}"
            runs.append((count + (runs.pop()[0] if runs and runs[-1][1] == text else 0), text))
        return ", ".join(t if c == 1 else f"{_short(c)} × {t}" for c, t in runs)

    # Beyond the paper: groups that differ in their times or stress, and units that are broken.

    @classmethod
    def broken_at(cls, *, units: float, time: float, stress: ArrayLike | None = None) -> Design:
        """One group of a destructive test: units that are read once, perhaps at time 0."""
        stage = (1, at_least("time", time, 0))
        return replace(cls.from_stages(units, [stage], stress if time else None), destructive=True)

    @classmethod
    def equal_split(
        cls,
        *,
        units: int,
        times: ArrayLike,
        stress_levels: ArrayLike | None = None,
        destructive: bool = False,
    ) -> Design:
        """A lab's usual design: as many units at each level and, if they are broken, each time.

        `stress_levels` lists the chambers' levels; with two stresses, give a list for each.
        Units broken at time 0 are one group. Any left over go to the first groups.
        """
        listed = numbers("times", times, ndmin=1)
        levels, wanted = [None], "each stress a level for every chamber"
        if stress_levels is not None:
            levels = list(numbers("stress_levels", stress_levels, 2, wanted).T)
        if not levels:
            raise bad("stress_levels", stress_levels, wanted)
        unaged = bool(listed.size and listed[0] == 0)  # in a repeated test, that reading is free
        if unaged and listed.size == 1:
            raise ValueError(say("`times` has only time 0, which shows no wear; add a later one."))
        later = checked_times(listed[unaged:])
        groups = [cls.from_times(units=1, times=later, stress=level) for level in levels]
        if switch("destructive", destructive):
            cells = [(0, None)] * unaged + [(time, level) for level in levels for time in later]
            groups = [cls.broken_at(units=1, time=time, stress=level) for time, level in cells]
        each, over = divmod(whole("units", units, 1), len(groups))
        if not each:
            raise bad("units", units, f"{len(groups)} or more, so that no group is empty")
        sizes = [as_count(positive("units", each + (i < over))) for i in range(len(groups))]
        return cls.from_groups(replace(x, units=n) for x, n in zip(groups, sizes, strict=True))

    @classmethod
    def from_groups(cls, groups: Iterable[Design]) -> Design:
        """Designs that run side by side, so that time is paid for once."""
        require("groups", groups, Iterable, "a list of designs")
        parts: list[Design] = []
        for design in groups:
            require_design(design)
            parts += design.groups
        if not parts:
            raise ValueError("groups is empty; give one or more designs.")
        if len({(x.destructive, x.levels.shape[1]) for x in parts if x.duration}) > 1:
            raise ValueError("groups differ in kind; give all the same stresses, and break all.")
        units, destructive = as_count(sum(part.units for part in parts)), parts[0].destructive
        return cls(units, (), tuple(parts), (), destructive) if parts[1:] else parts[0]

    @property
    def groups(self) -> tuple[Design, ...]:
        """A design for each group of units that share their times and their stress."""
        return self._groups or (self,)

    @property
    def visits(self) -> float:
        """The number of times after 0 at which any unit is read."""
        return int(np.count_nonzero(self.times)) if self._groups else self.inspections

    @property
    def stress(self) -> np.ndarray | None:
        """A group's levels of stress, in a row for each of its times; None if it has none."""
        if self._groups:
            raise ValueError("This design has several groups; take the stress of one of them.")
        if not self.stage_levels:
            return None
        return np.repeat(self.stage_levels, [int(count) for count, _ in self.stages], axis=0)

    @property
    def chambers(self) -> int:
        """The number of different ways in which groups are stressed."""
        return len({tuple(group.steps()) for group in self.groups if group.duration})

    @property
    def levels(self) -> np.ndarray:
        """Each distinct level of stress, in a row; no rows and no columns if there is none.

        :meta private:
        """
        rows = sorted({row for group in self.groups for row in group.stage_levels})
        return np.array(rows) if rows else np.empty((0, 0))

    @property
    def is_the_papers(self) -> bool:
        """Whether it is the paper's kind of test: one group, no stress, and repeated readings.

        :meta private:
        """
        return not (self._groups or self.stage_levels or self.destructive)

    def steps(self) -> list[tuple[float, tuple[float, ...]]]:
        """Each time from which a group has other levels, and those levels.

        :meta private:
        """
        begins, levels = [0.0, *(end for _, end in self.stages)], [(), *self.stage_levels]
        return [(begins[i], now) for i, now in enumerate(self.stage_levels) if now != levels[i]]

    def in_words(self, times: str | None = None) -> str:
        """A group's units, stress and times.

        :meta private:
        """
        words = f"{_short(self.units)} unit{'s' * (self.units != 1)}"
        for time, levels in self.steps():
            level = stress_in_words(levels)
            words += f", stepped to {level} at time {time:.6g}" if time else f" at stress {level}"
        if self.destructive:
            return f"{words}, broken at time {self.duration:.6g}"
        return f"{words}, read at {times}" if times else f"{words}, intervals {self._waits()}"


def stress_in_words(levels: Iterable[float]) -> str:
    """The level of each stress, for a reader."""
    return " and ".join(f"{level:g}" for level in levels)


def _checked_stress(stress: ArrayLike | None, stages: int) -> tuple[tuple[float, ...], ...]:
    if stress is None:
        return ()
    with suppress(TypeError, ValueError, OverflowError):
        levels = np.array(stress, dtype=float, ndmin=2)
        if levels.size and np.isfinite(levels).all():
            return tuple(map(tuple, np.broadcast_to(levels, (stages, levels.shape[1])).tolist()))
    raise bad("stress", stress, "a level, a list of one for each stress, or such a list a time")


def require_whole_inspections(count: float) -> None:
    """Refuse to list a fraction of an inspection, or more than memory should hold."""
    if count % 1:
        raise ValueError(
            f"A design with {count:.4g} inspections has no list of times; "
            "give a whole number of inspections, or plan with integer=True."
        )
    require_size(count, "inspection times")


def require_design(design: object) -> None:
    """Refuse anything but a design; a plan is the usual mistake."""
    require("design", design, Design, "a gdt.Design, like plan.design")


def _short(count: float) -> str:
    return str(count) if isinstance(count, int) else f"{count:.2f}"
