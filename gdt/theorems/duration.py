"""The best length of test for a given number of inspections, on either schedule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gdt.special import Values, bisect, q, q_prime
from gdt.theorems.cases import interval_grid
from gdt.theorems.constraints import Constraints
from gdt.theorems.objective import Loss


@dataclass(frozen=True)
class Durations:
    """Of m intervals, all (`periodic`) or one has a free length. The rest are at the minimum."""

    objective: Loss
    limits: Constraints
    periodic: bool

    def _totals(self, m: Values, length: Values) -> tuple[Values, Values]:
        """a = Σ q(αΔtⱼ), and T."""
        alpha, step, free = self.objective.alpha, self.limits.min_interval, self._free(m)
        a = (m - free) * q(alpha * step) + free * q(alpha * length)
        return a, (m - free) * step + free * length

    def _free(self, m: Values) -> Values:
        return m if self.periodic else 1.0

    def best(
        self, m: np.ndarray, longest: np.ndarray, on_grid: Values = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each m, one unit's least loss in a test of at most this length, and its T.

        Where `on_grid`, the intervals are whole numbers of any time step.
        """
        step = self.limits.min_interval
        room = step + np.maximum(longest - m * step, 0) / self._free(m)
        options = [room]
        if self.objective.index < 2 / 3:  # otherwise a longer interval is always better
            distinct, position = np.unique(m, return_inverse=True)
            turns = self._turning_points(distinct, room.max())
            options += [np.full_like(room, step), *np.minimum(turns[:, position], room)]
        lengths = np.array(options)
        if grid := self.limits.time_step:  # the best is at an end, or beside a turning point
            below = self.limits.on_grid(lengths)
            beside = np.vstack([below, np.minimum(below + grid, below[0])])
            lengths = np.where(on_grid, beside, np.vstack([lengths, lengths]))
        a, duration = self._totals(m, lengths)
        loss = self.objective.loss(a, duration)
        best = loss.argmin(axis=0), np.arange(room.size)
        return loss[best], duration[best]

    def _turning_points(self, counts: np.ndarray, longest: float) -> np.ndarray:
        """For each m (columns), the lengths at which the loss has a local minimum, or else Δt."""
        alpha, grid = self.objective.alpha, interval_grid(self.limits)[::2]
        grid = np.append(grid[grid < longest], longest)

        def improving(m: np.ndarray, length: np.ndarray) -> np.ndarray:
            a, duration = self._totals(m, length)
            return self.objective.gain(a, duration, alpha * q_prime(alpha * length), 1.0) > 0

        chunks = np.array_split(counts, 1 + counts.size // 512)
        signs = np.concatenate([improving(chunk[:, None], grid) for chunk in chunks])
        column, cell = np.nonzero(signs[:, :-1] & ~signs[:, 1:])
        rank = np.arange(column.size) - np.searchsorted(column, column)
        result = np.full((rank.max(initial=-1) + 1, counts.size), grid[0])
        if column.size:
            m = counts[column]
            result[rank, column] = bisect(lambda x: improving(m, x), grid[cell], grid[cell + 1], 30)
        return result
