"""Gamma increments reduced to what their likelihood needs, for many runs of one test at once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gdt.lab.models.sample import Sample
from gdt.lab.models.stress import steps
from gdt.likelihood import IntervalSums, sort_by_interval


@dataclass(frozen=True)
class Statistics:
    """Sufficient statistics of the increments over each distinct interval of time.

    `begin` and `end` have an entry for each. The other arrays are runs × intervals. Logarithms
    survive shapes so small that increments underflow, and `scatter` survives shapes so large
    that it would cancel if it were taken from the sums afterwards.
    """

    begin: np.ndarray
    end: np.ndarray
    count: np.ndarray  # increments that were measured
    log_mean: np.ndarray  # log of their mean z̄; 0 where there is none
    scatter: np.ndarray  # Σ log(z̄ / z) over them
    censored: np.ndarray  # increments known only to be small
    stress: np.ndarray | None  # intervals × stresses

    @classmethod
    def of(cls, sample: Sample, censored: np.ndarray, *, by_length: bool) -> Statistics:
        """Reduce a sample. With `by_length`, intervals of one length count as the same."""
        begin, end = sample.begin, sample.end
        if by_length:  # evenly spaced times differ in their last digits
            digits, power = np.frexp(end - begin)
            begin, end = 0 * begin, np.ldexp(np.rint(digits * 2**40), power - 40)
        keys = [] if sample.stress is None else list(sample.stress.T)
        if steps(sample) and not by_length:  # an increment depends on its unit's whole past
            keys = [sample.unit]
        order, begin, end, sizes = sort_by_interval(begin, end, *keys)
        first, below, logs = np.cumsum(sizes) - sizes, censored[:, order], sample.logs[:, order]
        hidden = np.add.reduceat(below, first, axis=1, dtype=float)
        count = sizes - hidden
        peak = np.where(count > 0, np.maximum.reduceat(logs, first, axis=1), 0.0)
        gap = np.where(below, 0.0, logs - np.repeat(peak, sizes, axis=1))
        shift = np.log1p(np.add.reduceat(np.expm1(gap), first, axis=1) / np.maximum(count, 1))
        scatter = np.maximum(count * shift - np.add.reduceat(gap, first, axis=1), 0)
        stress = None if sample.stress is None else sample.stress[order[first]]
        return cls(begin, end, count, peak + shift, scatter, hidden, stress)

    @classmethod
    def of_sums(cls, sums: IntervalSums) -> Statistics:
        """The one run that these sums describe."""
        scatter, log_mean = np.maximum(sums.scatter, 0)[None], np.log(sums.total / sums.count)
        return cls(
            sums.begin, sums.end, sums.count[None], log_mean[None], scatter, 0 * scatter, None
        )

    def __getitem__(self, runs: np.ndarray) -> Self:
        by_run = {
            name: x[runs]
            for name, x in vars(self).items()
            if getattr(x, "ndim", 0) == 2 and name != "stress"
        }
        return replace(self, **by_run)

    def __len__(self) -> int:
        return len(self.count)
