"""Theorem 3.4: the best design with equal intervals, from φ(τ) = K(τ)."""

from __future__ import annotations

import math

import numpy as np

from gdt.design import Design
from gdt.special import Values, q, q_prime
from gdt.theorems.cases import Candidate, at_least_one, case_of, local_maxima
from gdt.theorems.constraints import Constraints
from gdt.theorems.objective import Objective


def design(units: float, inspections: float, duration: float, limits: Constraints) -> Design:
    return Design.periodic(units=units, inspections=inspections, duration=duration)


def log_slope(objective: Objective, interval: Values) -> Values:
    """The paper's φ(τ): what a longer interval gains."""
    x = objective.alpha * interval
    return objective.gain(q(x), interval, objective.alpha * q_prime(x), 1.0)


def cost_indices(limits: Constraints) -> tuple[float, float, float]:
    """The τ below which n = 1, the τ above which m = 1, and the longest affordable τ."""
    unit, inspection, time = limits.unit, limits.inspection, limits.time
    longest = (1 - unit - inspection) / time
    if 1 - 2 * unit - inspection <= 0:  # one unit, whatever τ is
        return longest, longest, longest
    one_unit = unit * inspection / (time * (1 - 2 * unit))
    return one_unit, unit / (time * (inspection + 2 * unit)), longest


def cost_slope(limits: Constraints, interval: Values) -> Values:
    """The paper's K(τ): what a longer interval loses in units and inspections."""
    unit, inspection, time = limits.unit, limits.inspection, limits.time
    one_unit, one_inspection, longest = cost_indices(limits)
    branches = (
        lambda tau: 1 / (inspection / time + tau),
        lambda tau: 1 / (tau * (1 + inspection / (time * unit * tau)) ** 0.5),
        lambda tau: 1 / (1 / time - tau),
    )  # K₁, K₃, K₂
    if one_unit == longest:
        return branches[0](interval)
    branch = 1 * (interval > one_unit) + (interval > one_inspection)
    if isinstance(interval, float):
        return branches[branch](interval)
    with np.errstate(divide="ignore"):  # only in a branch that is not taken
        return np.choose(branch, [k(interval) for k in branches])


def _counts(limits: Constraints, interval: float) -> tuple[float, float]:
    """The n and m that make n·m largest for this τ."""
    unit, inspection, time = limits.unit, limits.inspection, limits.time
    one_unit, one_inspection, longest = cost_indices(limits)
    if interval <= one_unit or one_unit == longest:
        return 1.0, limits.inspections(1.0, 0.0, interval)
    if interval >= one_inspection:
        return limits.units(1.0, interval), 1.0
    # The theorem's n(τ) and m(τ), rearranged so that they hold for C_mea = 0 too.
    root = 1 + math.sqrt(1 + inspection / (unit * time * interval))
    return 1 / (unit * root), 1 / (time * interval * root)


def candidates(objective: Objective, limits: Constraints) -> list[Candidate]:
    """Every local optimum."""
    found = []
    for tau in local_maxima(lambda t: log_slope(objective, t) - cost_slope(limits, t), limits):
        n, m = map(at_least_one, _counts(limits, tau))
        loss = objective.loss(m * q(objective.alpha * tau), m * tau) / n
        found.append(Candidate(loss, n, m, m * tau, case_of(n, m, tau, limits)))
    return found
