"""The quantiles of life and of wear, for any model, from its chance of having failed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from gdt.special import Values, bisect

if TYPE_CHECKING:
    from gdt.lab.models.base import Model

_LOG_RANGE = 100  # times and amounts of wear are sought between e⁻¹⁰⁰ and e¹⁰⁰
_DRIFT_RANGE = 20  # how far the drift may move, on its scale, to give another life


class Quantiles:
    """By bisection and finite differences, for one model or a batch."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def life(self, threshold: float, p: float) -> Values:
        """ξ_p, the time by which a share p of the units has failed."""

        def early(log_time: Values) -> Values:
            return self.model.failed_by(np.exp(log_time), threshold) < p

        return np.exp(bisect(early, -_LOG_RANGE, _LOG_RANGE))

    def life_gradient(self, threshold: float, p: float) -> np.ndarray:
        """The derivative of ξ_p in the parameters."""
        model, life, step = self.model, self.life(threshold, p), 1e-7
        point = model.point()

        def rise(shift: Values, delay: float) -> Values:
            up = model.at(point + shift).failed_by(life * np.exp(delay), threshold)
            down = model.at(point - shift).failed_by(life * np.exp(-delay), threshold)
            return ndtri(up) - ndtri(down)  # nearly linear, however narrow the distribution

        rises = [rise(shift, 0.0) for shift in step * np.eye(point.size)]
        return -life * np.concatenate(rises) / rise(0.0, step) / model.jacobian()

    @property
    def drift_parameter(self) -> str:
        """The parameter that makes every life longer or shorter; by default, the first."""
        return next(iter(self.model.scales))

    def with_life(self, time: float, threshold: float, p: float) -> Model:
        """The batch of models, each with its `drift_parameter` changed so that ξ_p is this time."""
        name = self.drift_parameter
        scale = self.model.scales[name]

        def moved(place: Values) -> Model:
            return self.model.unchecked(**{name: scale.value(place)})

        def early(place: Values) -> Values:
            return moved(place).failed_by(time, threshold) > p

        centre = scale.place(self.model.values[name])
        low, high = centre - _DRIFT_RANGE, centre + _DRIFT_RANGE
        at_first = early(low)
        return moved(bisect(lambda place: early(place) == at_first, low, high))

    def anchored(self, at: Any) -> Model:
        """The model, with thresholds measured from the start of `at`, wherever its own may be."""
        return self.model

    def wear(self, time: Values, p: float) -> Values:
        """The wear that a share p of the units is under at each time."""

        def small(log_wear: Values) -> Values:
            return self.model.failed_by(time, np.exp(log_wear)) > 1 - p

        return np.exp(bisect(small, -_LOG_RANGE, _LOG_RANGE))

    def typical_wear(self, time: Values) -> tuple[str, Values]:
        """A central path to draw and to judge a test's length by, and its name."""
        return "median", self.wear(time, 0.5)
