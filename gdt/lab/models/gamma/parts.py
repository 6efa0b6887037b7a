"""The gamma process's quantiles, stress and rules of design, where it knows better than `Model`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gdt.design import Design
from gdt.lab.models import stress
from gdt.lab.models.design_rules import DesignRules, Minimum
from gdt.lab.models.gamma import spread
from gdt.lab.models.gamma.lifetime import above, cut_at, shapes_at
from gdt.lab.models.quantiles import Quantiles
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Intervals, Schedule
from gdt.special import Values

if TYPE_CHECKING:
    from gdt.lab.models.gamma.process import ExtendedGammaProcess


class GammaQuantiles(Quantiles):
    """From the inverses of the incomplete gamma and beta functions."""

    model: ExtendedGammaProcess

    def life(self, threshold: float, p: float) -> Values:
        model = self.model
        if np.ndim(model.alpha) == 0:  # one model is refused with a reason, where a batch has NaN
            return model.lifetime(threshold).ppf(p)
        shape = shapes_at(model.cut(threshold), p, model.spread)
        return (shape / model.alpha) ** (1 if model.power is None else 1 / model.power)

    def life_gradient(self, threshold: float, p: float) -> np.ndarray:
        model = self.model
        gradient = model.lifetime(threshold).quantile_gradient(p)
        if model.is_anchored:  # the life depends on γ and η through e^(−γ)·η alone
            gradient[list(model.scales).index("start")] = model.sign * gradient[1] / threshold
        return gradient

    @property
    def drift_parameter(self) -> str:
        return "gamma"

    def with_life(self, time: float, threshold: float, p: float) -> ExtendedGammaProcess:
        model = self.model
        cut = cut_at(model.alpha * model.clock(time), p, model.spread)
        return model.unchecked(gamma=model.gamma + np.log(model.cut(threshold) / cut))

    def anchored(self, at: Any) -> ExtendedGammaProcess:
        return self.model.unchecked(_anchor=at.start)

    def wear(self, time: Values, p: float) -> Values:
        model = self.model
        shape = np.maximum(model.alpha * model.clock(time), 1e-30)  # at 0 the inverses give NaN
        return cut_at(shape, 1 - p, model.spread) / model.rate

    def typical_wear(self, time: Values) -> tuple[str, Values]:
        if self.model.units_differ:  # the mean may be infinite
            return super().typical_wear(time)
        return "mean", self.model.mean(time)


class GammaStress(stress.Stress):
    """On the time scale ("clock"), or on the scale parameter ("size")."""

    model: ExtendedGammaProcess

    @property
    def coefficients(self) -> dict[str, stress.Link]:
        if self.model.link is None:
            return {}
        links = map(stress.Link, self.model.link, self.model.use)
        return dict(zip(self.model.slopes, links, strict=True))

    @property
    def slopes(self) -> dict[str, Values]:
        return self.model.slopes

    @property
    def known(self) -> bool:
        return bool(self.model.acceleration_known)

    @property
    def place(self) -> str | None:
        return self.model.stress_on

    def exposure(self, rows: Intervals) -> tuple[Values, Values]:
        return super().exposure(rows) if self.place == "clock" else (rows.begin, rows.end)

    def life_at(self, levels: np.ndarray, threshold: float, p: float) -> Values:
        return self.model.at_stress(levels).quantile(threshold, p)

    def wear_under(self, schedule: Schedule) -> tuple[str, Values]:
        if schedule.stress is None:
            return super().wear_under(schedule)
        return "typical", np.cumsum(np.exp(self.model.shape_and_log_mean(schedule)[1]), axis=-1)

    def share_failed(self, sample: Sample, threshold: float) -> float:
        if self.place != "size":
            return super().share_failed(sample, threshold)
        shape, log_mean = self.model.shape_and_log_mean(sample)
        total, mean = sample.by_unit(shape), sample.by_unit(np.exp(log_mean))  # by its last reading
        return float(above(total, threshold * total / mean, self.model.spread).mean())


class GammaDesignRules(DesignRules):
    """A curve and a spread each need more readings than the paper's model."""

    model: ExtendedGammaProcess

    @property
    def stationary(self) -> bool:
        return self.model.power is None

    @property
    def fewest_units(self) -> Minimum:
        return (
            Minimum(3, "One or two units cannot show how units differ")
            if self.model.units_differ
            else Minimum()
        )

    @property
    def fewest_inspections(self) -> Minimum:
        if self.model.units_differ:
            why = "One inspection can hardly tell the units' spread from their scatter"
            return Minimum(2, why, apart=True)
        return (
            Minimum()
            if self.model.power is None
            else Minimum(2, "One inspection cannot show a curved path")
        )

    def require_suited(self, design: Design) -> None:
        super().require_suited(design)
        if self.model.links:
            stress.require_moderate(self.model.stress.log_factor(design.levels))

    def cautions(self, schedule: Schedule) -> list[str]:
        # One exact increment gives over ½; the margin is for rounding.
        if (
            not self.model.units_differ
            or spread.on_scatter(self.model.information_if_alike(schedule)) > 0.499
        ):
            return []
        return [
            "The precision is only rough, as units differ and the gauge hides most of their "
            "scatter. Simulate the test to check it."
        ]
