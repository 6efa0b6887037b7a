"""A gamma process whose readings only place its level: by noise, by rounding, or by a limit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gdt.lab.models.base import Scale
from gdt.lab.models.gamma import multistart, spread
from gdt.lab.models.gamma.process import GammaProcess
from gdt.lab.models.gauge import destructive, noise_information
from gdt.lab.models.gauge.censoring import CensoredGammaProcess, rounded
from gdt.lab.models.gauge.filtered import FilteredGammaProcess
from gdt.lab.models.gauge.levels import Levels
from gdt.lab.models.maximum import Maximum, maximise
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Schedule
from gdt.special import Values


@dataclass(frozen=True, kw_only=True, repr=False)
class NoisyGammaProcess(FilteredGammaProcess):
    """Readings are the level plus normal `noise`, rounded to `step`. Either may be absent.

    Given a `noise_unit`, the size of a typical increment, the noise is a parameter.
    """

    rough: bool = False  # never simulate to find the information

    @property
    def scales(self) -> dict[str, Scale]:
        if not self.noise_unit or not (isinstance(self.noise, np.ndarray) or self.noise):
            return super().scales
        noise = Scale(positive=True, may_be_zero=True, unit=self.noise_unit, of_gauge=True)
        return super().scales | {"noise": noise}

    @property
    def stationary(self) -> bool:
        return False  # neighbouring increments share a reading's error

    def search(self, loglik: Any, start: np.ndarray, tolerance: float) -> Maximum:
        # A rough search needs only the height, which levels off as α runs away under the noise.
        plateau = 2e-3 if self.noise and tolerance > 1e-9 else 0.0
        return maximise(loglik, start, max(tolerance, 1e-7), iterations=40, plateau=plateau)

    @property
    def effort(self) -> int:
        return 400 if self._differs else 60

    @property
    def accuracy(self) -> float:
        return 5e-4

    @np.errstate(all="ignore")
    def estimate(self, data: Levels) -> np.ndarray:
        start = [scale.place(data.guess[name]) for name, scale in self.scales.items()]
        best = self.multistart(data, np.column_stack(start))
        points = self._in_range(best.maximum, data.sample)
        if self.step and not self.noise:  # rounding may explain all the scatter
            points[multistart.widest(self.at(points), data.sample) < self.step / 5] = np.nan
        for index, scale in enumerate(self.scales.values()):
            if scale.may_be_zero:  # go to the boundary if nothing is lost by it
                edge = points * (np.arange(points.shape[1]) != index)
                level = self.at(edge).log_likelihood(data) > best.loglik - 1e-6
                points[:, index] = np.where(level, 0, np.abs(points[:, index]))
        return points

    def replicates(self, data: Levels, name: str) -> Values:
        sample, size = data.sample, data.sample.end.size + data.sample.unaged.shape[1]
        count = self._replicates(size, self._unit_shapes(sample), name)
        if name in ("alpha", "noise"):
            return count
        # Noise takes from what an increment tells of the scatter, until only the totals are left.
        shape = self._increments(sample)[0]
        told = ((shape / (shape + 2 * (self._noise * self._rates(sample)) ** 2)) ** 2).sum(axis=-1)
        return np.minimum(count, np.maximum(told, max(sample.first.size, 5)))

    def draw(self, rng: np.random.Generator, blank: Sample, runs: int) -> Sample:
        drawn = super().draw(rng, blank, runs)
        if self.noise:
            errors = rng.normal(0, self.noise, drawn.increments.shape)
            before = np.roll(errors, 1, axis=1)
            before[:, blank.first] = rng.normal(0, self.noise, (runs, blank.first.size))
            if blank.marks:  # an exact start has no error
                before[:, blank.first] *= (
                    blank.marks.repeats[blank.first + blank.unit[blank.first]] > 0
                )
            drawn = drawn.filled(drawn.increments + errors - before * (not blank.destructive))
        unaged = rng.normal(0, self._noise, (runs, blank.unaged.shape[1]))
        drawn = replace(drawn, unaged=unaged, start=self.start or 0.0)
        return rounded(drawn, self.step) if self.step else drawn

    def covariance(self, sample: Any, data: Levels) -> np.ndarray:
        if not (self.noise or data.side.any()):
            return super().covariance(sample, data)
        jacobian = self.jacobian()  # the observed information allows for repeats, limits and all
        (found,) = self.maximise_from(data, self.point()[None]).covariance
        if np.isnan(found).any() or found[0, 0] > 4:  # α is at or near its cap
            size, found = len(super().scales), np.diag(np.full(jacobian.size, 0.01))
            known = replace(self, noise_unit=None, rough=True)
            found[:size, :size] = (
                GammaProcess.covariance(known, sample, data)
                / np.outer(jacobian, jacobian)[:size, :size]
            )
        return found * np.outer(jacobian, jacobian)

    def _alike(self, schedule: Schedule) -> np.ndarray:
        if not self.noise:
            values = self._fields()
            plain = (
                CensoredGammaProcess(**values, resolution=self.step)
                if self.step
                else GammaProcess(**values)
            )
            return plain._alike(schedule)
        shape, derivatives = self._shapes(rows := schedule.singly())
        noise = self._rates(rows) * np.maximum(self._blur, 1e-100 / self.rate)  # it is squared
        found = noise_information.matrix(shape, derivatives, noise)
        if self._differs:  # average over the units' rates
            factors, weights = spread.typical_factors(self.unit_spread)
            pairs = zip(np.moveaxis(factors, -1, 0), weights, strict=True)
            change = sum(
                w * noise_information.matrix(shape, derivatives, noise * x) for x, w in pairs
            )
            change = change - found
        if not self.rough and shape.ndim == 1:
            found = noise_information.checked(shape, derivatives, noise)
        return found + change if self._differs else found

    def _in_logs(self, schedule: Schedule) -> np.ndarray:
        if not (schedule.destructive and self.noise):
            return super()._in_logs(schedule)
        aged = schedule.end > 0
        shape, derivatives = self._shapes(
            rows := schedule._replace(end=np.where(aged, schedule.end, 1))
        )
        rate = self._rates(rows)
        noise, differ = rate * self._blur, self.unit_spread if self._differs else 0
        each = destructive.information(shape, noise, differ)
        each = each * aged[..., None, None]
        each[..., 2, 2] += ~aged / noise**2  # a new unit shows the start alone
        # How each parameter moves the log shape, the log mean, the start and the spread.
        moves = [(u, v, 0, 0) for u, v in [(1, 0), (0, 1), *derivatives]]
        moves += [(0, 0, 0, 1)] * self._differs
        moves += [(0, 0, rate * self._sign, 0)] * self.start_unknown
        zeros = np.zeros(each.shape[:-2])
        by = np.stack([np.stack([x + zeros for x in move], axis=-1) for move in moves], axis=-2)
        return (by @ each @ by.swapaxes(-1, -2))[..., 0, :, :]

    def quick(self) -> NoisyGammaProcess:
        return replace(self, rough=True)

    def cautions(self, schedule: Schedule) -> list[str]:
        if not self.noise or schedule.destructive:
            return []
        rows = schedule.singly()
        found = noise_information.cautions(self._shapes(rows)[0], self._rates(rows) * self.noise)
        return found or super().cautions(schedule)
