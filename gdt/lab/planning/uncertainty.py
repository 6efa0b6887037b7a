"""Ways to tell the planner that the parameters are not known exactly.

Each stands for a few processes, all of which the planner judges a design under.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdt.errors import finite, numbers, positive, require, say
from gdt.lab.models.base import Model

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class OnAverage:
    """Plan for the best average over the pilot's uncertainty.

    The plan minimises the mean of log φ, which is to maximise the geometric mean of its relative
    efficiency. The parameters, with log α for α, are taken to be normal about the planning values,
    and the mean is a Gauss-Hermite sum with three points for each parameter. Past three
    parameters, it is over two points on each axis, which is exact for a cubic.

    Parameters
    ----------
    covariance
        Covariance matrix of `process.parameters`, such as `fit.covariance`.
    """

    covariance: ArrayLike

    def __post_init__(self) -> None:
        matrix = numbers("covariance", self.covariance, wanted="fit.covariance")
        if (
            matrix.ndim != 2
            or not 0 < len(matrix) == len(matrix.T)
            or not np.isfinite(matrix).all()
        ):
            raise ValueError("covariance is not a finite square matrix; give fit.covariance.")
        scale = np.sqrt(np.abs(np.diag(matrix)))
        scale[scale == 0] = 1
        unit = matrix / np.outer(scale, scale)
        if not np.allclose(unit, unit.T, atol=1e-6) or np.linalg.eigvalsh(unit)[0] < -1e-9:
            raise ValueError(
                "covariance is not symmetric and positive semi-definite; give fit.covariance."
            )
        object.__setattr__(self, "covariance", matrix)

    def scenarios(self, process: Model) -> tuple[list[Model], np.ndarray | None]:
        """The processes, and their weights.

        :meta private:
        """
        centre, matrix = process.point(), np.asarray(self.covariance)
        if len(matrix) != centre.size:
            raise ValueError(
                f"covariance is for {len(matrix)} parameters but the process has {centre.size}; "
                "take both from the same fit."
            )
        variances, axes = np.linalg.eigh(matrix / np.outer(process.jacobian(), process.jacobian()))
        values, weights = _normal_rule(centre.size)
        shifts = values * np.sqrt(np.maximum(variances, 0)) @ axes.T
        if np.abs(shifts / np.maximum(np.abs(centre), 50)).max() <= 1:
            with suppress(ValueError):
                processes = [process.moved_to(point) for point in centre + shifts]
                return processes, weights
        raise ValueError(
            "The parameters are so unsure that an average would take in impossible values; "
            "run a larger pilot, or give ranges (WorstCase, or --alpha-range and the like)."
        )


def _normal_rule(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and weights for a mean over this many independent standard normal variables."""
    if size > 3:  # the grid would slow the search several times over, and hardly move the plan
        return size**0.5 * np.vstack([np.eye(size), -np.eye(size)]), np.full(2 * size, 0.5 / size)
    nodes, weights = np.polynomial.hermite_e.hermegauss(3)
    grid = np.array(list(itertools.product(range(3), repeat=size)))
    return nodes[grid], (weights / weights.sum())[grid].prod(axis=1)


@dataclass(frozen=True, kw_only=True)
class WorstCase:
    """Plan for the highest efficiency in the worst case over ranges of the parameters.

    Efficiency is measured against the plan that is best for each case. There are nine cases:
    along one range, on a 3 × 3 grid over two, or at the corners and the centre of three.
    More ranges have the corners and the centre too.
    A dip in efficiency between them would be missed.

    Parameters
    ----------
    alpha, gamma, power, unit_spread
        (lowest, highest). A parameter without a range keeps its planning value.
    acceleration
        The same, or a list with a range for each stress.
    others
        Ranges by name, for the parameters of a model other than the gamma process.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
    >>> costs = gdt.Costs(unit=0.03, inspection=0.0019, time=0.0027)
    >>> unsure = WorstCase(alpha=(0.02, 0.2))
    >>> plan = gdt.optimal_plan(
    ...     process, gdt.DOptimality(), costs, min_interval=5, uncertainty=unsure
    ... )
    >>> plan.worst_efficiency > 0.99
    True
    """

    alpha: tuple[float, float] | None = None
    gamma: tuple[float, float] | None = None
    power: tuple[float, float] | None = None
    unit_spread: tuple[float, float] | None = None
    acceleration: Any = None
    others: dict[str, tuple[float, float]] | None = None

    def __post_init__(self) -> None:
        require("others", self.others, (dict, type(None)), "a dict of ranges by name")
        given = self._by_keyword()
        if not given and not self.others:
            raise ValueError("WorstCase has no range; give one for a parameter, as (low, high).")
        for name, ends in given.items():
            if name == "acceleration":
                self._of_stresses()
            else:
                check = positive if name in ("alpha", "power") else finite
                object.__setattr__(self, name, _checked(name, ends, check))
        for name, ends in (self.others or {}).items():
            _checked(name, ends)

    def _by_keyword(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if x is not None and name != "others"}

    def _of_stresses(self) -> list[Range]:
        """The range of each stress's coefficient."""
        several = numbers("acceleration", self.acceleration).ndim == 2
        ranges = self.acceleration if several else [self.acceleration]
        return [_checked("acceleration", ends) for ends in ranges]

    def ranges(self, process: Model) -> dict[str, Range]:
        """Each range, by the name that the process has for its parameter.

        :meta private:
        """
        given, others = self._by_keyword(), self.others or {}
        if given.pop("acceleration", None) is not None:
            names, ranges = process.stress.coefficients, self._of_stresses()
            if len(names) != len(ranges):
                fault = f"The process has {len(names)} stress{'es' * (len(names) != 1)}"
                remedy = "give one for each stress" if names else "leave it out"
                raise ValueError(say(f"{fault}, and {len(ranges)} `acceleration_range`; {remedy}."))
            given |= dict(zip(names, ranges, strict=True))
        if twice := given.keys() & others.keys():
            raise ValueError(f"{min(twice)} has two ranges; take it out of others.")
        for name in given | others:
            process.require_parameter(name)
        return given | others

    def scenarios(self, process: Model) -> tuple[list[Model], np.ndarray | None]:
        """The processes, and None for their weights.

        :meta private:
        """
        ranges = self.ranges(process)
        process = process.but(**{name: high for name, (_, high) in ranges.items()})
        lows = {name: low for name, (low, _) in ranges.items()}
        for name, scale in process.scales.items():
            if scale.may_be_zero and lows.get(name) == 0:  # at 0 it would leave the model
                lows[name] = 1e-4 * process.values[name]
            elif scale.positive and name in lows:
                positive(name, lows[name])
        low, high = process.but(**lows).point(), process.point()
        count = {0: 1, 1: 9, 2: 3}.get(int(np.sum(low < high)), 2)
        points = list(itertools.product(*map(np.unique, np.linspace(low, high, count).T)))
        points += [(low + high) / 2] if count == 2 else []
        return [process.moved_to(np.array(point)) for point in points], None


@dataclass(frozen=True, kw_only=True)
class EitherScatter:
    """The worst case over processes that have the same two lives, but not the same scatter.

    Attributes
    ----------
    cases
        The values in which they differ. The first has the most parameters.
    ranges
        Those of any other unsure parameters.
    by_margin
        Whether the worst is the widest margin of error, and not the lowest efficiency.
    """

    cases: tuple[dict[str, Any], ...]
    ranges: WorstCase | None = None
    by_margin: bool = False

    def __post_init__(self) -> None:
        wanted = "gdt.WorstCase, as lives have no covariance"
        require("uncertainty", self.ranges, (WorstCase, type(None)), wanted)

    def processes(self, process: Model) -> list[Model]:
        """One for each case."""
        return [process.but(**values) for values in self.cases]

    def scenarios(self, process: Model) -> tuple[list[Model], np.ndarray | None]:
        """The processes over any ranges, and None for their weights."""
        found = self.processes(process)
        if self.ranges:
            found = [each for case in found for each in self.ranges.scenarios(case)[0]]
        return found, None


def _checked(name: str, ends: Any, check: Callable[[str, object], float] = finite) -> Range:
    """A range whose ends pass the check, and are in order."""
    if numbers(name, ends).shape != (2,):
        raise ValueError(f"{name} is {ends!r}; give a range as (low, high).")
    low, high = (check(name, end) for end in ends)
    if low > high:
        raise ValueError(f"The {name} range runs from {low:g} down to {high:g}; give (low, high).")
    return low, high
