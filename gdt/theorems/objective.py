"""The paper's objective for one unit, as a function of two totals.

On a straight path with a perfect gauge, a unit's information is diag(a/α², αT), where
a = Σ q(αΔtⱼ). Every criterion is then a function of a and T, whatever the schedule.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol

from gdt.criteria import OUT_OF_RANGE, Criterion, require_criterion
from gdt.process import GammaProcess, is_the_papers, require_process
from gdt.special import Values, omega_inverse


class Loss(Protocol):
    """What the search over whole numbers needs of an objective. `Objective` documents it."""

    monotone: ClassVar[bool]

    @property
    def alpha(self) -> float: ...
    @property
    def index(self) -> float: ...
    def loss(self, a: Values, duration: Values) -> Values: ...
    def phi(self, loss: float) -> float: ...
    def gain(self, a: Values, duration: Values, a_rate: Values, time_rate: Values) -> Values: ...


@dataclass(frozen=True)
class Objective:
    """n·φ = w₁/a + w₂/(αT) for A and V. For D, whose weights are None, n·√φ = α/√(a·αT)."""

    alpha: float
    weights: tuple[float, float] | None
    monotone: ClassVar[bool] = True  # the loss falls with T when a is held fixed

    @classmethod
    def of(cls, process: GammaProcess, criterion: Criterion) -> Objective:
        require_process(process)
        require_criterion(criterion)
        if not is_the_papers(process):
            raise ValueError(
                "The paper's theorems need a straight path, exact readings and units that are "
                "alike; give a process with only alpha and gamma, or call optimal_plan."
            )
        contrasts = criterion.contrasts(process)
        if contrasts is None:
            return cls(process.alpha, None)
        first, second = ((contrasts * (process.alpha, 1.0)) ** 2).sum(axis=0).tolist()
        if not 0 < first + second < math.inf:
            raise ValueError(OUT_OF_RANGE)
        return cls(process.alpha, (first, second))

    @property
    def index(self) -> float:
        """h₂²/(α²h₁²). Infinite for D, under which a longer interval is always better."""
        if self.weights is None or self.weights[0] == 0:
            return math.inf
        return self.weights[1] / self.weights[0]

    def best_interval(self) -> float:
        """The τ past which waiting does harm, or infinity (Theorems 3.1 and 3.2)."""
        return math.inf if self.index >= 2 / 3 else omega_inverse(-self.index) / self.alpha

    def loss(self, a: Values, duration: Values) -> Values:
        """The objective of one unit. That of n units is this over n."""
        if self.weights is None:
            return (self.alpha / (a * duration)) ** 0.5
        return self.weights[0] / a + self.weights[1] / (self.alpha * duration)

    def phi(self, loss: float) -> float:
        """The paper's φ for a design with this loss."""
        value = float(loss) * float(loss) if self.weights is None else float(loss)
        if not 0 < value < math.inf:
            raise ValueError(OUT_OF_RANGE)
        return value

    def gain(self, a: Values, duration: Values, a_rate: Values, time_rate: Values) -> Values:
        """How fast log(1/loss) rises when a and T change at these rates."""
        if self.weights is None:
            return (a_rate / a + time_rate / duration) / 2
        first, second = self.weights[0] / a, self.weights[1] / self.alpha / duration
        return (first * a_rate / a + second * time_rate / duration) / (first + second)
