"""What a gauge that rounds does to a fit.

An increment below the step r shows as a tie or as one whole step, according to where the
readings fall. Censoring the ties alone therefore loses small increments, and biases α upwards.
"At most one step" is a close match for "below 1.5 r", so censoring there removes most of the bias.
The fit uses the exact likelihood; its checks use this stand-in, which is a thousand times quicker.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gauge.censoring import CensoredGammaProcess, censored
from gdt.lab.models.gauge.gauges import resolution_of, through_gauge, without_gauge
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.models.special import on_grid
from gdt.lab.readings import Readings

_STEPS = 1.5


def gauge_step(model: ExtendedGammaProcess, readings: Readings) -> float | None:
    """The step, if the fit is censored and each increment is a whole number of steps."""
    if (resolution := resolution_of(model)) is not None:
        for step in (readings.resolution, resolution, resolution / _STEPS):
            if step and on_grid(readings.increments, step):
                return step
    return None


def censoring_in_place_of(model: ExtendedGammaProcess) -> Any:
    """For a model of rounded readings, the quick one that censors their ties."""
    if not isinstance(model, NoisyGammaProcess) or model.noise:
        return model
    return through_gauge(without_gauge(model), model.step)


def allow_for_rounding(model: ExtendedGammaProcess, readings: Readings) -> ExtendedGammaProcess:
    """Refit rounded readings with one-step increments censored, so that checks keep their level."""
    model = censoring_in_place_of(model)
    step = gauge_step(model, readings)
    if (
        step is None
        or not isinstance(model, CensoredGammaProcess)
        or not _ties_alone(model, readings)
    ):
        return model
    wider = replace(model, resolution=_STEPS * step)
    (point,) = wider.estimator.estimate(wider.reduce(readings.sample))
    return model if np.isnan(point).any() else wider.moved_to(point)


def steps_in_scatter(
    model: ExtendedGammaProcess, readings: Readings, step: float | None
) -> np.ndarray:
    """(r/σ)² for each increment: the square of a gauge's step, over the increment's variance."""
    shape, log_mean = model.shape_and_log_mean(readings)
    return shape * np.exp(2 * (np.log(step) - log_mean)) if step else 0 * shape


def advice(model: ExtendedGammaProcess, readings: Readings) -> list[str]:
    """A warning, if rounding is coarse enough to bias the fit."""
    if isinstance(model, NoisyGammaProcess):
        return []
    step = gauge_step(model, readings) or readings.resolution
    # Rounding both ends of an increment adds about r²/6 to its variance.
    if step and np.mean(1 / steps_in_scatter(model, readings, step)) / 4 < 1 / 6:
        return [
            f"The gauge's step, {step:g}, is about as large as the scatter of the increments, "
            "so α partly measures rounding. Use a finer gauge or longer intervals."
        ]
    return []


def _ties_alone(model: ExtendedGammaProcess, readings: Readings) -> bool:
    hidden = censored(readings.sample, resolution_of(model)).sum()
    return bool(0 < hidden == np.sum(readings.increments == 0))
