"""A floor under the objective of every design in Theorem 4.3, by branch and bound on L.

The planner scans the long interval L on a grid. This module shares none of that search: it
covers every affordable L with pieces, and bounds the worth n·W on each. The bound is proved in
the theorem's chapter. It is evaluated in floating point, not in interval arithmetic.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

import gdt
from gdt import theorems
from gdt.process import is_the_papers

_SLACK = 1e-12  # relative, for floating point alone, where a design spends the budget exactly
_HALVINGS = 50


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The problem of Theorem 4.3; with `integer`, that for whole n and m.

    Examples
    --------
    >>> from gdt.paper.examples import example_1
    >>> led = example_1()
    >>> problem = Problem(
    ...     process=led.process, criterion=gdt.DOptimality(), costs=led.costs, min_interval=5
    ... )
    >>> problem.certify().holds_for(led.plan("D").design)
    True
    """

    process: gdt.GammaProcess
    criterion: gdt.DOptimality | gdt.AOptimality | gdt.VOptimality
    costs: gdt.Costs
    min_interval: float
    integer: bool = False

    def __post_init__(self) -> None:
        if not is_the_papers(self.process):
            raise ValueError("The bound is for the paper's process; give only alpha and gamma.")
        if not all(0 < value < math.inf for value in (*self._prices, self.min_interval)):
            raise ValueError("A price or min_interval is not above 0; give positive numbers.")
        if self._units(1, self.min_interval) < 1 - _SLACK:
            raise ValueError("The budget cannot buy one reading of one unit; raise it.")

    @property
    def longest(self) -> float:
        """The longest L that the budget buys."""
        unit, inspection, time = self._prices
        return max((1 - unit - inspection) / time, self.min_interval)

    def floor(self, low: ArrayLike, high: ArrayLike) -> np.ndarray:
        """For each piece, a value that φ cannot go below while low ≤ L ≤ high.

        It comes from the greatest n(m, low)·W(S(m, low), T(m, high)) over m. Where the ends
        coincide, it is the least φ for that L.
        """
        low, high = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float))
        if not ((self.min_interval <= low) & (low <= high) & (high <= self.longest)).all():
            raise ValueError("A piece is out of order; give min_interval ≤ low ≤ high ≤ longest.")
        worth = (self._best_whole if self.integer else self._best_fractional)(low, high)
        return worth ** (-2.0 if self.criterion.name == "D" else -1.0)

    def certify(self, tolerance: float = 1e-4) -> Certificate:
        """Halve every piece that might beat the best design met by more than `tolerance` in φ."""
        if not 1e-8 <= tolerance < 1:
            raise ValueError(f"tolerance is {tolerance:g}; give at least 1e-8, and less than 1.")
        low, high = np.array([self.min_interval], float), np.array([self.longest])
        attained, floor, edges = float(self.floor(low, low)[0]), math.inf, [low, high]
        while low.size:
            floors = self.floor(low, high)
            closed = floors * (1 + tolerance) >= attained
            floor = floors[closed].min(initial=floor)
            low, high = low[~closed], high[~closed]
            middle = np.sqrt(low * high)
            attained = self.floor(middle, middle).min(initial=attained)
            edges.append(middle)
            low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        return Certificate(self, float(floor), tolerance, np.sort(np.concatenate(edges)))

    def allows(self, design: gdt.Design) -> bool:
        """Whether a design keeps to the budget, the minimum interval and any whole numbers."""
        shortest = min(length for _, length in design.blocks)
        whole = design.units % 1 == 0 and design.inspections % 1 == 0
        return (
            self.costs.of(design) <= self.costs.budget * (1 + _SLACK)
            and shortest + _SLACK * design.duration >= self.min_interval
            and (whole or not self.integer)
        )

    def _best_fractional(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Bracket the one peak in m. Across the bracket n falls and W rises, which bounds it."""
        unit, inspection, time = self._prices
        alpha, step = self.process.alpha, self.min_interval
        short, long = theorems.q(alpha * step), theorems.q(alpha * low)
        left, right = np.ones_like(low), np.maximum(self._inspections(1, low), 1)
        for _ in range(_HALVINGS):
            m = np.sqrt(left * right)
            s, t = (m - 1) * short + long, (m - 1) * step + high
            share = self._worth(s, t)[1]
            gain = share * short / s + (1 - share) * step / t
            loss = (inspection + time * step / self._units(m, low)) / (unit + inspection * m)
            left, right = np.where(gain > loss, m, left), np.where(gain > loss, right, m)
        s, t = (right - 1) * short + long, (right - 1) * step + high
        return self._units(left, low) * self._worth(s, t)[0]

    def _best_whole(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Try every whole n. As W rises with m, each takes the most inspections that it can."""
        alpha, step = self.process.alpha, self.min_interval
        short, long = theorems.q(alpha * step), theorems.q(alpha * low)
        best = np.zeros_like(low)
        for n in range(1, int(self._units(1, step) * (1 + _SLACK)) + 1):
            most = np.floor(self._inspections(n, low, budget=1 + _SLACK))
            m = np.maximum(most, 1)
            worth = self._worth((m - 1) * short + long, (m - 1) * step + high)[0]
            best = np.maximum(best, np.where(most >= 1, n * worth, 0))
        return best

    def _units(self, m: np.ndarray | int, long: np.ndarray | float) -> np.ndarray:
        """The n that spends the budget."""
        unit, inspection, time = self._prices
        duration = (m - 1) * self.min_interval + long
        return np.asarray((1 - time * duration) / (unit + inspection * m))

    def _inspections(self, n: int, long: np.ndarray, budget: float = 1.0) -> np.ndarray:
        """The m that spends the budget."""
        unit, inspection, time = self._prices
        step = self.min_interval
        return (budget - unit * n - time * (long - step)) / (inspection * n + time * step)

    def _worth(self, s: np.ndarray, t: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        """W(S, T), and ∂log W/∂log S. The elasticity in T is 1 less that."""
        alpha = self.process.alpha
        if self.criterion.name == "D":
            return np.sqrt(s * t / alpha), 0.5
        h1, h2 = self._gradient
        first, second = (alpha * h1) ** 2 / s, h2**2 / (alpha * t)
        return 1 / (first + second), first / (first + second)

    @cached_property
    def _gradient(self) -> tuple[float, ...]:
        if self.criterion.name == "A":
            return 1.0, 1.0
        life = self.process.lifetime(self.criterion.threshold)
        return tuple(life.quantile_gradient(self.criterion.p))

    @cached_property
    def _prices(self) -> tuple[float, ...]:
        """C_it, C_mea and C_op, as shares of the budget."""
        costs = self.costs
        return tuple(price / costs.budget for price in (costs.unit, costs.inspection, costs.time))


@dataclass(frozen=True, eq=False)
class Certificate:
    """What `Problem.certify` establishes.

    Attributes
    ----------
    floor
        No allowed design has a smaller φ, and some design is within `tolerance` of it.
    edges
        The ends of the pieces, in order. `Problem.floor` can check each piece again.
    """

    problem: Problem
    floor: float
    tolerance: float
    edges: np.ndarray

    @property
    def splits(self) -> int:
        """How many times a piece was halved."""
        return self.edges.size - 2

    def gap(self, design: gdt.Design) -> float:
        """How far the design's φ lies above the floor, as a share of the floor."""
        return self.problem.criterion.value(self.problem.process, design) / self.floor - 1

    def holds_for(self, design: gdt.Design) -> bool:
        """Whether the design is allowed, and optimal to within the tolerance."""
        return self.problem.allows(design) and -_SLACK <= self.gap(design) <= self.tolerance
