"""The Anderson-Darling test of a fitted gamma process, by parametric bootstrap."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import betainc, gammainc, ndtr, ndtri

from gdt.errors import whole
from gdt.lab.inference.diagnostics import rounding
from gdt.lab.inference.diagnostics.checks import Check
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gamma.spread import delta_of
from gdt.lab.models.gauge.censoring import censored
from gdt.lab.models.gauge.gauges import noise_of, resolution_of, through_gauge
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.models.sample import Sample
from gdt.lab.readings import Readings
from gdt.likelihood import anderson_darling_statistic, sort_by_interval

_ONLY_GAMMA = "The distribution of increments is checked only for a gamma process; fit one."
# Values of A². A fitted gamma exceeds the first about one time in 20. Even a known distribution
# exceeds the second only that often, and a fitted one almost never.
_DOUBTFUL, _DAMNING = 0.75, 2.5
_FEWEST_RUNS, _ENOUGH_RUNS = 199, 999  # for a p-value that can fall below 1%; and a close call


def probabilities(model: Model, sample: Sample) -> np.ndarray:
    """F(z) for each increment of each run: uniform, if the model holds.

    The censored increments of an interval are spread evenly below F(r), where they should be.
    """
    if not isinstance(model, ExtendedGammaProcess):
        raise ValueError(_ONLY_GAMMA)
    if isinstance(model, NoisyGammaProcess) and (model.noise is not None or sample.has_limits):
        return model.probabilities(model.reduce(sample))
    shape, resolution = model.shape_and_log_mean(sample)[0], resolution_of(model)
    below = censored(sample, resolution)
    wear = model.rates(sample) * np.where(below, resolution or 0, sample.increments)
    if model.units_differ:  # given the unit's measured past, which tells of its rate
        delta, pasts = delta_of(model.unit_spread), (shape * ~below, wear * ~below)
        known, spent = (delta + sample.running(x) - x for x in pasts)
        seen = betainc(shape, known, wear / (wear + spent))
    else:
        seen = gammainc(shape, wear)
    if resolution is None:
        return seen
    order, _, _, sizes = sort_by_interval(
        sample.begin, sample.end, *([] if sample.stress is None else sample.stress.T)
    )
    by_interval = replace(sample, unit=np.repeat(np.arange(sizes.size), sizes))
    rank = by_interval.running(below[:, order].astype(float))
    share = (rank - 0.5) / np.maximum(rank[:, np.cumsum(sizes) - 1], 1)[:, by_interval.unit]
    return seen * np.where(below, share[:, np.argsort(order)], 1.0)


def zigzag(model: Model, sample: Any) -> float:
    """The p-value of the sign that noise leaves: a large increment is followed by a small one."""
    if not isinstance(sample, Sample) or not (same := np.diff(sample.unit) == 0).any():
        return 1.0
    scores = ndtri(np.clip(probabilities(model, sample)[0], 1e-6, 1 - 1e-6))
    return float(ndtr((scores[1:] * scores[:-1])[same].sum() / np.sqrt(same.sum())))


def quick_runs(model: Model, increments: int) -> int:
    """How many bootstrap runs take a few seconds, up to the usual 2,000.

    With noise none do; nor with a spread so wide that many units' wear is hidden by the gauge.
    """
    if (
        isinstance(model, ExtendedGammaProcess)
        and resolution_of(model)
        and (model.unit_spread or 0) > 1
    ):
        return 0
    cost = (
        30 if isinstance(model, ExtendedGammaProcess) and (model.unit_spread or model.links) else 1
    )
    return 0 if noise_of(model) else min(2000, 6_000_000 // (cost * increments))


def if_in_doubt(model: Model, readings: Readings) -> Check | None:
    """The test, if A² is large enough to fail it. Where runs are slow, a bound stands in."""
    if not isinstance(model, ExtendedGammaProcess) or readings.sample.has_limits:
        return None
    seen = rounding.allow_for_rounding(model, readings)
    statistic = float(anderson_darling_statistic(probabilities(seen, readings.sample))[0])
    if statistic < _DOUBTFUL:
        return None
    if (runs := quick_runs(model, readings.end.size)) >= _FEWEST_RUNS:
        with suppress(ValueError):  # these readings cannot be simulated
            runs = _FEWEST_RUNS if statistic > _DAMNING else min(runs, _ENOUGH_RUNS)
            return bootstrap(model, readings, runs, 0)
    # Rounding raises A² too, unless noise hides it.
    grid = rounding.steps_in_scatter(seen, readings, readings.resolution).sum() > 1
    if statistic < _DAMNING or (grid and not noise_of(model)):
        return None
    return Check("Anderson-Darling test, by a bound", statistic, 1 / (_FEWEST_RUNS + 1))


def bootstrap(model: Model, readings: Readings, runs: int, seed: int) -> Check:
    """Compare the data's A² with that of tests simulated from the fit and refitted."""
    runs, rng = whole("runs", runs, 19), np.random.default_rng(whole("seed", seed, 0))
    if not isinstance(model, ExtendedGammaProcess):
        raise ValueError(_ONLY_GAMMA)
    if (size := readings.end.size) <= model.design_rules.fewest_readings:
        raise ValueError(f"{size} increments leave nothing to test the fit; add readings.")
    marks = readings.sample.marks
    if marks and (marks.side.any() or marks.scatter or np.any(marks.unaged_side)):
        raise ValueError("Limits and repeated readings cannot be simulated; use the other checks.")
    model, sample = rounding.allow_for_rounding(model, readings), readings.sample
    resolution, step = resolution_of(model), rounding.gauge_step(model, readings)
    # Rounded readings give increments on a grid, which raises A² in proportion to Σ (r/σ)².
    # So must the copies, which may then have ties where the readings have none.
    if (
        not (resolution or model.noise)
        and rounding.steps_in_scatter(model, readings, readings.resolution).sum() > 1
    ):
        resolution = step = readings.resolution
    model = through_gauge(model, resolution, step)
    observed = anderson_darling_statistic(probabilities(model, sample))[0]

    fitted = larger = 0
    for batch in sample.batches(runs, model.estimator.relative_cost):
        copies = model.draw(rng, sample, len(batch))
        points = model.estimator.estimate(model.reduce(copies))
        good = ~np.isnan(points[:, 0])
        values = anderson_darling_statistic(
            probabilities(model.estimator.model.at(points[good]), copies[good])
        )
        fitted, larger = fitted + values.size, larger + int(np.sum(values >= observed))
    if fitted < runs / 2:
        raise ValueError(f"Only {fitted} of {runs} simulated tests could be fitted; add readings.")
    failed = f" ({runs - fitted:,} more had no fit)" if fitted < runs else ""
    method = f"Anderson-Darling test, {fitted:,} bootstrap runs{failed}"
    return Check(method, float(observed), (larger + 1) / (fitted + 1))
