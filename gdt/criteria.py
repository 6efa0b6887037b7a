"""The D, A and V criteria: three ways to turn a covariance matrix into one number."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from gdt.design import Design, require_design
from gdt.errors import positive, probability, require, switch
from gdt.process import Process, is_the_papers, lab, require_process
from gdt.special import Values, invert, q

OUT_OF_RANGE = "The objective is out of range; use other units of time and wear."
A_LIFE = "gdt.VOptimality(threshold=..., p=...)"


def fisher_information(
    process: Process, design: Design, resolution: float | None = None
) -> np.ndarray:
    """The Fisher information of a design, in the order of `process.parameters`.

    In the paper's model it is n·diag(Σ q(αΔtⱼ)/α², αT), with q(x) = x²ψ₁(x) − x.

    Parameters
    ----------
    process, design
        The wear, and the test that observes it.
    resolution
        An increment below this amount is known only to be below it. None or 0 is a perfect gauge.

    Examples
    --------
    >>> import gdt
    >>> design = Design.periodic(units=12, inspections=5, duration=250)
    >>> fisher_information(gdt.GammaProcess(alpha=0.028, gamma=-2.073), design).round().tolist()
    [[46661.0, 0.0], [0.0, 84.0]]
    """
    require_process(process)
    require_design(design)
    with np.errstate(all="ignore"):
        if is_the_papers(process) and design.is_the_papers and resolution is None:
            alpha, (count, interval) = process.alpha, np.transpose(design.blocks)
            on_alpha = count @ q(np.fmax(alpha * interval, 1e-300)) / alpha**2
            matrix = design.units * np.diag([on_alpha, alpha * design.duration])
        else:
            matrix = lab().information(process, design, resolution)
    if not np.isfinite(matrix).all():
        raise ValueError("The information is out of range; check the parameters and the times.")
    return matrix


class Criterion(ABC):
    """What a test should estimate well. A smaller value is better."""

    name: ClassVar[str]

    @abstractmethod
    def contrasts(self, process: Process) -> np.ndarray | None:
        """Rows h whose variances hᵀI⁻¹h the criterion adds up; None for the determinant.

        :meta private:
        """

    def value(self, process: Process, design: Design, resolution: float | None = None) -> float:
        """The paper's objective φ for this design.

        Parameters
        ----------
        process, design
            The wear, and the test that observes it.
        resolution
            The gauge's resolution; an increment below it counts as censored.
        """
        information = fisher_information(process, design, resolution)
        result = float(objective(information, self.contrasts(process)))
        if 0 < result < math.inf:
            return result
        raise ValueError(lab().why_no_objective(process, design, resolution) or OUT_OF_RANGE)


def require_criterion(criterion: object) -> None:
    """Refuse anything but a criterion; its letter is the usual mistake."""
    require("criterion", criterion, Criterion, f"gdt.DOptimality(), gdt.AOptimality() or {A_LIFE}")


def objective(information: np.ndarray, contrasts: np.ndarray | None) -> Values:
    """φ for a stack of information matrices; infinite where one is singular."""
    covariance, volume = invert(information)
    with np.errstate(all="ignore"):
        found = volume if contrasts is None else (contrasts @ covariance * contrasts).sum((-1, -2))
    return np.where(found > 0, found, np.inf)


@dataclass(frozen=True)
class DOptimality(Criterion):
    """Minimise det I⁻¹, and with it the volume of the parameters' confidence region."""

    name: ClassVar[str] = "D"

    def contrasts(self, process: Process) -> None:
        return None


@dataclass(frozen=True)
class AOptimality(Criterion):
    """Minimise tr I⁻¹, the sum of the parameters' variances.

    α has a unit and γ's variance has none, so the best design changes with the unit of time.
    The other two criteria give the same test in hours as in days.
    """

    name: ClassVar[str] = "A"

    def contrasts(self, process: Process) -> np.ndarray:
        return np.eye(len(process.parameters))


@dataclass(frozen=True, kw_only=True)
class VOptimality(Criterion):
    """Minimise hᵀI⁻¹h, the large-sample variance of an estimated lifetime quantile.

    Parameters
    ----------
    threshold
        The amount of wear from the start at which a unit fails, η.
    p
        The share of units that has failed by the quantile.
    fixed_level
        True if failure is at a fixed reading, `threshold` from the start. Where the start is
        estimated, its error then enters the life.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
    >>> design = Design.periodic(units=10, inspections=20, duration=110)
    >>> print(f"{VOptimality(threshold=0.5, p=0.1).value(process, design):.2e}")
    2.55e-03
    """

    threshold: float
    p: float
    fixed_level: bool = field(default=False, repr=False)
    name: ClassVar[str] = "V"

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold", positive("threshold", self.threshold))
        object.__setattr__(self, "p", probability("p", self.p))
        object.__setattr__(self, "fixed_level", switch("fixed_level", self.fixed_level))

    def contrasts(self, process: Process) -> np.ndarray:
        return process.quantile_gradient(self.threshold, self.p, self.fixed_level)[None, :]


def relative_efficiency(
    process: Process,
    criterion: Criterion,
    design: Design,
    reference: Design,
    resolution: float | None = None,
) -> float:
    """φ(reference)/φ(design): below 1 where `design` is the worse.

    As in the paper, the D-efficiency is the plain ratio of determinants. Its square root (cube
    root on a curved path) is the more usual figure, which compares numbers of units.
    """
    require_criterion(criterion)
    best = criterion.value(process, reference, resolution)
    return best / criterion.value(process, design, resolution)
