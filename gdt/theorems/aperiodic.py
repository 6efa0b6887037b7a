"""Theorems 4.2 and 4.3: the best design with m − 1 shortest intervals and one long one.

With the long interval L held fixed, the efficiency has one peak in m, where

    φ_m + Δt·φ_T = (C_op·Δt + C_mea·n) / (n·(C_it + C_mea·m)),

unless m = 1 or n = 1 comes first. That is the equation of cases 5 to 7, which have L = Δt.
The slope left over in L vanishes where n·φ_T = C_op/(C_it + C_mea·m) (cases 2 and 3), or,
along n = 1, where φ_m/φ_T = C_mea/C_op (case 1).
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from gdt.design import Design
from gdt.special import Values, bisect, q, q_prime
from gdt.theorems.cases import Candidate, at_least_one, case_of, local_maxima
from gdt.theorems.constraints import Constraints
from gdt.theorems.objective import Objective


def design(units: float, inspections: float, duration: float, limits: Constraints) -> Design:
    return Design.aperiodic(
        units=units, inspections=inspections, duration=duration, min_interval=limits.min_interval
    )


def _totals(objective: Objective, limits: Constraints, long: Values) -> tuple[Values, ...]:
    """(a₀, a₁, T₀, T₁) such that a = a₀ + a₁m and T = T₀ + T₁m."""
    step = limits.min_interval
    short = q(objective.alpha * step)
    return q(objective.alpha * long) - short, short, long - step, step


def _profile(objective: Objective, limits: Constraints, long: Values) -> tuple[Values, Values]:
    """The best m for this long interval, and the efficiency's slope in L there."""
    a0, a1, t0, t1 = _totals(objective, limits, long)
    unit, inspection, time = limits.unit, limits.inspection, limits.time

    def by_inspections(m: Values) -> Values:
        """What one more inspection gains, less the units that it costs.

        It is multiplied by the money left for units, which keeps its sign and removes its pole.
        """
        duration = t0 + t1 * m
        net = objective.gain(a0 + a1 * m, duration, a1, t1) - inspection / (unit + inspection * m)
        return net * (1 - time * duration) - time * t1

    most = np.maximum(limits.inspections(1.0, t0, t1), 1.0)  # where n falls to 1
    pressure = np.maximum(by_inspections(most), 0.0)
    if not isinstance(long, float):
        m = np.exp(bisect(lambda x: by_inspections(np.exp(x)) > 0, 0.0, np.log(most), steps=10))
    elif pressure > 0 or by_inspections(1.0) <= 0:
        m = most if pressure > 0 else 1.0
    else:
        m = brentq(by_inspections, 1, most, rtol=1e-14)
    duration = t0 + t1 * m
    by_time = objective.gain(
        a0 + a1 * m, duration, objective.alpha * q_prime(objective.alpha * long), 1.0
    )
    # With one unit left, a longer test has to be paid for in inspections.
    lost = time * (1 + pressure / (inspection + time * t1)) / (1 - time * duration)
    return m, by_time - lost


def candidates(objective: Objective, limits: Constraints) -> list[Candidate]:
    """Every local optimum."""
    if limits.inspection == 0:
        n, m, duration = free_inspections(limits)
        loss = objective.loss(m * q(objective.alpha * limits.min_interval), duration) / n
        return [Candidate(loss, n, m, duration)]
    found = []
    for long in local_maxima(lambda long: _profile(objective, limits, long)[1], limits):
        a0, a1, t0, t1 = _totals(objective, limits, long)
        m = at_least_one(_profile(objective, limits, long)[0])
        duration = t0 + t1 * m
        n = at_least_one(limits.units(m, duration))
        loss = objective.loss(a0 + a1 * m, duration) / n
        found.append(Candidate(loss, n, m, duration, case_of(n, m, long, limits)))
    return found


def free_inspections(limits: Constraints) -> tuple[float, float, float]:
    """(n, m, T) when C_mea = 0: half the budget on units, as far as n ≥ 1 and T ≥ Δt allow."""
    step = limits.min_interval
    duration = max(step, min(0.5, 1 - limits.unit) / limits.time)
    return at_least_one(limits.units(1.0, duration)), at_least_one(duration / step), duration
