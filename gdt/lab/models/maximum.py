"""The maxima of many smooth functions at once, by Newton's method on finite differences.

The differences are taken along the axes of the last curvature found, a hundredth of a standard
error apart. So the search needs no derivative, and is the same in any units.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

LONGEST_STEP = 3.0


class Maximum(NamedTuple):
    """For each run, the best point found, its log-likelihood, and whether it is a maximum."""

    point: np.ndarray
    loglik: np.ndarray
    converged: np.ndarray

    @property
    def maximum(self) -> np.ndarray:
        """The points, with a row of NaN for a run that found no maximum."""
        return np.where(self.converged[:, None], self.point, np.nan)

    def or_higher(self, runs: np.ndarray, other: Maximum) -> Maximum:
        """These maxima, with the other's for those of its runs where it is clearly higher."""
        higher, merged = other.loglik > self.loglik[runs] + 1e-4, [x.copy() for x in self]
        for ours, theirs in zip(merged, other, strict=True):
            ours[runs[higher]] = theirs[higher]
        return Maximum(*merged)


@np.errstate(all="ignore")  # a wild step must give a poor value, not an error
def maximise(
    loglik: Callable[[np.ndarray, np.ndarray], np.ndarray],
    start: np.ndarray,
    tolerance: float,
    iterations: int = 200,
    plateau: float = 0.0,
) -> Maximum:
    """Maximise from each row of `start`. `loglik` takes points (..., runs, p) and the runs' rows.

    A run is done when its next step would gain less than `tolerance`. It is given up, where it
    stands, when a long step has gained less than `plateau`, or a step that short has failed.
    """
    count, size = start.shape
    if size == 0:
        return Maximum(start, loglik(start, np.arange(count)), np.ones(count, dtype=bool))
    offsets, to_slope, to_curvature = _stencil(size)
    best = Maximum(start.copy(), np.full(count, -np.inf), np.zeros(count, dtype=bool))
    runs = np.flatnonzero(np.isfinite(start).all(axis=1))
    trial, axes = start[runs], np.tile(1e-4 * np.eye(size), (runs.size, 1, 1))
    for _ in range(iterations):
        if not runs.size:
            break
        values = loglik(trial + (offsets @ axes).swapaxes(0, 1), runs).T
        # Beside the maximum a step gains less than the value's rounding error.
        floor = best.loglik[runs] - 1e-9 * (1 + np.abs(best.loglik[runs]))
        better = np.isfinite(values).all(axis=1) & (values[:, 0] >= floor)
        rises = np.where(better[:, None], values - values[:, :1], 0.0)
        bends, turn = np.linalg.eigh((rises @ to_curvature).reshape(-1, size, size))
        turned, sharpness = turn.swapaxes(1, 2) @ axes, np.sqrt(np.abs(bends) + 1e-100)
        slope = ((rises @ to_slope)[:, None] @ turn)[:, 0] / sharpness
        # In standard errors. Along an axis that curves upwards, go a little way even if it is flat.
        moves = np.where(bends > 0, slope, slope + np.copysign(0.1, slope))
        step = ((moves / sharpness)[:, None] @ turned)[:, 0]
        length = np.abs(step).max(axis=1)
        # On a very flat top the differences err by more than the slope, and the search stalls.
        small = np.where(values[:, 0] <= best.loglik[runs], 1e3 * tolerance, tolerance)
        done = better & ((moves**2).sum(axis=1) < small) & (length < 10 * small**0.5)

        stuck = better & (length > 0.2) & (np.abs(values[:, 0] - best.loglik[runs]) < plateau)
        best.point[runs[better]] = np.where(done[:, None], trial + step, trial)[better]
        best.loglik[runs[better]], best.converged[runs[done]] = values[better, 0], True
        back = best.point[runs] - trial
        onward = step / np.maximum(length / LONGEST_STEP, 1)[:, None]
        trial = trial + np.where(better[:, None], onward, back / 2)
        spacing = 0.01 / np.maximum(sharpness, np.abs(turned).max(axis=2))
        axes = np.where(better[:, None, None], turned * spacing[:, :, None], axes)
        going = ~done & ~stuck & (better | (np.abs(back).max(axis=1) > max(plateau, 1e-12)))
        runs, trial, axes = runs[going], trial[going], axes[going]
    return best


@cache
def _stencil(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points about 0, and the weights that turn their rises into the slope and −(curvature)."""
    unit, pairs = np.eye(size), list(combinations(range(size), 2))
    lines = [*unit, *(2 * unit), *(unit[i] + unit[j] for i, j in pairs)]
    slope, curvature = np.zeros((len(lines), size)), np.zeros((len(lines), size, size))
    slope[:size], slope[size : 2 * size] = unit * 2 / 3, -unit / 12
    curvature[:size] = -unit[:, :, None] * unit[:, None, :]
    for line, (i, j) in enumerate(pairs, 2 * size):
        curvature[[line, i, j], i, j] = curvature[[line, i, j], j, i] = -0.5, 0.5, 0.5
    flat = curvature.reshape(len(lines), -1)
    return (
        np.vstack([0 * unit[0], lines, np.negative(lines)]),
        np.vstack([0 * slope[0], slope, -slope]),
        np.vstack([0 * flat[0], flat, flat]),
    )
