"""The paper's likelihood, and its maximum (Section 2).

An increment z over an interval Δt is gamma, with shape k = αΔt and rate β = α·e^(−γ). It adds

    k log β − log Γ(k) + (k − 1) log z − βz

to the log-likelihood. So of each interval's increments, only Σ1, Σz and Σ log z matter.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from gdt.display import Tabular
from gdt.errors import numbers
from gdt.process import GammaProcess
from gdt.special import log_minus_digamma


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
    >>> import gdt
    >>> sums = IntervalSums.from_readings(gdt.Readings.from_paths([10, 20], [[1, 3], [4, 6]]))
    >>> sums.total
    array([5., 4.])
    """

    begin: np.ndarray
    end: np.ndarray
    count: np.ndarray
    total: np.ndarray
    log_total: np.ndarray
    stress = None  # as the readings of a test without any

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
            self.scatter > -1e-6 * self.count,
            "log_total is above count × log(total / count), which no increments can give; "
            "check the sums, and use natural logarithms",
        )

    @classmethod
    def from_readings(cls, readings: Any) -> IntervalSums:
        """Add up readings that have no ties."""
        if not hasattr(readings, "start_known"):
            raise ValueError(
                f"readings is a {type(readings).__name__}; give gdt.read_readings(...)."
            )
        if np.any(readings.increments <= 0):
            raise ValueError("A tie has no logarithm, nor has a fall; fit the readings themselves.")
        if readings.stress is not None or not readings.start_known:
            raise ValueError("Sums show no stress or unknown start; fit the readings themselves.")
        order, begin, end, count = sort_by_interval(readings.begin, readings.end)
        increments, first = readings.increments[order], np.cumsum(count) - count
        total, log_total = np.add.reduceat([increments, np.log(increments)], first, axis=1)
        return cls(begin=begin, end=end, count=count, total=total, log_total=log_total)

    @property
    def scatter(self) -> np.ndarray:
        """Σ log(z̄/z) over each interval: 0 if its increments are all the same.

        :meta private:
        """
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


def estimate(sums: IntervalSums) -> GammaProcess:
    """The maximum-likelihood process. `gdt.fit` finds the same, with intervals and checks.

    e^γ is all the wear over all the time. The score in α then vanishes where

        Σ Δt·[log k − ψ(k)] = Σ Δt·log(e^γ·Δt / z),

    summed over the increments. The left side falls from ∞ to 0 as α grows, so there is one root.

    Examples
    --------
    >>> sums = IntervalSums(begin=[0], end=[10], count=[2], total=[5], log_total=[np.log(4)])
    >>> print(f"{estimate(sums).mean(10):.1f}")
    2.5
    """
    step, count = sums.end - sums.begin, sums.count
    drift = sums.total.sum() / (count @ step)
    deviance = step @ (count * np.log(drift * step) - sums.log_total)
    if not deviance > 1e-12 * (count @ step):  # rounding error
        raise ValueError("The increments have no scatter to estimate α from; give them as read.")

    def score(alpha: float) -> float:
        return (count * step) @ log_minus_digamma(alpha * step) - deviance

    # k·[log k − ψ(k)] lies between 1/2 and 1, which puts the root between N/2 and N deviances.
    most = count.sum() / deviance
    alpha = brentq(score, most / 4, 2 * most, xtol=1e-15 * most)
    return GammaProcess(alpha=alpha, gamma=float(np.log(drift)))


def anderson_darling_statistic(uniform: np.ndarray) -> np.ndarray:
    """Return A² = −N − (1/N) Σ (2i − 1) [log u_(i) + log(1 − u_(N+1−i))] for each row.

    Example 2 tests its fit by this, with u each increment's place in its fitted distribution.
    """
    size = uniform.shape[1]
    ordered = np.sort(np.clip(uniform, 1e-300, 1 - 1e-16), axis=1)
    logs = np.log(ordered) + np.log1p(-ordered[:, ::-1])
    return -size - logs @ (2 * np.arange(size) + 1.0) / size


def _column(name: str, given: ArrayLike) -> np.ndarray:
    values = numbers(name, given, ndmin=1)
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ValueError(f"{name} is not a list of finite numbers; give one for each interval.")
    values.flags.writeable = False
    return values


def sort_by_interval(
    begin: np.ndarray, end: np.ndarray, *keys: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The order that brings equal intervals together, and each one's begin, end and size.

    Intervals that differ in any of `keys` are kept apart, and sorted by those first.
    """
    order = np.lexsort((end, begin, *keys))
    begin, end = begin[order], end[order]
    changes = np.ones(len(order) + 1, dtype=bool)
    changes[1:-1] = (begin[1:] != begin[:-1]) | (end[1:] != end[:-1])
    for key in keys:
        changes[1:-1] |= np.diff(key[order]) != 0
    edges = np.flatnonzero(changes)
    return order, begin[edges[:-1]], end[edges[:-1]], edges[1:] - edges[:-1]
