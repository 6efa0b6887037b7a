"""A design of groups as the search sees it: whole-number choices, and the lengths and levels."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from gdt.design import ROUNDING, Design, as_count
from gdt.lab.models.schedule import Schedule
from gdt.lab.models.stress import Link
from gdt.special import Values
from gdt.theorems.constraints import Constraints

MIDDLE = 0.2  # a compromise's least share of the units or a stepped test's time, and of the range
_COMPROMISE_SHARE = (
    0.8  # of the time, in its two last intervals, which puts one time near the middle
)
_LEAST_AREA = 0.1  # that the levels of two stresses span, where their ranges span a unit square
_STIFFNESS = 1e4  # of the penalty on levels that are too close: a hundredth too close costs 1
_SPARE_LEVEL = 1e-3  # what a further level must gain; a copy of another would otherwise tie
_FINEST = 50  # a level is rounded to a power of ten that fits this often in its range


class StressRange(NamedTuple):
    """The levels that one stress may take. A place in it runs from 0 to 1, evenly in x."""

    link: Link
    low: float
    high: float

    def level(self, place: Values) -> Values:
        """The level at a place."""
        low, high = self.link.scaled(self.low), self.link.scaled(self.high)
        return self.link.level(low + place * (high - low))

    def settings(self) -> np.ndarray:
        """The round levels in the range, and its ends."""
        if self.low == self.high:
            return np.array([self.low])
        levels = self.level(np.linspace(0, 1, 20 * _FINEST))
        scale = 10 ** -np.floor(np.log10(np.gradient(levels) * levels.size / _FINEST))
        inside = np.clip(np.rint(levels * scale) / scale, self.low, self.high)
        return np.union1d(inside, [self.low, self.high])


@dataclass(frozen=True)
class DesignSpace:
    """What is to be planned, apart from the sizes."""

    limits: Constraints
    stress_ranges: tuple[StressRange, ...]
    periodic: bool
    integer: bool
    compromise: bool
    max_chambers: float
    one_level: bool = field(default=False, kw_only=True)  # enough, if the acceleration is known
    # Whether inspections can be added, merged and reordered, and the groups stay as they are.
    free_visits: ClassVar[bool] = True

    def layout(self, stages: Iterable[Stage], levels: int) -> Layout:
        """One with these stages and this many levels to place, and a unit in each group."""
        places = np.zeros((levels, len(self.stress_ranges)))
        first = self._layout_class()(np.inf, self, np.ones(1), tuple(stages), places)
        return replace(first, units=np.ones(first.groups))

    def _layout_class(self) -> type[Layout]:
        return Layout

    def last_stage(self) -> Stage:
        """The one that a search starts with. A compromise has a middle time in it."""
        step = self.limits.min_interval
        return Stage(2, step, 0, 2, _COMPROMISE_SHARE) if self.compromise else Stage(1, step, 0, 1)

    @property
    def plain(self) -> bool:
        """Whether it is the paper's kind of test: one group of units, read at any times."""
        return self.free_visits and not (self.stress_ranges or self.compromise)

    @property
    def fewest_levels(self) -> int:
        """How many the search must place, to show each stress's effect."""
        return 1 if self.one_level else len(self.stress_ranges) + 1

    @property
    def two_constant_levels(self) -> bool:
        """Whether it is the simplest accelerated test: two chambers, whose units are read alike."""
        one_stress = self.fewest_levels == 2
        return one_stress and self.free_visits and not (self.stepped or self.compromise)

    @property
    def whole_counts(self) -> bool:
        """If not, the units may be fractions, and so may inspections whose order is free."""
        return bool(self.integer or self.limits.time_step or not self.plain)

    @property
    def stepped(self) -> bool:
        """Whether one chamber goes through the levels in turn."""
        return self.fewest_levels > 1 and self.max_chambers == 1

    @property
    def middle_level(self) -> bool:
        """Whether a last level is added, midway between those that the search places."""
        return self.compromise and self.fewest_levels > 1


class Stage(NamedTuple):
    """Equal intervals that follow one another."""

    intervals: float
    length: float
    level: int = 0  # in a stepped test
    fewest: int = 0  # intervals
    share: float = 0.0  # its least share of the time beyond the minimum intervals


@dataclass(frozen=True, order=True)
class Layout:
    """Units in groups, stages of time and places of stress, with their loss; lower is better.

    There is a group for each chamber. Until they are rounded, `units` are not whole.
    """

    loss: float
    space: DesignSpace = field(compare=False)
    units: np.ndarray = field(compare=False)
    stages: tuple[Stage, ...] = field(compare=False)
    places: np.ndarray = field(compare=False)  # levels × stresses
    settings: np.ndarray | None = field(default=None, compare=False)  # the levels, once rounded

    @cached_property
    def counts(self) -> np.ndarray:
        """The intervals in each stage."""
        return np.array([stage.intervals for stage in self.stages], float)

    @property
    def lengths(self) -> np.ndarray:
        """Those of each stage's intervals."""
        return np.array([stage.length for stage in self.stages])

    @property
    def duration(self) -> float:
        """The time of the last visit."""
        return self.counts @ self.lengths

    @cached_property
    def visits(self) -> Any:
        """The times after 0 at which units are read."""
        return as_count(self.counts.sum())

    @property
    def affordable(self) -> float:
        """The most units that could follow it."""
        return self.limits.units(float(self.visits), self.duration)

    @cached_property
    def chambers(self) -> int:
        """How many are paid for."""
        return 1 if self.space.stepped else len(self.places) + self.space.middle_level

    @property
    def groups(self) -> int:
        """How many there are, empty ones included."""
        return self.chambers

    def least_units(self, total: float) -> list[np.ndarray]:
        """For each way to round a total, the fewest whole units that each group gets."""
        return [np.ones(self.groups)]

    @property
    def filled(self) -> bool:
        """Whether each group has the units that it must."""
        return bool(self.units.min() >= 1)

    @cached_property
    def limits(self) -> Constraints:
        """What the money buys, once the chambers are paid for."""
        return self.space.limits.with_chambers(self.chambers)

    @cached_property
    def quotas(self) -> list[tuple[np.ndarray, float]]:
        """Sets of groups and the least share of the units that each gets."""
        if not self.space.middle_level or self.space.stepped:
            return []
        chamber = np.arange(self.groups) // self._groups_in_chamber
        return [(chamber == i, 3 * MIDDLE / self.chambers) for i in range(self.chambers)]

    @property
    def _groups_in_chamber(self) -> int:
        return 1

    def penalty(self, places: np.ndarray) -> Values:
        """For a spare level, a step down, and levels too close together or too nearly on one line.

        The life can often be estimated best from the last two, but they could not check a
        compromise's link, or tell two stresses' effects apart.
        """
        space = self.space
        spare = _SPARE_LEVEL * (len(self.places) - space.fewest_levels)
        if space.fewest_levels < 3 and not (space.stepped or space.middle_level):
            return np.full(len(places), spare)
        if len(space.stress_ranges) < 2:
            rises = np.diff(places if space.stepped else np.sort(places, axis=1), axis=1)
            lacking = np.maximum(MIDDLE * space.middle_level - rises, 0)
            return spare + _STIFFNESS * (lacking**2).sum(axis=(1, 2))
        centred = places - places.mean(axis=1, keepdims=True)
        area = np.sqrt(np.abs(np.linalg.det(centred.swapaxes(1, 2) @ centred)))
        return spare + np.maximum(1 - area / _LEAST_AREA, 0) ** 2

    def timed(self, lengths: np.ndarray) -> Layout:
        """With other lengths."""
        pairs = zip(self.stages, lengths.tolist(), strict=True)
        return replace(self, stages=tuple(stage._replace(length=x) for stage, x in pairs))

    def levels(self, places: np.ndarray) -> np.ndarray:
        """The levels at these places (..., levels, stresses), with any middle one last."""
        if self.settings is not None:
            return np.broadcast_to(self.settings, (*places.shape[:-2], *self.settings.shape))
        if self.space.middle_level:
            places = np.concatenate([places, places.mean(axis=-2, keepdims=True)], axis=-2)
        levels = np.empty(places.shape)
        for i, span in enumerate(self.space.stress_ranges):
            levels[..., i] = span.level(places[..., i])
        return levels

    def schedule(self, lengths: np.ndarray, levels: np.ndarray) -> Schedule:
        """For rows of lengths and of levels, the schedules: rows × groups × 1 × stages."""
        ends = np.cumsum(self.counts * lengths, axis=-1)
        which = np.arange(self.chambers)[:, None] + np.zeros(ends.shape[1], int)
        if self.space.stepped:
            which = np.array([[stage.level for stage in self.stages]])
        stress = levels[:, which][:, :, None] if self.space.stress_ranges else None
        return Schedule.ending(ends[:, None, None], self.counts, stress)

    def design(self) -> Design:
        """The design, with its groups in order of stress and time."""
        plan, units = (
            self.schedule(self.lengths[None], self.levels(self.places[None])),
            defaultdict[Design, float](int),
        )
        ends = np.minimum(plan.end[0, :, 0], self.limits.max_duration)
        if step := self.limits.time_step:
            ends = np.round(np.round(ends / step) * step, 12 - math.ceil(math.log10(step)))
        # Units that the money has set may miss their limit by rounding error.
        nearest = self.units.round()
        counts = np.where(np.abs(self.units - nearest) < ROUNDING * nearest, nearest, self.units)
        counts = counts if self.space.whole_counts else np.maximum(counts, self.limits.min_units)
        for i in np.flatnonzero(counts).tolist():
            stress = None if plan.stress is None else plan.stress[0, i, 0]
            units[self._one_unit(ends, i, stress)] += as_count(counts[i])
        groups = [replace(group, units=count) for group, count in units.items()]
        return Design.from_groups(sorted(groups, key=lambda x: (x.stage_levels, x.duration)))

    def _one_unit(self, ends: np.ndarray, group: int, stress: np.ndarray | None) -> Design:
        """The design of one unit in a group, given the ends of the stages in each."""
        return Design.from_stages(1, zip(self.counts, ends[0], strict=True), stress)
