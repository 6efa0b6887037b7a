"""Ways to tell the planner that the parameters are not known exactly.

Each stands for a few processes, all of which the planner judges a design under.
"""

from __future__ import annotations

import itertools
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdt.errors import finite, numbers, positive, require, say
from gdt.inference.result import Fit
from gdt.model import stress
from gdt.model.seam import Model, Scale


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

    def _scenarios(self, process: Model) -> tuple[list[Model], np.ndarray | None]:
        """The processes, and their weights."""
        centre, matrix = process.point(), np.asarray(self.covariance)
        if len(matrix) != centre.size:
            raise ValueError(
                f"covariance is for {len(matrix)} parameters but the process has {centre.size}; "
                "take both from the same fit."
            )
        variances, axes = np.linalg.eigh(matrix / np.outer(process.stretch(), process.stretch()))
        nodes, weights = np.polynomial.hermite_e.hermegauss(3)
        grid = np.array(list(itertools.product(range(3), repeat=centre.size)))
        scores, weights = nodes[grid], (weights / weights.sum())[grid].prod(axis=1)
        if (size := centre.size) > 3:
            scores = size**0.5 * np.vstack([np.eye(size), -np.eye(size)])
            weights = np.full(2 * size, 0.5 / size)
        shifts = scores * np.sqrt(np.maximum(variances, 0)) @ axes.T
        if np.abs(shifts / np.maximum(np.abs(centre), 50)).max() <= 1:
            with suppress(ValueError):
                processes = [process.moved_to(point) for point in centre + shifts]
                return processes, weights
        raise ValueError(
            "The parameters are so unsure that an average would take in impossible values; "
            "run a larger pilot, or give ranges (WorstCase, or --alpha-range and the like)."
        )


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
        if not self._ranges():
            raise ValueError("WorstCase has no range; give one for a parameter, as (low, high).")
        for name, ends in self._ranges().items():
            if numbers(name, ends).shape != (2,):
                raise ValueError(f"{name} is {ends!r}; give a range as (low, high).")
            low, high = (
                (positive if name in ("alpha", "power") else finite)(name, end) for end in ends
            )
            if low > high:
                raise ValueError(
                    f"The {name} range runs from {low:g} down to {high:g}; give (low, high)."
                )
            if name != "acceleration" and vars(self).get(name) is not None:
                object.__setattr__(self, name, (low, high))

    @classmethod
    def _of(cls, fit: Fit, level: float, given: dict[str, Any]) -> WorstCase:
        """The ranges given, and the pilot's intervals for the other parameters."""
        intervals, scales = fit.intervals(level=level), fit._family.scales
        ranges: dict[str, Any] = {x: ends[1:] for x, ends in intervals.items() if hasattr(cls, x)}
        if links := fit.process.links:
            ranges["acceleration"] = [intervals[name][1:] for name in stress.names(len(links))]
        for name in [name for name in ranges if name not in given]:
            scale = scales.get(name, Scale())
            at_zero = scale.positive and not scale.may_be_zero and ranges[name][0] == 0
            if at_zero or not np.isfinite(ranges[name]).all():
                fault = f"The pilot leaves {name} without a limit, so there is no worst case"
                raise ValueError(say(f"{fault}; add `{name}_range`, with the values you believe."))
        return cls(**ranges | given)

    def _ranges(self) -> dict[str, tuple[float, float]]:
        given = {name: ends for name, ends in vars(self).items() if ends is not None}
        others = given.pop("others", {})
        if numbers("acceleration", self.acceleration).ndim == 2:
            ranges = given.pop("acceleration")
            given |= dict(zip(stress.names(len(ranges)), ranges, strict=True))
        if twice := given.keys() & others.keys():
            raise ValueError(f"{min(twice)} has two ranges; take it out of others.")
        return given | others

    def _scenarios(self, process: Model) -> tuple[list[Model], np.ndarray | None]:
        """The processes, and None for their weights."""
        ranges = self._ranges()
        for name in ranges:
            if name in process.scales:
                continue
            if name.startswith("acceleration"):
                fault = f"The process has {len(process.links)} stresses"
                raise ValueError(say(f"{fault}; give each one `acceleration_range`."))
            if name in (self.others or ()) or not hasattr(process, name):
                choices = ", ".join(process.scales)
                raise ValueError(f"{name} is no parameter of the process; choose from {choices}.")
            if getattr(process, name) is None:
                fault = f"{name} has a range but the process has none"
                raise ValueError(say(f"{fault}; give it a `{name}`."))
        process = process.but(**{name: high for name, (_, high) in ranges.items()})
        lows = {name: low for name, (low, _) in ranges.items()}
        for name, scale in process.scales.items():
            if scale.may_be_zero and lows.get(name) == 0:  # at 0 it would leave the model
                lows[name] = 1e-4 * process._value(name)
            elif scale.positive and name in lows:
                positive(name, lows[name])
        low, high = process.but(**lows).point(), process.point()
        count = {0: 1, 1: 9, 2: 3}.get(int(np.sum(low < high)), 2)
        points = list(itertools.product(*map(np.unique, np.linspace(low, high, count).T)))
        points += [(low + high) / 2] if count == 2 else []
        return [process.moved_to(np.array(point)) for point in points], None
