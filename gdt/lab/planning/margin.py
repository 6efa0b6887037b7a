"""How closely a design is expected to estimate a lifetime quantile."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gdt.criteria import VOptimality
from gdt.design import Design
from gdt.display import number, share
from gdt.lab.models.base import Model
from gdt.lab.models.special import z_value
from gdt.lab.times import with_unit


@dataclass(frozen=True)
class Life:
    """A lifetime quantile under the planning values, and the standard error of its estimate."""

    threshold: float
    p: float
    quantile: float
    standard_error: float
    level: float = 0.95

    @classmethod
    def of(
        cls,
        process: Model,
        target: VOptimality,
        design: Design,
        resolution: float | None,
        level: float = 0.95,
    ) -> Life:
        """Return the large-sample figures for this design."""
        quantile = float(process.quantile(target.threshold, target.p))
        error = math.sqrt(target.value(process, design, resolution))
        return cls(target.threshold, target.p, quantile, error, level)

    @property
    def precision(self) -> float:
        """Half the width of the interval at `level`, as a share of the quantile."""
        return z_value(self.level) * self.standard_error / self.quantile

    def in_words(self, time_unit: str | None = None) -> str:
        """Say what the test should find, with the `time_unit` if one is given."""
        life = f"the {100 * self.p:g}% life (about {with_unit(self.quantile, time_unit)})"
        error = f"standard error {with_unit(number(self.standard_error, 3), time_unit)}"
        if self.precision >= 1:
            return f"{life} will stay largely unknown: {error}"
        confidence = f"{100 * self.level:g}% confidence"
        return f"{life} to within ±{share(self.precision)} at {confidence}; {error}"
