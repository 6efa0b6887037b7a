"""The best lengths for a given number of intervals, in a given range of durations."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gdt.design import Design
from gdt.model.special import Values
from gdt.planning.score import Score
from gdt.theorems.constraints import Constraints


@dataclass(frozen=True, order=True)
class Found:
    """A design and its score; lower is better. The design is None where none sees anything."""

    score: float
    design: Design | None = field(default=None, compare=False)


NOTHING = Found(np.inf)


@dataclass(frozen=True)
class Room:
    """The designs with m inspections in a range of durations; `units` None spends what is left."""

    score: Score
    limits: Constraints
    m: float
    shortest: float
    longest: float
    units: float | None

    def equal(self) -> Found:
        """The best with equal intervals."""
        return self._from_grid([self.m], np.geomspace(self.shortest, self.longest, 25)[:, None])

    def one_long(self) -> Found:
        """The best with m − 1 equal intervals, and then a longer one.

        This is what Theorem 4.1 becomes under a gauge. An interval's worth is concave in its
        length while the gauge hides it and convex after, and at most one interval of an optimum
        can be in the convex part.
        """
        if self.m == 1:
            return self.equal()
        step, durations = self.limits.min_interval, np.geomspace(self.shortest, self.longest, 25)
        short = np.geomspace(step, durations / self.m, 25).ravel()
        ends = np.column_stack([(self.m - 1) * short, np.tile(durations, 25)])
        return self._from_grid([self.m - 1, 1], ends)

    def _from_grid(self, counts: list[float], ends: np.ndarray) -> Found:
        scores = self.score(ends, counts) - np.log(self._units(ends[:, -1]))
        return self.polish(np.array(counts), ends[scores.argmin()])

    def _units(self, duration: Values) -> Values:
        return self.units or self.limits.units(self.m, duration)

    def polish(self, counts: np.ndarray, ends: np.ndarray, tolerance: float = 1e-13) -> Found:
        """Go downhill from these stages, in the duration and each one's share of the spare time."""
        step = self.limits.min_interval

        def decode(x: np.ndarray) -> np.ndarray:
            weights = counts * (np.expm1(x[:, 1:]) + 1e-12)
            spare = self.shortest * np.exp(x[:, :1]) - self.m * step
            return np.cumsum(counts * step + spare * weights / weights.sum(1, keepdims=True), 1)

        def losses(x: np.ndarray) -> np.ndarray:
            ends = decode(x)
            return self.score.losses(ends, counts) - np.log(self._units(ends[:, -1:]))

        span = np.log(self.longest / self.shortest)
        shares = np.log(np.maximum(np.diff(ends, prepend=0) / counts / step, 1.0))
        if shares.max() < 1e-3:  # with no time to spare the shares are undefined
            shares[:] = 1e-3
        start = np.append(np.clip(np.log(ends[-1] / self.shortest), 0, span), shares)
        bounds = [(0, span), *[(0, 50)] * ends.size]
        score, x = self.score.descend(losses, start, bounds, ftol=tolerance, maxiter=300)
        if score == np.inf:
            return NOTHING
        (ends,) = decode(x[None])
        ends[-1] = self.longest if x[0] == span else min(ends[-1], self.longest)
        units = max(float(self._units(ends[-1])), self.limits.min_units)
        units = self.limits.max_units if units > self.limits.max_units * (1 - 1e-12) else units
        return Found(score, Design._from_stages(units, zip(counts, ends, strict=True)))
