"""When one unit is read, and under what stress, in the form that a model takes."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gdt.errors import numbers, say

MOST_READINGS = 10**7


def require_size(count: float, what: str, most: int = MOST_READINGS) -> None:
    """The one guard on size: refuse to spell out more values than memory or a file should hold."""
    if count > most:
        cause = f"{count:,.15g} {what} are too many to list or simulate (the most is {most:,})"
        raise ValueError(say(f"{cause}; raise `min_interval`, or use fewer units."))


def checked_times(times: ArrayLike) -> np.ndarray:
    """Inspection times as an array that is finite and rises strictly from above 0."""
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
        if (self.counts % 1).any():
            raise ValueError(
                f"A design with {self.counts.sum():.4g} inspections has no list of times; "
                "give a whole number of inspections, or plan with integer=True."
            )
        require_size(self.counts.sum(), "inspection times")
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
