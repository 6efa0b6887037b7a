"""When one unit is read, and under what stress, in the form that a model takes."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gdt.design import Design, require_design, require_whole_inspections
from gdt.errors import say


class Schedule(NamedTuple):
    """When a unit is read: in stages, each of `counts` equal intervals from `begin` to `end`.

    The last axis runs over the stages. Any axes before it, in `begin` and `end`, hold several
    schedules, so that a search can ask about them all at once. `stress` has one more axis, for
    the stresses. In a `destructive` schedule there is no reading at time 0, and `end` may be 0.
    """

    counts: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    stress: np.ndarray | None = None
    destructive: bool = False

    @classmethod
    def ending(cls, end: np.ndarray, count: ArrayLike | None = None, *conditions: Any) -> Schedule:
        """Stages that follow one another from time 0; by default, of one interval each."""
        begin = np.concatenate([np.zeros_like(end[..., :1]), end[..., :-1]], axis=-1)
        counts = np.ones(end.shape[-1]) if count is None else np.array(count, float)
        return cls(counts, begin, end, *conditions)

    def lengths(self) -> Schedule:
        """One interval of each stage, as if it came first."""
        return self._replace(begin=0 * self.begin, end=(self.end - self.begin) / self.counts)

    def singly(self) -> Schedule:
        """The same schedule, with a stage for each interval."""
        begin, end = self.intervals()
        stress = None if self.stress is None else self.stress.repeat(self.counts.astype(int), -2)
        return Schedule(np.ones(end.shape[-1]), begin, end, stress, self.destructive)

    def intervals(self) -> tuple[np.ndarray, np.ndarray]:
        """The beginning and the end of every interval."""
        if (self.counts == 1).all():
            return self.begin, self.end
        require_whole_inspections(self.counts.sum())
        counts = self.counts.astype(int)
        stage = np.repeat(np.arange(counts.size), counts)
        left = np.cumsum(counts)[stage] - np.arange(stage.size)  # intervals until the stage ends
        length = ((self.end - self.begin) / counts)[..., stage]
        end = self.begin[..., stage] + (counts[stage] - left + 1) * length
        end[..., left == 1] = self.end
        return np.concatenate([self.begin[..., :1], end[..., :-1]], axis=-1), end


Groups = list[tuple[Any, Schedule]]  # how many units follow each schedule


class Intervals(Protocol):
    """Intervals of time along the last axis. A unit's follow one another, from a `begin` of 0."""

    @property
    def begin(self) -> np.ndarray: ...
    @property
    def end(self) -> np.ndarray: ...
    @property
    def stress(self) -> np.ndarray | None: ...


def schedules(design: Design) -> Groups:
    """A design's groups, as a model takes them."""
    require_design(design)
    found = []
    for group in design.groups:
        count, end = np.array(group.stages, dtype=float).T
        stress = np.array(group.stage_levels) if group.stage_levels else None
        found.append((group.units, Schedule.ending(end, count, stress, design.destructive)))
    return found


def reading_count(design: Design) -> int:
    """How many readings a design takes, with any fractions rounded up."""
    return sum(math.ceil(group.units) * math.ceil(group.inspections) for group in design.groups)


def shortest_wait(design: Design) -> float:
    """The least time between two visits."""
    if len(design.groups) > 1:
        return float(np.diff(np.union1d(0, design.times)).min())
    return min(length for _, length in design.blocks)


def ages_seen(design: Design) -> float:
    """At how many times the path is seen: in one unit or, if a reading destroys it, in several."""
    return design.visits if design.destructive else design.inspections


def require_destructive(design: Design) -> None:
    """Refuse to estimate a common start where each unit shows its own."""
    if not design.destructive:
        raise ValueError(say("Only a `destructive` test estimates `start`; give one."))
