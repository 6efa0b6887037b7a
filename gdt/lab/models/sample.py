"""Units' increments, measured once or simulated many times, as a model takes them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gdt.design import Design
from gdt.errors import require_size
from gdt.lab.models.schedule import Groups, Schedule, reading_count, schedules
from gdt.likelihood import IntervalSums

_BATCH = 2**17  # simulated increments in memory at once


class Marks(NamedTuple):
    """What else is known of each reading, in order of unit and time, with time 0 included."""

    repeats: np.ndarray  # how many readings it is the mean of; 0 for a start that was given
    side: np.ndarray  # −1 or 1 if the wear is only known to be less or more
    scatter: float = 0.0  # the sum of squares of repeated readings about their means
    one_start: bool = True  # whether all units start from the same level
    dropped: int = 0  # readings left out to remove reversals
    unaged_side: np.ndarray | int = 0  # `side`, for the units that were broken at time 0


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
    def blank(cls, design: Design) -> Sample:
        """The intervals of a design, with no run yet."""
        if any(group.units % 1 or group.inspections % 1 for group in design.groups):
            raise ValueError(
                "A test cannot have a fraction of a unit or of an inspection; "
                "give whole numbers, or plan with integer=True."
            )
        require_size(reading_count(design), "readings")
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
    def one_group(self) -> bool:
        """Whether all units are followed through the test under the same conditions."""
        return self.stress is None and not self.destructive

    @property
    def has_limits(self) -> bool:
        """Whether any reading is only a limit, such as "<0.05"."""
        return self.marks is not None and bool(self.marks.side.any())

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

    def batches(self, runs: int, relative_cost: int = 1) -> Iterator[range]:
        """Split a simulation's runs so that its memory is bounded, and its progress steady."""
        most = max(1, _BATCH // (relative_cost * self.unit.size))
        return (range(done, min(done + most, runs)) for done in range(0, runs, most))


def groups_of(sample: Sample | IntervalSums) -> Groups:
    """Each distinct schedule once. Those of one length are stacked, to be asked at once."""
    if isinstance(sample, IntervalSums):  # as if each increment had a unit to itself
        return [(sample.count, Schedule(np.ones(1), sample.begin[:, None], sample.end[:, None]))]
    rows = np.column_stack(
        [sample.begin, sample.end, *([] if sample.stress is None else sample.stress.T)]
    )
    units = np.split(rows, sample.first[1:])
    stacks = defaultdict(list)
    for times, count in Counter(unit.tobytes() for unit in units).items():
        stacks[len(times)].append((count, np.frombuffer(times).reshape(-1, rows.shape[1])))
    groups: Groups = []
    for stack in stacks.values():
        counts, edges = map(np.array, zip(*stack, strict=True))
        stress = None if sample.stress is None else edges[..., 2:]
        stages = np.ones(edges.shape[1]), edges[..., 0], edges[..., 1]
        groups.append((counts, Schedule(*stages, stress, sample.destructive)))
    if count := sample.unaged.shape[1]:
        groups.append((count, Schedule.ending(np.zeros(1), None, None, True)))
    return groups
