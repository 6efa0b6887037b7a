"""Maximum likelihood for the gamma process: from the paper's estimate, a part at a time."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gdt.lab.models import stress
from gdt.lab.models.estimator import Estimator
from gdt.lab.models.gamma import curve, increments, multistart, spread
from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.maximum import Maximum
from gdt.lab.models.sample import Sample
from gdt.special import Values

if TYPE_CHECKING:
    from gdt.lab.models.gamma.process import ExtendedGammaProcess


class GammaEstimator(Estimator):
    """It finds its own places to start, and ignores the model's values."""

    model: ExtendedGammaProcess

    def _first_estimate(self, stats: Statistics) -> tuple[np.ndarray, bool]:
        """The paper's model's (log α, γ), and whether it is exact or only a place to start."""
        return increments.estimate(stats), True

    def _first_under_stress(self, stats: Any) -> tuple[np.ndarray, bool]:
        """Regress the log rates of all runs on the x's, and fit the paper's model on that clock."""
        x, wait = stress.scaled(self.model.links, stats.stress), stats.end - stats.begin
        count = stats.count.sum(axis=0)
        rates = (stats.count * stats.log_mean).sum(axis=0) / np.maximum(count, 1) - np.log(wait)
        rows = np.sqrt(count)[:, None] * np.column_stack([1 + 0 * wait, x, rates])
        slopes = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0][1:]
        # Increments of tiny shape have wild logarithms, and so give wild slopes.
        slopes /= max(np.abs(x @ slopes).max() / stress.LARGEST_LOG_FACTOR, 1)
        if self.model.acceleration_known:
            slopes = np.array(self.model.acceleration)
        felt = replace(stats, begin=0 * wait, end=wait * np.exp(x @ slopes))
        point = self._first_estimate(felt)[0]
        if self.model.stress_on == "size":
            point[:, 0] += np.mean(x @ slopes)
        if self.model.acceleration_known:
            return point, False
        sizes = [self.model.scales[name].unit for name in self.model.slopes]
        return np.hstack([point, np.tile(slopes / sizes, (len(point), 1))]), False

    def estimate(self, data: Any) -> np.ndarray:
        if self.model.units_differ:
            return self._with_spread(data)
        first = self._first_under_stress if self.model.acceleration else self._first_estimate
        point, exact = first(data)
        if self.model.power is not None:
            point, exact = np.insert(point, 2, 1.0, axis=1), False
        return point if exact else self._in_range(self.maximise_from(data, point).maximum, data)

    @np.errstate(all="ignore")
    def _with_spread(self, data: spread.UnitStatistics) -> np.ndarray:
        """Search from the fit for units that are alike, and return to it if nothing is gained."""
        plain = self.model.but(unit_spread=0)
        alike = plain.estimator.estimate(data)
        fits, edge = plain.at(alike), np.column_stack([alike, np.zeros(len(alike))])
        shift = spread.first_guess(fits.measured_shape(data), fits.measured_wear(data), data.hidden)
        start = np.column_stack([alike[:, :2] + shift[:, :2], alike[:, 2:], shift[:, 2]])
        found = self.multistart(data, start)
        best = self._in_range(found.maximum, data)
        best[:, -1] = np.abs(best[:, -1])
        nothing = found.converged & (found.loglik < fits.log_likelihood(data) + 1e-8)
        return np.where(nothing[:, None], edge, best)

    @np.errstate(all="ignore")
    def maximise_from(self, data: Any, start: np.ndarray) -> Maximum:
        best = super().maximise_from(data, start)
        return (
            multistart.with_alpha_capped(self, best, data) if self.model.scatter_is_shared else best
        )

    @np.errstate(all="ignore")
    def _in_range(self, points: np.ndarray, data: Statistics | Sample) -> np.ndarray:
        """NaN for a search that has run off to an endless shape, power or spread."""
        found = self.model.at(points)
        shape = found.shape_and_log_mean(data)[0].min(axis=1, keepdims=True)
        inside = shape < increments.LARGEST_SHAPE
        if found.power is not None:
            inside &= np.abs(np.log(found.power)) < np.log(curve.LARGEST_POWER)
        if found.unit_spread is not None:
            inside &= found.unit_spread < spread.MOST
        return np.where(inside, points, np.nan)

    def replicates(self, data: Any, name: str) -> Values:
        count = (data.count[:1] + data.censored[:1]).sum()
        return self._replicates(
            count, self.model.units_differ and self.model.measured_shape(data), name
        )

    def _replicates(self, count: int, unit_shapes: Values, name: str) -> Values:
        if not self.model.units_differ or name in ("alpha", "power", "noise"):
            return count
        # Satterthwaite's count: the units, as far as it is their spread that scatters their totals.
        between = unit_shapes / spread.delta_of(self.model.unit_spread)
        share = (between / (1 + between)).mean(axis=-1)
        return 1 / np.maximum(share**2 / between.shape[-1], 1 / count)
