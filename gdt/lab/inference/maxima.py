"""Each model is fitted to a set of data once, though the choice and the checks both ask for it."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.lab.models.base import Model
from gdt.lab.models.gauge.gauges import noise_of, resolution_of


class Maxima:
    """The maxima that have been sought for one set of data.

    `near` is a fit to nearly the same data, from which a search of its own form starts.
    """

    def __init__(self, near: Model | None = None) -> None:
        self._near = near
        self._points: dict[tuple[Any, ...], np.ndarray] = {}

    def of(self, model: Model, reduced: Any) -> np.ndarray:
        """What the model's estimator gives for the data, which the model reduces to this."""
        scales = model.scales
        gauge = resolution_of(model), None if "noise" in scales else noise_of(model)
        key = type(model), *scales.items(), model.stress.links, model.stress.place, *gauge
        if key not in self._points:
            self._points[key] = self._sought(model, reduced)
        return self._points[key]

    def _sought(self, model: Model, reduced: Any) -> np.ndarray:
        if self._near and self._near.scales.keys() == model.scales.keys():
            points = model.unchecked(**self._near.values).estimator.estimate_near(reduced)
            if not np.isnan(points).any():
                return points
        return model.estimator.estimate(reduced)
