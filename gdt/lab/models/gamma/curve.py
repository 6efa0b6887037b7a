"""A curved path: the wear feels time t as t^b. A power of None is the paper's straight path."""

from __future__ import annotations

import numpy as np

from gdt.special import Values

LARGEST_POWER = 50.0  # a fit that passes this, or its inverse, has run away

Derivatives = list[tuple[Values, Values]]  # how each further parameter moves log k and log μ


def clock_step(begin: Values, end: Values, power: Values | None) -> tuple[Values, Values | None]:
    """end^b − begin^b, and the derivative of its logarithm in b (None on a straight path)."""
    if power is None:
        return end - begin, None
    log_ratio = -np.log1p((end - begin) / np.where(begin > 0, begin, end))  # log(begin/end), or 0
    whole = np.where(power > 0, 1.0, np.nan)  # a search may try a power under which wear shrinks
    share = np.where(begin > 0, -np.expm1(power * log_ratio), whole)
    return end**power * share, np.log(end) - log_ratio * (1 - share) / share


def summed(count: Values, entries: tuple[Values, ...], derivatives: Derivatives) -> np.ndarray:
    """Add up the intervals' information on (log k, log μ), as a matrix in (log α, γ, ...)."""
    shape, mixed, mean = entries
    upper = {(0, 0): shape, (0, 1): mixed, (1, 1): mean}
    for j, (u, v) in enumerate(derivatives, 2):
        upper[0, j], upper[1, j] = u * shape + v * mixed, u * mixed + v * mean
        for i, (by_shape, by_mean) in enumerate(derivatives[: j - 1], 2):
            upper[i, j] = by_shape * upper[0, j] + by_mean * upper[1, j]
    size = 2 + len(derivatives)
    matrix = np.empty((*np.shape(upper[size - 1, size - 1])[:-1], size, size))
    for (row, column), each in upper.items():
        matrix[..., row, column] = matrix[..., column, row] = each @ count
    return matrix
