"""The objective on a straight path when units differ. It is still a function of a and T alone.

A unit's information is a·e₁e₁ᵀ + R(T) in (log α, γ, log δ), with a = Σ q(αΔtⱼ). So Theorem 4.1
carries over, and with it the search over whole numbers. The best duration is found numerically.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gdt.criteria import OUT_OF_RANGE, Criterion
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gamma.spread import delta_of, total_information
from gdt.special import Values


@dataclass(frozen=True, eq=False)
class SpreadObjective:
    """Answers as `Objective` does. For D, whose contrasts are None, the loss is φ^(1/3)."""

    alpha: float
    spread: float
    jacobian: np.ndarray  # the derivatives of (α, γ, spread) in (log α, γ, log δ)
    contrasts: np.ndarray | None
    index: ClassVar[float] = 0.0  # no criterion is safe from waiting too long
    monotone: ClassVar[bool] = False

    @classmethod
    def of(cls, process: ExtendedGammaProcess, criterion: Criterion) -> SpreadObjective:
        spread, contrasts = (
            delta_of(process.unit_spread) ** -0.5,
            criterion.contrasts(process),
        )
        jacobian = np.array([process.alpha, 1, -spread / 2])
        return cls(
            process.alpha, spread, jacobian, None if contrasts is None else contrasts * jacobian
        )

    @np.errstate(all="ignore")
    def loss(self, a: Values, duration: Values) -> Values:
        """The objective of one unit. That of n units is this over n."""
        uu, uv, vv, uw, ww = total_information(self.alpha * duration, self.spread)
        # Invert the block of (γ, log δ), and see what is left of the information on log α.
        block = vv * ww - uv * uv
        by_v, by_w = uv * (ww + uw) / block, (uv * uv + vv * uw) / block
        left = a + uu - uv * by_v - uw * by_w
        if self.contrasts is None:
            found = np.cbrt(self.jacobian.prod() ** 2 / (block * left))
        else:
            found = sum(
                (ww * v * v + 2 * uv * v * w + vv * w * w) / block
                + (u - by_v * v - by_w * w) ** 2 / left
                for u, v, w in self.contrasts
            )
        return np.where((block > 0) & (left > 0), found, np.inf)

    def phi(self, loss: float) -> float:
        """φ for a design with this loss."""
        if not 0 < (value := float(loss if self.contrasts is not None else loss**3)) < np.inf:
            raise ValueError(OUT_OF_RANGE)
        return value

    @np.errstate(invalid="ignore")
    def gain(self, a: Values, duration: Values, a_rate: Values, time_rate: Values) -> Values:
        """How fast log(1/loss) rises when a and T change at these rates."""
        step = 1e-5 * duration / time_rate
        both = np.stack([-step, step])
        before, after = self.loss(a + a_rate * both, duration + time_rate * both)
        return np.log(before / after) / (2 * step)
