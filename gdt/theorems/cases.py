"""What Theorems 3.4 and 4.3 share: their eight cases, and the search for every root.

Either schedule has one free interval: τ, or the long one. With the best n and m for each length
of it, the first-order conditions come down to the sign of one slope. The aperiodic schedule
can have several local optima, so all are found and compared.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from gdt.special import Values
from gdt.theorems.constraints import Constraints

# (n = 1, m = 1, the free interval is at the minimum)
_CASES = {
    (True, False, False): 1,
    (False, True, False): 2,
    (False, False, False): 3,
    (True, True, False): 4,
    (True, False, True): 5,
    (False, True, True): 6,
    (False, False, True): 7,
    (True, True, True): 8,
}
_EDGE = 1e-11  # relative distance within which a constraint counts as active
_POINTS_PER_E_FOLD = 20


class Candidate(NamedTuple):
    """A design, its loss (see `Objective`) and the theorem's case, if it has one."""

    loss: float
    units: float
    inspections: float
    duration: float
    case: int | None = None


def case_of(units: float, inspections: float, interval: float, limits: Constraints) -> int:
    """The case that the active constraints define."""
    return _CASES[units == 1, inspections == 1, interval <= limits.min_interval * (1 + _EDGE)]


def at_least_one(count: float) -> float:
    """A count of units or inspections, with rounding error at the bound removed."""
    return 1.0 if count < 1 + _EDGE else float(count)


def interval_grid(limits: Constraints) -> np.ndarray:
    """Lengths of the free interval, from the minimum to the longest affordable."""
    low = limits.min_interval
    span = math.log(max(limits.duration(1.0, 1.0) / low, 1.0))
    cells = 16 + int(_POINTS_PER_E_FOLD * span)
    return low * np.exp(np.arange(cells + 1) * (span / cells))


def local_maxima(slope: Callable[[Values], Values], limits: Constraints) -> list[float]:
    """Each length of the free interval at which the efficiency stops rising.

    `slope` must be exact for one number; for an array it need only place the roots.
    """
    grid = interval_grid(limits)
    points = grid.tolist()
    if points[-1] <= points[0] * (1 + _EDGE):
        return points[:1]
    rising = slope(grid) > 0
    slope = cache(slope)
    rising[0], rising[-1] = slope(points[0]) > 0, slope(points[-1]) > 0
    found = points[:1] * (not rising[0]) + points[-1:] * bool(rising[-1])
    for left in np.flatnonzero(rising[:-1] & ~rising[1:]).tolist():
        right = left + 1
        while left > 0 and slope(points[left]) <= 0:
            left -= 1
        while right < len(points) - 1 and slope(points[right]) > 0:
            right += 1
        if slope(points[left]) > 0 >= slope(points[right]):
            found.append(brentq(slope, points[left], points[right], xtol=points[left] * 1e-13))
    return found
