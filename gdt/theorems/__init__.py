"""Sections 3 and 4 of Tung and Chen as functions.

`optimal_plan` solves the two eight-case theorems. Here are the smaller results, and the
quantities in which those theorems are stated. All assume a straight path and a perfect gauge.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from gdt.costs import Costs, require_costs
from gdt.criteria import Criterion
from gdt.design import Design, require_design
from gdt.errors import NoOptimumError, at_least, numbers, positive, switch
from gdt.process import GammaProcess
from gdt.special import Values, omega, omega_inverse, q, q_prime
from gdt.theorems import aperiodic, periodic
from gdt.theorems.constraints import Constraints, round_down
from gdt.theorems.objective import Objective
from gdt.theorems.optimum import schedule_named

__all__ = [
    "aperiodic_slopes",
    "best_interval",
    "best_spacing",
    "cost_indices",
    "cost_slope",
    "destructive_design",
    "fixed_duration_design",
    "free_inspection_design",
    "interval_index",
    "local_optima",
    "log_slope",
    "omega",
    "omega_inverse",
    "q",
    "q_prime",
]


def interval_index(process: GammaProcess, criterion: Criterion) -> float:
    """The index h₂²/(α²h₁²) of Theorem 3.2. Below 2/3, a best interval exists.

    It is 1/α² for A-optimality (Corollary 3.1), and infinite for D-optimality (Theorem 3.1).
    """
    return Objective.of(process, criterion).index


def best_interval(
    process: GammaProcess,
    criterion: Criterion,
    *,
    min_interval: float = 0.0,
    max_interval: float | None = None,
) -> float:
    """The best τ when n and m are fixed (Theorems 3.1 and 3.2, Corollary 3.1).

    Raises
    ------
    NoOptimumError
        If a longer interval is always better and `max_interval` is not given.

    Examples
    --------
    >>> import gdt
    >>> led = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
    >>> round(best_interval(led, gdt.VOptimality(threshold=0.5, p=0.1)), 1)
    53.2
    """
    objective = Objective.of(process, criterion)
    interval = max(objective.best_interval(), at_least("min_interval", min_interval, 0))
    if max_interval is not None:
        longest = at_least("max_interval", positive("max_interval", max_interval), min_interval)
        return min(interval, longest)
    if math.isinf(interval):
        reason = f"the index is {objective.index:.4g}, not below 2/3"
        if objective.weights is None:
            reason = "the criterion is D"
        raise NoOptimumError(
            f"No finite interval is best: {reason}, so a longer one is always better; "
            "give max_interval, the longest that you can wait."
        )
    return interval


def destructive_design(
    process: GammaProcess,
    criterion: Criterion,
    *,
    units: float,
    min_interval: float = 0.0,
    max_interval: float | None = None,
) -> Design:
    """The best time to inspect units that the inspection destroys: `best_interval`, with m = 1."""
    wait = best_interval(process, criterion, min_interval=min_interval, max_interval=max_interval)
    return Design.periodic(units=units, inspections=1, duration=wait)


def fixed_duration_design(
    *, units: float, duration: float, min_interval: float, integer: bool = False
) -> Design:
    """The best periodic design for fixed n and T: inspect as often as allowed (Theorem 3.3).

    Examples
    --------
    >>> fixed_duration_design(units=4, duration=52, min_interval=5, integer=True).inspections
    10
    """
    count = at_least("duration", duration, positive("min_interval", min_interval)) / min_interval
    inspections = float(round_down(count)) if switch("integer", integer) else count
    return Design.periodic(units=units, inspections=inspections, duration=duration)


def best_spacing(design: Design, *, min_interval: float) -> Design:
    """The design with the same n, m and T, and the most informative intervals (Theorem 4.1)."""
    require_design(design)
    return Design.aperiodic(
        units=design.units,
        inspections=design.inspections,
        duration=design.duration,
        min_interval=min_interval,
    )


def free_inspection_design(costs: Costs, *, min_interval: float) -> Design:
    """The best design under all three criteria when C_mea = 0 (Theorem 4.2).

    Half of the budget goes on units and half on time, as far as n ≥ 1 and T ≥ Δt allow.
    """
    limits = Constraints.checked(costs, min_interval)
    if costs.inspection != 0:
        raise ValueError(f"The inspection cost is {costs.inspection:g}, not 0; use optimal_plan.")
    return periodic.design(*aperiodic.free_inspections(limits), limits)


def log_slope(process: GammaProcess, criterion: Criterion, interval: ArrayLike) -> Values:
    """φ(τ) of Theorem 3.4: the rate at which a longer interval raises the log efficiency."""
    return periodic.log_slope(Objective.of(process, criterion), _intervals(interval))


def cost_slope(costs: Costs, interval: ArrayLike) -> Values:
    """K(τ) of Theorem 3.4: the rate at which a longer interval lowers the affordable log(n·m)."""
    limits, intervals = _prices(costs), _intervals(interval)
    longest = periodic.cost_indices(limits)[2]
    if (intervals > longest * (1 + 1e-9)).any():
        raise ValueError(f"interval goes past {longest:g}, the longest affordable; shorten it.")
    return periodic.cost_slope(limits, intervals)


def cost_indices(costs: Costs) -> tuple[float, float, float]:
    """The ends of the three branches of K(τ): where n leaves 1, where m reaches 1, and the last.

    Where 2·C_it + C_mea reaches the budget, n = 1 for every τ and the three coincide.
    """
    return periodic.cost_indices(_prices(costs))


def aperiodic_slopes(
    process: GammaProcess,
    criterion: Criterion,
    *,
    inspections: float,
    duration: float,
    min_interval: float,
) -> tuple[float, float]:
    """(φ_m, φ_T) of Theorem 4.3: the rates at which m and T raise the log efficiency."""
    objective = Objective.of(process, criterion)
    design = Design.aperiodic(
        units=1, inspections=inspections, duration=duration, min_interval=min_interval
    )
    short, long = process.alpha * min_interval, process.alpha * design.blocks[-1][1]
    a = (inspections - 1) * q(short) + q(long)
    by_inspections = objective.gain(a, duration, q(short) - short * q_prime(long), 0.0)
    return by_inspections, objective.gain(a, duration, process.alpha * q_prime(long), 1.0)


def local_optima(
    process: GammaProcess, criterion: Criterion, costs: Costs, *, min_interval: float, schedule: str
) -> list[tuple[int | None, Design]]:
    """Each local optimum of Theorem 3.4 or 4.3 as (case, design), the best first."""
    family, limits = schedule_named(schedule), Constraints.checked(costs, min_interval)
    found = sorted(family.candidates(Objective.of(process, criterion), limits))
    return [(c.case, family.design(c.units, c.inspections, c.duration, limits)) for c in found]


def _prices(costs: Costs) -> Constraints:
    """The prices as shares of the budget, for quantities that do not involve Δt."""
    require_costs(costs)
    if costs.time == 0 or not 0 < costs.unit + costs.inspection < costs.budget:
        raise NoOptimumError(
            "K needs a time cost above 0, and unit and inspection costs whose sum is above 0 "
            "and below the budget; change those costs."
        )
    return Constraints.of(costs, 0.0)


def _intervals(interval: ArrayLike) -> np.ndarray:
    intervals = numbers("interval", interval)
    if not (np.isfinite(intervals) & (intervals > 0)).all():
        raise ValueError("interval holds a value that is not above 0; give positive numbers.")
    return intervals
