"""Units' increments, measured once or simulated many times, as a model takes them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gdt.design import Design, schedules
from gdt.lab.models.schedule import Groups, Schedule, require_size
from gdt.lab.readings.data import Marks, Readings

_BATCH = 2**17  # simulated increments in memory at once


@dataclass(frozen=True, eq=False)
class Sample:
    """Increments in order of unit, and then of time, for one or more runs of a test.

    `unit`, `begin` and `end` have an entry for each increment. `increments` is runs × increments,
    and so is `exact_logs`, which a model may give where its increments underflow.
    """

    unit: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    increments: np.ndarray
    exact_logs: np.ndarray | None = None
    marks: Marks | None = None  # None in a planned test, where each reading is taken once
    floor: np.ndarray = field(default_factory=lambda: np.zeros(1))  # the least wear of each unit
    stress: np.ndarray | None = None  # increments × stresses
    destructive: bool = False
    start: float = 0.0  # the level from which a destructive test's wear was measured
    unaged: np.ndarray = field(default_factory=lambda: np.zeros((1, 0)))  # the same, at time 0

    @classmethod
    def of(cls, readings: Readings) -> Sample:
        """The one run that was measured."""
        unit = np.append(0, np.cumsum(readings.unit[1:] != readings.unit[:-1]))
        marks, floor = readings._marks, np.zeros(unit[-1] + 1)
        if marks is None:  # the start is exact
            first = np.searchsorted(unit, np.arange(floor.size))
            repeats = np.insert(np.ones(unit.size), first, 0)
            marks = Marks(repeats, 0 * repeats)
        if readings.direction == "rising" and readings.start.size == floor.size:
            floor = np.minimum(-readings.start, 0)  # a level of 0, or the start if that is lower
        found = cls(
            unit, readings.begin, readings.end, readings.increments[None], None, marks, floor
        )
        if readings.destructive:
            start = float(readings.start.mean())
            unaged = readings.sign * (readings.unaged[None] - start)
            found = replace(found, destructive=True, start=start, unaged=unaged)
        return found if readings.stress is None else replace(found, stress=readings.stress)

    @classmethod
    def blank(cls, design: Design) -> Sample:
        """The intervals of a design, with no run yet."""
        if any(group.units % 1 or group.inspections % 1 for group in design.groups):
            raise ValueError(
                "A test cannot have a fraction of a unit or of an inspection; "
                "give whole numbers, or plan with integer=True."
            )
        require_size(design._readings, "readings")
        groups = [(units, plan.singly()) for units, plan in schedules(design) if plan.end.any()]
        if not groups:
            raise ValueError("Every unit is broken at time 0, and shows no wear; add later times.")
        sizes = np.concatenate([np.full(units, plan.end.size) for units, plan in groups])
        begin, end = np.hstack([np.tile([plan.begin, plan.end], units) for units, plan in groups])
        levels = [np.tile(x.stress, (units, 1)) for units, x in groups if x.stress is not None]
        return cls(
            np.repeat(np.arange(sizes.size), sizes),
            begin,
            end,
            np.empty((0, end.size)),
            stress=np.vstack(levels) if levels else None,
            destructive=design.destructive,
            unaged=np.empty((0, int(design.units) - sizes.size)),
        )

    @property
    def logs(self) -> np.ndarray:
        """The increments' logarithms. A tie gives −∞, which every resolution censors."""
        with np.errstate(divide="ignore"):
            return np.log(self.increments) if self.exact_logs is None else self.exact_logs

    @cached_property
    def first(self) -> np.ndarray:
        """Where each unit's increments begin."""
        return np.searchsorted(self.unit, np.arange(self.unit[-1] + 1))

    @cached_property
    def spans(self) -> Schedule:
        """For each unit, one interval from its first beginning to its last end."""
        stress = None if self.stress is None else self.stress[self.first]
        last = np.maximum.reduceat(self.end, self.first)
        return Schedule(np.ones(last.size), self.begin[self.first], last, stress)

    def by_unit(self, values: np.ndarray) -> np.ndarray:
        """Each unit's total of `values`, which has an entry for each increment."""
        return np.add.reduceat(values, self.first, axis=-1)

    def running(self, values: np.ndarray) -> np.ndarray:
        """Each unit's running total of `values`, which has an entry for each increment."""
        total = np.cumsum(values, axis=-1)
        return total - (total - values)[..., self.first[self.unit]]

    def filled(self, increments: np.ndarray, exact_logs: np.ndarray | None = None) -> Sample:
        """The same intervals, with other runs."""
        return replace(self, increments=increments, exact_logs=exact_logs)

    def __getitem__(self, runs: np.ndarray) -> Sample:
        logs = None if self.exact_logs is None else self.exact_logs[runs]
        increments = self.increments[runs]
        unaged = self.unaged[runs] if self.unaged.size else increments[:, :0]
        return replace(self, increments=increments, exact_logs=logs, unaged=unaged)

    def __len__(self) -> int:
        return len(self.increments)

    def batches(self, runs: int, effort: int = 1) -> Iterator[range]:
        """Split a simulation's runs so that its memory is bounded, and its progress steady."""
        most = max(1, _BATCH // (effort * self.unit.size))
        return (range(done, min(done + most, runs)) for done in range(0, runs, most))

    def _groups(self) -> Groups:
        """Each distinct schedule once. Those of one length are stacked, to be asked at once."""
        rows = np.column_stack(
            [self.begin, self.end, *([] if self.stress is None else self.stress.T)]
        )
        units = np.split(rows, self.first[1:])
        stacks = defaultdict(list)
        for times, count in Counter(unit.tobytes() for unit in units).items():
            stacks[len(times)].append((count, np.frombuffer(times).reshape(-1, rows.shape[1])))
        groups: Groups = []
        for stack in stacks.values():
            counts, edges = map(np.array, zip(*stack, strict=True))
            stress = None if self.stress is None else edges[..., 2:]
            stages = np.ones(edges.shape[1]), edges[..., 0], edges[..., 1]
            groups.append((counts, Schedule(*stages, stress, self.destructive)))
        if count := self.unaged.shape[1]:
            groups.append((count, Schedule.ending(np.zeros(1), None, None, True)))
        return groups
