"""A gauge with a resolution: an increment below it is known only to be below it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy  # loads a slow submodule only when it is first used

from gdt.errors import say
from gdt.lab.models.base import Model
from gdt.lab.models.gamma import increments, spread
from gdt.lab.models.gamma.estimator import GammaEstimator
from gdt.lab.models.gamma.parts import GammaDesignRules
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.gauge import random_effects
from gdt.lab.models.gauge.tails import censored_information, log_below
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Intervals
from gdt.special import Values

_ONE_STEP = 1 - 1e-6  # an increment of exactly one step can fall just short in floating point
_KNOTS = 500


def censored(sample: Sample, resolution: float | None) -> np.ndarray:
    """Which increments are below the resolution."""
    return sample.logs < (-np.inf if resolution is None else np.log(resolution * _ONE_STEP))


@dataclass(frozen=True, kw_only=True, repr=False)
class CensoredGammaProcess(ExtendedGammaProcess):
    """A gamma process whose increments below `resolution` are censored."""

    resolution: float
    step: float | None = None

    @property
    def estimator(self) -> GammaEstimator:
        return _CensoredEstimator(self)

    @property
    def design_rules(self) -> GammaDesignRules:
        return _CensoredRules(self)

    def _censored(self, sample: Sample) -> np.ndarray:
        return censored(sample, self.resolution)

    def log_likelihood(self, data: Any) -> Values:
        if self.units_differ:
            return super().log_likelihood(data) + self._hidden_in_units(data).sum(axis=-1)
        shape, log_mean = self.shape_and_log_mean(data)
        shape, log_mean, some = np.broadcast_arrays(shape, log_mean, data.censored > 0)
        logs = np.zeros(shape.shape)
        logs[some] = log_below(shape[some], np.log(self.resolution) - log_mean[some])
        return super().log_likelihood(data) + (data.censored * logs).sum(axis=-1)

    def measured_shape(self, data: spread.UnitStatistics) -> Values:
        rows = data.sample
        return rows.by_unit(self.shape_and_log_mean(rows)[0] * ~data.hidden)

    def _hidden_in_units(self, data: spread.UnitStatistics) -> Values:
        """The log chance of each unit's censored increments, given its measured ones."""
        rows, delta = data.sample, np.minimum(spread.delta_of(self.unit_spread), 1e10)
        shape, log_mean = self.shape_and_log_mean(rows)
        shape, log_mean, some = np.broadcast_arrays(shape, log_mean, data.hidden)
        known = delta + self.measured_shape(data)
        owner = np.arange(known.size).reshape(known.shape)[..., rows.unit][some]
        mode = np.log(known / (delta + self.measured_wear(data))).ravel()
        shape, log_ratio = shape[some], np.log(self.resolution) - log_mean[some] + mode[owner]
        units, owner = np.unique(owner, return_inverse=True)
        result = np.zeros(known.shape)
        result.flat[units] = random_effects.log_all_below(
            known.ravel()[units], owner, shape, log_ratio
        )
        return result

    def draw(self, rng: np.random.Generator, blank: Sample, runs: int) -> Sample:
        exact = super().draw(rng, blank, runs)
        return exact if self.step is None else rounded(exact, self.step)

    def _cuts(self, rate: Values) -> tuple[np.ndarray, np.ndarray]:
        """The resolution in units of 1/rate, for a few typical units, and their weights."""
        cuts = np.asarray(rate * self.resolution)[..., None]
        if np.any(cuts > 1e15):
            cause = f"`resolution` is {self.resolution:g}, out of all proportion to the wear"
            raise ValueError(say(f"{cause}; give a finer resolution, in the same unit."))
        own, weights = (
            spread.typical_factors(self.unit_spread) if self.units_differ else (1, np.ones(1))
        )
        return np.maximum(cuts * own, 1e-300), weights

    def _entries(self, shape: Values, rows: Intervals) -> tuple[Values, ...]:
        cuts, weights = self._cuts(self.rates(rows))
        matrix = censored_information(shape[..., None], cuts)
        return tuple(matrix[..., i, j] @ weights for i, j in ((0, 0), (0, 1), (1, 1)))


class _CensoredEstimator(GammaEstimator):
    model: CensoredGammaProcess

    def _first_estimate(self, stats: Statistics) -> tuple[np.ndarray, bool]:
        """Put each censored increment at half the resolution."""
        half, size = np.log(self.model.resolution / 2), stats.count + stats.censored
        with np.errstate(divide="ignore"):
            logs = np.logaddexp(stats.log_mean + np.log(stats.count), half + np.log(stats.censored))
        mean = logs - np.log(size)
        more = stats.count * (mean - stats.log_mean) + stats.censored * (mean - half)
        more[stats.count.sum(axis=1) == 0] = np.nan  # where nothing was measured there is no fit
        filled = replace(stats, count=size, log_mean=mean, scatter=stats.scatter + more)
        return increments.estimate(filled), not stats.censored.any()


class _CensoredRules(GammaDesignRules):
    model: CensoredGammaProcess

    def approximate(self) -> Model:
        return self.model if self.model.stress_on == "size" else _Tabulated(**asdict(self.model))


class _Tabulated(CensoredGammaProcess):
    """Reads the censored information from a spline against the shape, one for each cut."""

    @cached_property
    def _table(self) -> tuple[np.ndarray, ...]:
        cuts, weights = self._cuts(self.rate)
        return cuts, weights, np.stack([_spline(cut) for cut in cuts.ravel().tolist()], axis=2)

    def _entries(self, shape: Values, rows: Intervals) -> tuple[Values, ...]:
        (cuts, weights, pieces), shape = self._table, shape[..., None]
        centre, stretch, reach = _knot_spacing(cuts)
        place = np.arcsinh((np.log(shape) - centre) * stretch) / reach
        position = (np.clip(place, -1, 1) + 1) * ((_KNOTS - 1) / 2)
        knot = np.minimum(position.astype(int), _KNOTS - 2)
        offset = (position - knot)[..., None]
        a, b, c, d = pieces[:, knot, np.arange(cuts.size).reshape(cuts.shape)]
        entries = (((a * offset + b) * offset + c) * offset + d) * _sizes(shape)
        # Where nearly every increment is censored, the spline's error would pass for information.
        entries = np.where(entries[..., 2:] > 1e-7 * shape[..., None], entries, 0.0)
        return tuple(entries[..., index] @ weights for index in range(3))


def _knot_spacing(cut: Values) -> tuple[Values, Values, Values]:
    """Knots crowd around shape = cut, where a smooth process passes from unseen to seen."""
    stretch = np.sqrt(1 + cut) / 4
    return np.log1p(cut), stretch, np.arcsinh(40 * stretch)


def _sizes(shape: np.ndarray) -> np.ndarray:
    """Divided by these, the three entries level off at both ends of the table."""
    bounded = shape / (1 + shape)
    return np.stack([bounded, bounded, shape], axis=-1)


@lru_cache(maxsize=512)
def _spline(cut: float) -> np.ndarray:
    centre, stretch, reach = _knot_spacing(cut)
    shape = np.exp(centre + np.sinh(np.linspace(-reach, reach, _KNOTS)) / stretch)
    entries = censored_information(shape, cut).reshape(-1, 4)[:, [0, 1, 3]]
    return scipy.interpolate.CubicSpline(np.arange(_KNOTS), entries / _sizes(shape)).c


def rounded(sample: Sample, step: float) -> Sample:
    """The increments that show when each unit's readings are rounded to the step."""
    readings = np.round(sample.running(sample.increments / step))
    steps = np.diff(readings, axis=1, prepend=0)
    steps[:, sample.first] = readings[:, sample.first]
    return sample.filled(steps * step)
