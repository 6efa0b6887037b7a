"""Pilot readings as increments of wear, whatever file they came from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gdt.design import Design
from gdt.display import Tabular
from gdt.errors import bad, finite, numbers, require, require_among, say
from gdt.lab.models.sample import Marks, Sample
from gdt.lab.models.special import on_grid
from gdt.lab.readings.cells import parse
from gdt.lab.readings.grid import Floats
from gdt.lab.readings.options import SIGNS, listing, short
from gdt.lab.times import checked_unit, with_unit


class Timeline(NamedTuple):
    """How the file's own times, or its dates in seconds, become times since each unit's start."""

    zero: Floats  # each unit's time 0, or one for all
    step: float = 1  # one unit of time, in the file's own or, if there are dates, in seconds
    dates: dict[float, str] | None = None  # each date as the file has it

    def when(self, unit: Any, time: Any) -> Any:
        """Return units' times as the file has them."""
        return self.zero[unit % self.zero.size] + time * self.step

    def text(self, when: float, typed: bool = True) -> str:
        """Write a time. A date is as the file has it if `typed`, and otherwise year first."""
        if self.dates is None:
            return f"{when:.10g}"
        day = str(datetime(1970, 1, 1) + timedelta(seconds=round(when))).removesuffix(" 00:00:00")
        return self.dates.get(round(when), day) if typed else day

    def moment(self, when: float) -> str:
        """Return "at time 12" or "on 2020-05-01"."""
        return f"{'at time' if self.dates is None else 'on'} {self.text(when)}"


def goes_back(changes: Floats, side: Floats) -> NDArray[np.bool_]:
    """Which readings show less wear than the one before. After "<5", neither "<2" nor 3 does."""
    return (changes < 0) & (side <= 0) & (np.roll(side, 1) >= 0)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Readings(Tabular):
    """The increments of a degradation test, sorted by unit and then by time.

    Get one from `gdt.read_readings` or `Readings.from_paths`. Each unit's intervals
    follow one another without a gap, from time 0.

    Attributes
    ----------
    labels : tuple of str
        The units' names.
    unit : ndarray of int
        For each increment, its unit's position in `labels`.
    begin, end : ndarray
        For each increment, the times of the readings before and after it.
    increments : ndarray
        The change in the direction of wear. A tie is 0, and only noise makes one negative.
    start : ndarray
        Each unit's level at time 0, on the reading's scale.
    direction : {"rising", "falling"}
        Which way the readings move as a unit wears.
    resolution : float or None
        The step that the readings show, if they are rounded.
    noise : float, "estimate" or None
        What `read_readings` was told of the gauge's noise, which `gdt.fit` then uses.
    stress : ndarray or None
        A row for each increment: the level of each stress during its interval.
    stress_names : tuple of str
        What the file calls those stresses.
    destructive : bool
        Whether a reading destroys the unit.
    unaged : ndarray
        The readings of units that were broken at time 0. They have no label and no increment.
    start_known : bool
        False if `start` is only a first guess at a common level, which `gdt.fit` then estimates.
    time_unit : str or None
        The unit of the times, such as "hours", if it is known.
    scale : {"linear", "log"}
        With "log", increments, resolution, noise and thresholds are in the reading's logarithm.
    limits : tuple of float
        The levels of failure that the file gives, if units have their own.
    understood : tuple of (str, str)
        How the file was understood, as pairs of heading and text.
    notes : tuple of str
        All that was assumed, replaced or left out in reading it.
    """

    labels: tuple[str, ...]
    unit: NDArray[np.intp]
    begin: Floats
    end: Floats
    increments: Floats
    start: Floats
    direction: str = "rising"
    resolution: float | None = None
    understood: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    noise: float | str | None = None
    stress: Floats | None = None
    stress_names: tuple[str, ...] = ()
    destructive: bool = False
    unaged: Floats = field(default_factory=lambda: np.zeros(0))
    start_known: bool = True
    time_unit: str | None = None
    scale: str = "linear"
    limits: tuple[float, ...] = ()
    _marks: Marks | None = None
    _timeline: Timeline = field(default_factory=lambda: Timeline(np.zeros(1)))
    _planned: dict[str, Any] = field(default_factory=dict)  # a sheet's link, use and stress_on
    _noise_inferred: bool = False  # whether only the readings themselves called for `noise`
    _limits: dict[float, float | str] = field(default_factory=dict)  # each threshold's `fails_at`
    _files: tuple[tuple[str, Readings], ...] = ()
    _running: Design | None = None

    def __post_init__(self) -> None:
        for name in ("unit", "begin", "end", "increments", "start"):
            values = np.array(getattr(self, name), dtype=np.intp if name == "unit" else float)
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if not self.unit.shape == self.begin.shape == self.end.shape == self.increments.shape:
            raise ValueError("unit, begin, end and increments differ in length; give one each.")
        if self.increments.size == 0:
            raise ValueError("There are no increments; give at least one reading after time 0.")
        if not np.all(np.isfinite(self.end) & (self.end > self.begin) & (self.begin >= 0)):
            raise ValueError("The times do not rise from 0; give finite, increasing times.")
        if not np.all(np.isfinite(self.increments)):
            raise ValueError("An increment is not finite; give a number for every reading.")
        if self.stress is not None:
            levels = numbers("stress", self.stress)
            levels = levels[:, None] if levels.ndim == 1 else levels
            if levels.ndim != 2 or len(levels) != self.end.size or not np.isfinite(levels).all():
                raise ValueError("stress needs a finite level for each increment; give one each.")
            levels.flags.writeable = False
            object.__setattr__(self, "stress", levels)
            names = self.stress_names or [f"stress {i + 1}" for i in range(levels.shape[1])]
            object.__setattr__(self, "stress_names", tuple(names))
        require_among("direction", self.direction, *SIGNS)
        object.__setattr__(self, "time_unit", checked_unit(self.time_unit))
        require_among("scale", self.scale, "linear", "log")

    @classmethod
    def from_paths(
        cls,
        times: ArrayLike,
        paths: ArrayLike,
        labels: Sequence[str] | None = None,
        *,
        stress: ArrayLike | None = None,
        time_unit: str | None = None,
    ) -> Readings:
        """Make readings from paths that start from 0 at time 0.

        Parameters
        ----------
        times : array_like
            The inspection times, with or without a first time of 0. With one, a fit with noise
            takes the start as a noisy reading like the rest; without, as exact.
        paths : array_like
            Degradation so far, with a row for each unit and a column for each time.
        labels : sequence of str, optional
            The units' names: "1", "2", ... if not given.
        stress : array_like, optional
            Each unit's level of stress, or a row of levels for each unit.
        time_unit : str, optional
            The unit of the times, such as "hours".

        Examples
        --------
        >>> Readings.from_paths([10, 30], [[1.0, 4.0], [2.0, 2.5]]).increments
        array([1. , 3. , 2. , 0.5])
        """
        at, wear = numbers("times", times), numbers("paths", paths, ndmin=2)
        if at.ndim != 1 or wear.ndim != 2 or wear.shape[1] != at.size or at.size == 0:
            raise ValueError(f"paths has shape {wear.shape}; give a column for each of the times.")
        marks = Marks(np.ones(wear.size), np.zeros(wear.size)) if at[0] == 0 else None
        if at[0] == 0:
            if np.any(wear[:, 0] != 0):
                raise ValueError("paths is not 0 at time 0; subtract each unit's first reading.")
            at, wear = at[1:], wear[:, 1:]
        units = len(wear)
        require("labels", labels, (Iterable, type(None)), "a list of names")
        names = tuple(map(str, range(1, units + 1) if labels is None else labels))
        if len(names) != units:
            raise ValueError(f"labels has {len(names)} names; give one for each of {units} units.")
        return cls(
            labels=names,
            unit=np.repeat(np.arange(units), at.size),
            begin=np.tile(np.append(0.0, at)[:-1], units),
            end=np.tile(at, units),
            increments=np.diff(wear, axis=1, prepend=0.0).ravel(),
            start=np.zeros(units),
            stress=None
            if stress is None
            else np.repeat(numbers("stress", stress, 1), at.size, axis=0),
            time_unit=time_unit,
            _marks=marks,
        )

    @property
    def sign(self) -> int:
        """1 if the readings rise as a unit wears, and −1 if they fall."""
        return SIGNS[self.direction]

    @property
    def origin(self) -> Floats:
        """Each unit's time 0 on the file's own clock, or 0 if the file has dates."""
        zero, step, dates = self._timeline
        return np.zeros_like(zero) if dates else zero / step

    def on_scale(self, level: Any) -> Any:
        """Return readings on the scale on which wear is counted.

        :meta private:
        """
        return np.log(level) if self.scale == "log" else level

    def off_scale(self, value: Any) -> Any:
        """Return the readings at these places on that scale.

        :meta private:
        """
        return np.exp(value) if self.scale == "log" else value

    @cached_property
    def sample(self) -> Sample:
        """The arrays that a model takes.

        :meta private:
        """
        unit = np.append(0, np.cumsum(self.unit[1:] != self.unit[:-1]))
        marks, floor = self._marks, np.zeros(unit[-1] + 1)
        if marks is None:  # the start is exact
            first = np.searchsorted(unit, np.arange(floor.size))
            repeats = np.insert(np.ones(unit.size), first, 0)
            marks = Marks(repeats, 0 * repeats)
        if self.direction == "rising" and self.start.size == floor.size and self.scale != "log":
            floor = np.minimum(-self.start, 0)  # a level of 0, or the start if that is lower
        found = Sample(unit, self.begin, self.end, self.increments[None], None, marks, floor)
        if self.destructive:
            start = float(self.on_scale(self.start).mean())
            unaged = self.sign * (self.on_scale(self.unaged[None]) - start)
            found = replace(found, destructive=True, start=start, unaged=unaged)
        return found if self.stress is None else replace(found, stress=self.stress)

    @property
    def fit_options(self) -> dict[str, Any]:
        """Those of `gdt.fit` that came with the readings: any noise, and a sheet's links.

        :meta private:
        """
        return self._planned | {"noise": self.noise}

    @property
    def files(self) -> dict[str, Readings]:
        """The readings of each file, by its name, if these were joined from several.

        :meta private:
        """
        return dict(self._files)

    @property
    def running(self) -> Design | None:
        """The whole of the test, if these are from a sheet with inspections still to come.

        :meta private:
        """
        return self._running

    @property
    def timeline(self) -> Timeline:
        """How the file itself gives the times.

        :meta private:
        """
        return self._timeline

    def paths(self) -> Iterator[tuple[str, Floats, Floats]]:
        """Yield each unit's name, its times and its degradation so far, both from 0."""
        edges = np.searchsorted(self.unit, np.arange(len(self.labels) + 1))
        for label, low, high in zip(self.labels, edges[:-1], edges[1:], strict=True):
            wear = np.cumsum(self.increments[low:high])
            yield label, np.append(0.0, self.end[low:high]), np.append(0.0, wear)

    def name_of(self, unit: int, time: float) -> str:
        """Name a reading as the file does.

        :meta private:
        """
        timeline, its = self._timeline_of(unit)
        moment = timeline.moment(timeline.when(its, time))
        return f"unit {short(self.labels[unit])} {moment}"

    def threshold(self, fails_at: float | str) -> float:
        """Return the degradation that takes a unit from the mean start to the level `fails_at`.

        A level such as "80%" is that share of the mean start. On the log scale the mean is
        geometric, and the result is a change in the logarithm.

        Examples
        --------
        >>> Readings.from_paths([10], [[1.0], [2.0]]).threshold(fails_at=5)
        5.0
        """
        start, logged = float(self.off_scale(self.on_scale(self.start).mean())), self.scale == "log"
        if isinstance(limit := fails_at, str):
            share = parse(limit)
            if share.unit != "%" or share.side or np.isnan(share.first):
                raise bad("fails_at", fails_at, 'a level, or a share of the start such as "80%"')
            if not logged and abs(start) <= np.append(self.start, self.unaged).std():
                raise bad("fails_at", fails_at, "a level, since the readings start from about 0")
            fails_at = start * share.first / 100
        if (level := finite("fails_at", fails_at)) <= 0 and logged:
            raise bad("fails_at", level, "a level above 0, since the scale is logarithmic")
        amount = float(self.sign * (self.on_scale(level) - self.on_scale(start)))
        if amount <= 0:
            side = "above" if self.sign > 0 else "below"
            fault = f"`fails_at` is {fails_at:g}, but the readings are {self.direction} from"
            raise ValueError(say(f"{fault} {start:g}; give a level {side} that."))
        self._limits[amount] = limit
        return amount

    def limit_behind(self, threshold: float) -> float | str | None:
        """The `fails_at` that gave this threshold, if one did. The threshold hangs on the start.

        :meta private:
        """
        return self._limits.get(threshold)

    def as_typed(self, unit: int, time: float) -> str:
        """A unit's time as an option takes it: on the file's own clock, or a date.

        :meta private:
        """
        timeline, its = self._timeline_of(unit)
        return timeline.text(timeline.when(its, time), typed=False)

    def _timeline_of(self, unit: int) -> tuple[Timeline, int]:
        """That of the file which a unit came from, and the unit's place in it."""
        for _, part in self._files:
            if unit < len(part.labels):
                return part.timeline, unit
            unit -= len(part.labels)
        return self._timeline, unit

    def without(self, unit: int, time: float | None = None) -> Readings:
        """These readings less a unit, or its reading at this time, as `leave_out` would read them.

        :meta private:
        """
        marks, own = self.sample.marks, np.flatnonzero(self.unit == unit)
        assert marks is not None
        start, zero = self.start.copy(), self._timeline.zero + 0 * self.start
        begin, end, wear = self.begin.copy(), self.end.copy(), self.increments.copy()
        others, lost = np.delete(start, unit), own if time is None else own[end[own] == time]
        unread = np.append(own[0], own + 1) + unit if time is None else lost + unit + 1
        if time == 0 and others.size > 1 and np.ptp(others) == 0:
            wear[own[0]] += self.sign * (self.on_scale(start[unit]) - self.on_scale(others[0]))
            start[unit] = others[0]
        elif time == 0:
            lost, unread, delay = own[:1], own[:1] + unit, end[own[0]]
            start[unit] = self.off_scale(self.on_scale(start[unit]) + self.sign * wear[own[0]])
            zero[unit] += delay * self._timeline.step
            begin[own], end[own] = begin[own] - delay, end[own] - delay
        elif time is not None and (at := lost[0]) != own[-1]:
            begin[at + 1], wear[at + 1] = begin[at], wear[at] + wear[at + 1]
        left, renumbered = np.unique(np.delete(self.unit, lost), return_inverse=True)
        marks = marks._replace(
            repeats=np.delete(marks.repeats, unread),
            side=np.delete(marks.side, unread),
            one_start=np.ptp(start[left]) == 0,
        )
        wear = np.delete(wear, lost)
        if self.resolution and not marks.scatter and on_grid(wear, self.resolution):
            wear = np.round(wear / self.resolution) * self.resolution  # so that a tie is exactly 0
        exact = not (self.destructive or marks.scatter or np.any(wear < 0))
        return replace(
            self,
            labels=tuple(self.labels[i] for i in left),
            unit=renumbered,
            begin=np.delete(begin, lost),
            end=np.delete(end, lost),
            increments=wear,
            start=start[left],
            stress=None if self.stress is None else np.delete(self.stress, lost, axis=0),
            noise=None if self._noise_inferred and exact else self.noise,
            _marks=marks,
            _timeline=self._timeline._replace(zero=zero[left]),
            _files=(),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return how the file was understood, ready for JSON. `start` is the units' mean."""
        return {
            **dict(self.understood),
            "units": len(self.labels),
            "increments": self.increments.size,
            "direction": self.direction,
            "start": float(self.start.mean()) if np.ptp(self.start) else float(self.start[0]),
            "resolution": self.resolution,
            "stress": self._levels() or None,
            "destructive": self.destructive,
            "scale": self.scale,
            "notes": list(self.notes),
        }

    def _levels(self) -> list[dict[str, Any]]:
        columns = () if self.stress is None else self.stress.T
        return [
            {"name": name, "levels": np.unique(column).tolist()}
            for name, column in zip(self.stress_names, columns, strict=False)
        ]

    def _title(self) -> str:
        return "Readings"

    def _rows(self) -> list[tuple[str, str]]:
        names = self.labels if len(self.labels) <= 5 else (*self.labels[:3], "...", self.labels[-1])
        low, high = self.start.min(), self.start.max()
        start = f"{low:g}" if low == high else f"{low:g} to {high:g}, mean {self.start.mean():g}"
        start += "" if self.start_known else " as a first guess; the fit estimates it"
        if self.origin.any():
            start += f", at time {listing(np.unique(self.origin), '{:g}'.format, 3)}"
        when = self._timeline.when(self.unit, self.end)
        low, high = when.min() / self._timeline.step, when.max() / self._timeline.step
        times = with_unit(f"at times {low:g} to {high:g}", self.time_unit)
        if self._timeline.dates:
            times = f"{self._timeline.text(when.min())} to {self._timeline.text(when.max())}"
            span = with_unit(f"{self.end.min():g} to {self.end.max():g}", self.time_unit)
            times += f" (times {span})"
        stresses = [
            ("stress", f'"{each["name"]}" at {listing(each["levels"], "{:g}".format)}')
            for each in self._levels()
        ]
        step = "none seen" if self.resolution is None else f"steps of {self.resolution:g}"
        return [
            *self.understood,
            ("units", f"{len(self.labels):,} ({', '.join(names)})"),
            ("readings", f"{self.increments.size:,} after the start, {times}"),
            *stresses,
            ("direction", self.direction),
            ("start", start),
            ("resolution", step),
            *(("note", note) for note in self.notes),
        ]
