"""Data as three sums for each interval, which is all that the paper's likelihood needs."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdt.display import Tabular
from gdt.errors import numbers, require
from gdt.lab.models.gamma.sufficient import Statistics, sort_by_interval
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Groups, Schedule
from gdt.lab.readings import Readings


@dataclass(frozen=True, eq=False, repr=False, init=False)
class IntervalSums(Tabular):
    """All that the likelihood needs to know about a test: three sums for each interval.

    Parameters
    ----------
    begin, end : array_like
        The times at which each interval begins and ends.
    count : array_like
        The number of increments measured over it.
    total, log_total : array_like
        The sum of those increments, and of their natural logarithms.

    Examples
    --------
    >>> sums = IntervalSums.from_readings(Readings.from_paths([10, 20], [[1, 3], [4, 6]]))
    >>> sums.total
    array([5., 4.])
    """

    begin: np.ndarray
    end: np.ndarray
    count: np.ndarray
    total: np.ndarray
    log_total: np.ndarray
    stress = None

    def __init__(
        self,
        *,
        begin: ArrayLike,
        end: ArrayLike,
        count: ArrayLike,
        total: ArrayLike,
        log_total: ArrayLike,
    ) -> None:
        for field, given in zip(fields(self), (begin, end, count, total, log_total), strict=True):
            object.__setattr__(self, field.name, _column(field.name, given))
        if len({getattr(self, field.name).size for field in fields(self)}) > 1:
            raise ValueError("The sums differ in length; give one of each for every interval.")
        self._require(self.begin >= 0, "begin is negative; measure time from the start of the test")
        self._require(self.end > self.begin, "end is not after begin; give increasing times")
        whole = (self.count >= 1) & (self.count == np.round(self.count))
        self._require(whole, "count is not a whole number from 1 up; give the number of increments")
        self._require(self.total > 0, "total is not above 0; give wear as a positive amount")
        self._require(
            self._scatter() > -1e-6 * self.count,
            "log_total is above count × log(total / count), which no increments can give; "
            "check the sums, and use natural logarithms",
        )

    @classmethod
    def from_readings(cls, readings: Readings) -> IntervalSums:
        """Add up readings that have no ties."""
        require("readings", readings, Readings, "gdt.read_readings(...)")
        if np.any(readings.increments <= 0):
            raise ValueError("A tie has no logarithm, nor has a fall; fit the readings themselves.")
        if readings.stress is not None or not readings.start_known:
            raise ValueError("Sums show no stress or unknown start; fit the readings themselves.")
        order, begin, end, count = sort_by_interval(readings.begin, readings.end)
        increments, first = readings.increments[order], np.cumsum(count) - count
        total, log_total = np.add.reduceat([increments, np.log(increments)], first, axis=1)
        return cls(begin=begin, end=end, count=count, total=total, log_total=log_total)

    def _statistics(self) -> Statistics:
        scatter, log_mean = np.maximum(self._scatter(), 0)[None], np.log(self.total / self.count)
        return Statistics(
            self.begin, self.end, self.count[None], log_mean[None], scatter, 0 * scatter, None
        )

    def _groups(self) -> Groups:
        """Each increment, as a unit that is watched over that interval alone."""
        return [(self.count, Schedule(np.ones(1), self.begin[:, None], self.end[:, None]))]

    def _scatter(self) -> np.ndarray:
        return self.count * np.log(self.total / self.count) - self.log_total

    def _require(self, holds: ArrayLike, complaint: str) -> None:
        if not np.all(holds):
            row = np.argmin(holds)
            raise ValueError(f"From {self.begin[row]:g} to {self.end[row]:g}, {complaint}.")

    def _title(self) -> str:
        return "Sums of increments"

    def _rows(self) -> list[tuple[str, str]]:
        columns = zip(self.begin, self.end, self.count, self.total, self.log_total, strict=True)
        return [
            (f"{begin:g} to {end:g}", f"count {count:g}, total {total:.6g}, log total {logs:.6g}")
            for begin, end, count, total, logs in columns
        ]


def _column(name: str, given: ArrayLike) -> np.ndarray:
    values = numbers(name, given, ndmin=1)
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ValueError(f"{name} is not a list of finite numbers; give one for each interval.")
    values.flags.writeable = False
    return values


def observed(data: Readings | IntervalSums) -> Any:
    """A user's data as a model's `reduce` takes them: a `Sample`, or the sums as they are."""
    require("data", data, (Readings, IntervalSums), "gdt.read_readings(...) or gdt.IntervalSums")
    return Sample.of(data) if isinstance(data, Readings) else data
