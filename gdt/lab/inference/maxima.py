"""Each model is fitted to a set of data once, though the choice and the checks both ask for it."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.lab.models.base import Model
from gdt.lab.models.gauge.gauges import noise_of, resolution_of


class Maxima:
    """The maxima that have been sought for one set of data."""

    def __init__(self) -> None:
        self._points: dict[tuple[Any, ...], np.ndarray] = {}

    def of(self, model: Model, reduced: Any) -> np.ndarray:
        """What the model's estimator gives for the data, which the model reduces to this."""
        scales = model.scales
        gauge = resolution_of(model), None if "noise" in scales else noise_of(model)
        key = type(model), *scales.items(), model.stress.links, model.stress.place, *gauge
        if key not in self._points:
            self._points[key] = model.estimator.estimate(reduced)
        return self._points[key]
