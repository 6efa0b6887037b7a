"""Maximum likelihood for readings with measurement error, rounding or limits."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gdt.lab.models.gamma import multistart
from gdt.lab.models.gamma.estimator import GammaEstimator
from gdt.lab.models.gauge.levels import Levels
from gdt.lab.models.maximum import Maximum, maximise
from gdt.special import Values

if TYPE_CHECKING:
    from gdt.lab.models.gauge.noise import NoisyGammaProcess


class NoisyEstimator(GammaEstimator):
    """Its searches ask for thousands of values, and so see the `coarse` likelihood."""

    model: NoisyGammaProcess
    accuracy = 5e-4

    def __init__(self, model: NoisyGammaProcess) -> None:
        super().__init__(model.unchecked(coarse=True))
        self.relative_cost = 400 if model.units_differ else 60

    def search(self, loglik: Any, start: np.ndarray, tolerance: float) -> Maximum:
        # A rough search needs only the value, which levels off as α runs away under the noise.
        plateau = 2e-3 if self.model.noise and tolerance > 1e-9 else 0.0
        return maximise(loglik, start, max(tolerance, 1e-7), iterations=40, plateau=plateau)

    @np.errstate(all="ignore")
    def estimate(self, data: Levels) -> np.ndarray:
        start = [scale.place(data.guess[name]) for name, scale in self.model.scales.items()]
        best = self.multistart(data, np.column_stack(start))
        points = self._in_range(best.maximum, data.sample)
        if self.model.step and not self.model.noise:  # rounding may explain all the scatter
            points[multistart.widest(self.model.at(points), data.sample) < self.model.step / 5] = (
                np.nan
            )
        for index, scale in enumerate(self.model.scales.values()):
            if scale.may_be_zero:  # go to the boundary if nothing is lost by it
                edge = points * (np.arange(points.shape[1]) != index)
                level = self.loglik(edge, data) > best.loglik - 1e-6
                points[:, index] = np.where(level, 0, np.abs(points[:, index]))
        return points

    def replicates(self, data: Levels, name: str) -> Values:
        sample, size = data.sample, data.sample.end.size + data.sample.unaged.shape[1]
        count = self._replicates(size, self.model.unit_shapes(sample), name)
        if name in ("alpha", "noise"):
            return count
        # Noise takes from what an increment tells of the scatter, until only the totals are left.
        shape = self.model.shape_and_log_mean(sample)[0]
        told = (
            (shape / (shape + 2 * (self.model.noise_sd * self.model.rates(sample)) ** 2)) ** 2
        ).sum(axis=-1)
        return np.minimum(count, np.maximum(told, max(sample.first.size, 5)))

    def covariance(self, sample: Any, data: Levels) -> np.ndarray:
        if not (self.model.noise or data.side.any()):
            return super().covariance(sample, data)
        jacobian = (
            self.model.jacobian()
        )  # the observed information allows for repeats, limits and all
        (found,) = self.maximise_from(data, self.model.point()[None]).covariance
        if np.isnan(found).any() or found[0, 0] > 4:  # α is at or near its cap
            known = replace(self.model, noise_unit=None, rough=True)
            size, found = len(known.scales), np.diag(np.full(jacobian.size, 0.01))
            found[:size, :size] = (
                GammaEstimator(known).covariance(sample, data)
                / np.outer(jacobian, jacobian)[:size, :size]
            )
        return found * np.outer(jacobian, jacobian)
