"""How a model meets a user's data, or why the data cannot give a fit."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gdt.errors import say
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import destructive, noise_checks, rounding, stress_checks
from gdt.lab.inspection import inspection
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.increments import LARGEST_SHAPE
from gdt.lab.models.gamma.process import ExtendedGammaProcess, as_model
from gdt.lab.models.gauge.gauges import (
    MANY_TIES,
    as_noisy,
    resolution_of,
    through_gauge,
)
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.models.special import on_grid
from gdt.lab.readings import Readings
from gdt.lab.readings.data import goes_back
from gdt.lab.readings.stress import links_on_scale
from gdt.likelihood import IntervalSums
from gdt.process import Process

_NO_NOISE = (
    "The data are free of noise: {}. α measures the scatter of increments, so it cannot be "
    "estimated; give readings as measured, not smoothed, copied or calculated."
)


def as_read(
    given: Process, data: Readings | IntervalSums, resolution: float | None, fit_noise: bool = False
) -> Model:
    """The process as these data show it. Ties and limits bring in the readings' own resolution."""
    process = as_model(given)
    model = through_gauge(process, resolution)
    if (count := 0 if data.stress is None else data.stress.shape[1]) != len(process.links):
        found = f"The readings have {count} stresses and the process {len(process.links)}"
        raise ValueError(say(f"{found}; give each `stress` an `acceleration`."))
    names = tuple(link.name for link in process.links)
    if isinstance(data, Readings) and (right := links_on_scale(names, data.stress_names)) != names:
        fault = "The process takes temperatures in °C, and the readings have another scale"
        raise ValueError(f"{fault}; give it the link {' and '.join(right)}, and its use likewise.")
    if isinstance(data, IntervalSums):
        if model is not process or process.design_rules.fewest_units.least > 1:
            raise ValueError("Sums do not show a gauge, or which unit is which; give the readings.")
        return model
    if not isinstance(process, ExtendedGammaProcess):
        return model
    sample = observed(data)
    z, marks = data.increments, sample.marks
    limits, ties = marks.side.any(), np.mean(z == 0)
    back = goes_back(np.insert(z, sample.first, 0), marks.side).any()
    if process.noise:
        # A tie has an infinite density as the noise goes to 0, unless rounding explains it.
        coarse = limits or (ties > 0 and not back) or ties > 5 * MANY_TIES
        coarse = coarse and inspection(data).has_path
        step = resolution or (_step(data, limits) if coarse else None)
        unit = float(np.sqrt(np.mean(z * z))) if fit_noise else None
        return as_noisy(process, step, noise_unit=unit, falling=data.direction == "falling")
    if back or marks.scatter:
        cause = "Some readings go back or disagree, which a gamma process cannot do"
        raise ValueError(say(f'{cause}; if the gauge is noisy, give `noise="estimate"`.'))
    if not (ties or limits):
        return model
    step = resolution or _step(data, limits)
    rounded = ties > MANY_TIES and on_grid(z, step)
    return as_noisy(process, step) if limits or rounded else through_gauge(process, step)


def _step(data: Readings, limits: object) -> float:
    if data.resolution is None and not limits:
        raise ValueError(
            f"{np.sum(data.increments == 0):,} of the increments are 0, and the readings show no "
            "gauge step that explains it; give the gauge's resolution (--resolution)."
        )
    return data.resolution or 1e-3 * float(np.abs(data.increments).mean())


def require_fittable(model: Model, data: Readings | IntervalSums, reduced: Any) -> None:
    """Refuse data that are too few, show no wear, or are so smooth that misfit passes for noise."""
    intervals = data.begin.size if isinstance(data, Readings) else int(data.count.sum())
    if intervals < (least := model.design_rules.fewest_readings):
        raise ValueError(
            f"This fit needs {least} increments or more, not {intervals}; add readings."
        )
    if not isinstance(model, ExtendedGammaProcess):
        return
    if isinstance(data, Readings) and (why := why_no_spread(model, data)):
        raise ValueError(say(f"{why}; add readings, or leave out `units_differ`."))
    if model.power is not None and np.ptp(data.begin) == np.ptp(data.end) == 0:
        raise ValueError(
            "All readings are at one time, which cannot show a curve; "
            "fit the linear path, or add readings at another time."
        )
    if model.links:
        stress_checks.require_fittable(model, observed(data))
    if model.start is not None and not np.size(getattr(data, "unaged", ())):
        settings = np.column_stack([data.end, *([] if data.stress is None else data.stress.T)])
        slopes = 0 if model.acceleration_known else len(model.links)
        if len(np.unique(settings, axis=0)) < 2 + (model.power is not None) + slopes:
            fault = "These times are too few to show the start as well as the path"
            raise ValueError(say(f"{fault}; break some units at time 0, or give `start=`."))
    if isinstance(model, NoisyGammaProcess) and isinstance(data, Readings):
        noise_checks.require_fittable(model, data)
        if model.noise or reduced.side.any():
            return
        reduced = rounding.censoring_in_place_of(model).reduce(reduced.sample)
    if reduced.count.sum() == 0:
        raise ValueError(
            f"Every increment is below the resolution, {resolution_of(model):g}, so no wear was "
            "measured; check the resolution, or test for longer."
        )
    if not reduced.censored.any() and _all_alike(model, data):
        raise ValueError(_NO_NOISE.format("every unit has the same increments"))
    if isinstance(data, Readings):
        rate, same = data.increments / (data.end - data.begin), np.diff(data.unit) == 0
        steady = np.abs(np.diff(rate)) <= 1e-9 * rate[1:]
        if steady[same].all() and np.bincount(data.unit).min() > 1:
            raise ValueError(_NO_NOISE.format("each unit lies on an exact straight line"))


def _all_alike(model: ExtendedGammaProcess, data: Readings | IntervalSums) -> bool:
    """Whether each interval has several increments, and all are the same."""
    if isinstance(data, Readings):  # the first interval nearly always settles it
        first = data.increments[(data.begin == data.begin[0]) & (data.end == data.end[0])]
        if np.ptp(first) > 1e-4 * first[0]:
            return False
    reduced = model.reduce(observed(data), by_time=True)
    smooth = reduced.scatter < reduced.count / (2 * LARGEST_SHAPE)
    return bool(np.all((reduced.count > 1) & smooth))


def require_sound(model: Model, sample: Any) -> None:
    """Refuse a maximum at which one part of the model does the work of another."""
    if isinstance(model, ExtendedGammaProcess) and stress_checks.spread_absorbs_stress(
        model, sample
    ):
        raise ValueError(say(stress_checks.ABSORBED))


def why_no_spread(model: ExtendedGammaProcess, data: Readings) -> str | None:
    """Why these readings cannot show a spread that the model has, if they cannot."""
    counts = np.bincount(data.unit)
    if model.unit_spread and np.count_nonzero(counts) < model.design_rules.fewest_units.least:
        return model.design_rules.fewest_units.why
    visits = destructive.ages_seen(data)
    return model.design_rules.fewest_inspections.why if model.unit_spread and visits < 2 else None


def why_unusable(model: Model, data: Readings | IntervalSums, point: np.ndarray) -> str:
    """The cause and the remedy, where the maximum is at values that the model may not have."""
    no_noise = dict(zip(model.scales, point, strict=True)).get("noise") == 0
    if model.start_unknown and no_noise and isinstance(data, Readings):
        return say(noise_checks.inseparable(data))
    return "The estimates are too extreme; use units that suit the data."


def why_no_maximum(model: Model, data: Readings | IntervalSums) -> str:
    """The cause and the remedy, where the search for a maximum ran away."""
    if not isinstance(model, ExtendedGammaProcess):
        return "The likelihood has no maximum near the model's values; start from better ones."
    if model.unit_spread and model.stress_on == "clock":
        return say(stress_checks.ABSORBED)
    if isinstance(model, NoisyGammaProcess) and model.noise and isinstance(data, Readings):
        unsure = noise_checks.inseparable(data) if model.noise_unit else noise_checks.TOO_NOISY
        return noise_checks.slip(model, data)[0] or say(unsure)
    model = rounding.censoring_in_place_of(model)
    straight, reduced = replace(model, power=None), model.reduce(observed(data))
    if (
        model.unit_spread
        and not np.isnan(model.but(unit_spread=0).estimator.estimate(reduced)).any()
    ):
        return say(
            "The spread has no best fit: each unit's readings have almost no scatter, or the units "
            "are too unlike to be one population; check them, or leave out `units_differ`."
        )
    if model.power is not None and not np.isnan(straight.estimator.estimate(reduced)).any():
        return (
            "The power path has no best fit: the readings are free of noise about such a curve, "
            "or nearly all the wear is in the first or last interval; add readings as measured."
        )
    if model.links:
        return say(
            "The acceleration has no best fit: some level shows no wear, or the readings have no "
            "scatter; test that level for longer, or leave it out with `select=`."
        )
    if reduced.censored.any():
        return (
            f"The increments scatter by less than the resolution, {resolution_of(model):g}, so α "
            "cannot be estimated; use a finer gauge or longer intervals."
        )
    return _NO_NOISE.format("the readings lie on one straight line")
