"""A process as a gauge shows it. The gauge is perfect, censors small increments, or blurs."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.errors import at_least, bad, say
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess, as_model
from gdt.lab.models.gauge.censoring import CensoredGammaProcess, censored
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.models.sample import Sample
from gdt.lab.models.special import LARGEST_SQUARED
from gdt.process import Process

MANY_TIES = 0.01  # with a smaller share of ties, censoring them is as good as the exact likelihood


def checked_resolution(resolution: float | None) -> float | None:
    """A positive resolution, or None for a perfect gauge."""
    step = 0 if resolution is None else at_least("resolution", resolution, 0)
    if step > LARGEST_SQUARED:
        raise bad("resolution", step, "the step to which the gauge rounds")
    return step or None


def through_gauge(process: Process, resolution: float | None, step: float | None = None) -> Model:
    """The process with its noise, or else with the increments below `resolution` censored.

    Given a `step`, simulated readings are rounded to it. Noisy ones are rounded to the resolution.
    """
    process = as_model(process)
    resolution = checked_resolution(resolution)
    if resolution is None and (type(process) is not ExtendedGammaProcess or not process.noise):
        return process
    values = _values(process)
    if resolution is None or values["noise"]:
        return NoisyGammaProcess(**values, step=step or resolution)
    return CensoredGammaProcess(**values, resolution=resolution, step=step)


def as_noisy(process: Model, step: float | None, **more: Any) -> NoisyGammaProcess:
    """The process with the exact likelihood of its noise, of rounding to `step`, and of limits."""
    return NoisyGammaProcess(**_values(process), step=step, **more)


def without_gauge(model: Model) -> Model:
    """The process behind any gauge."""
    return (
        ExtendedGammaProcess(**_values(model))
        if isinstance(model, CensoredGammaProcess | NoisyGammaProcess)
        else model
    )


def resolution_of(model: Model) -> float | None:
    """The resolution of the gauge through which a model is seen, if there is one."""
    return model.step if isinstance(model, NoisyGammaProcess) else censoring_step(model)


def noise_of(model: Model) -> float:
    """The standard deviation of a reading's error; 0 for a gauge that has none."""
    return (model.noise or 0.0) if isinstance(model, ExtendedGammaProcess) else 0.0


def censoring_step(model: Model) -> float | None:
    """The resolution, if the likelihood has a probability for each increment below it."""
    return model.resolution if isinstance(model, CensoredGammaProcess) else None


def as_fitted(model: Model, blank: Sample) -> Model:
    """For a model that rounds its readings, the one that `gdt.fit` would use on them."""
    trial = model.draw(np.random.default_rng(0), blank, len(next(blank.batches(200))))
    many = np.mean(trial.increments == 0) > MANY_TIES
    return as_noisy(model, resolution_of(model)) if many else model


def censored_count(model: Model, sample: Any) -> int:
    """How many increments are below the resolution of a gauge that has no noise."""
    resolution = resolution_of(model)
    return 0 if noise_of(model) or resolution is None else int(censored(sample, resolution).sum())


def in_a_plan(model: Model) -> list[tuple[str, str]]:
    """A row for a plan's report, if it allows for a gauge."""
    step = resolution_of(model)
    if isinstance(model, NoisyGammaProcess):
        steps = f", and steps of {step:g}" if step else ""
        return [("gauge", f"noise of {model.noise:.4g}{steps}; the precision is approximate")]
    return [("gauge", f"increments below {step:g} count as censored")] if step else []


def in_a_fit(model: Model, count: int) -> list[tuple[str, str]]:
    """Rows for a fit's summary, on how it took the gauge."""
    rows, step = [], resolution_of(model)
    if isinstance(model, NoisyGammaProcess) and model.noise and not model.noise_unit:
        rows.append(("noise", f"{model.noise:g}, as given"))
    if isinstance(model, NoisyGammaProcess) and step:
        rows.append(("rounding", f"to {step:g}, with its exact likelihood"))
    elif step:
        rows.append(("censored", f"{count:,} below the resolution, {step:g} (ties included)"))
    return rows


def _values(given: Process) -> dict[str, Any]:
    process = as_model(given)
    if not isinstance(process, ExtendedGammaProcess) or type(process) not in (
        ExtendedGammaProcess,
        CensoredGammaProcess,
        NoisyGammaProcess,
    ):
        raise ValueError(say("This model has no gauge; leave out `resolution` and `noise`."))
    return process.process_fields
