"""The gamma process with a curved path, unit-to-unit variability and stress."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from gdt import errors
from gdt.lab.models import stress
from gdt.lab.models.base import Model
from gdt.lab.models.gamma import curve, increments, multistart, spread
from gdt.lab.models.gamma.estimator import GammaEstimator
from gdt.lab.models.gamma.lifetime import ExtendedLifetime, above
from gdt.lab.models.gamma.parameters import GammaParameters
from gdt.lab.models.gamma.parts import GammaDesignRules, GammaQuantiles, GammaStress
from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Intervals, Schedule
from gdt.lifetime import Lifetime
from gdt.likelihood import IntervalSums
from gdt.process import GammaProcess, Process, log_gamma_draws, require_process
from gdt.special import Values


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ExtendedGammaProcess(GammaParameters):
    """What `gdt.GammaProcess` makes when it is given any of these arguments.

    Parameters
    ----------
    power
        None for the paper's straight mean path, which has two parameters. A number b puts t^b
        in place of t, and counts as a third parameter to be estimated, even when it is 1.
    unit_spread
        None or 0 if all units are alike, as in the paper. Otherwise each unit's rate β is
        multiplied by its own gamma variable, of mean 1 and this standard deviation: a unit with a
        factor of 0.8 wears 1/0.8 times as fast. It counts as a parameter to be estimated.
        The mean wear is infinite from a spread of 1, and its variance from √½.
    noise
        The standard deviation of a reading's error, or None or 0 for exact readings. It is taken
        as known, and every unit as read at time 0 too. The mean, the lifetime and the sampled
        paths are those of the true wear.
    acceleration, link, use
        For each stress, as a value or a list: its coefficient c; "arrhenius" (levels in °C, and c
        in eV), "arrhenius-f" (°F), "arrhenius-k" (kelvin), "power" or "exponential"; and its
        level in use. Each c counts as a parameter, unless `acceleration_known` is true.
        α, γ, the mean, the lifetime and the sampled paths are those in use; see `at_stress`.
    stress_on
        "clock" (the default) if stress speeds time up, or "size" if it enlarges the wear.
    start
        For a destructive test with `noise`: "estimate", or any level, makes the units' common
        level at time 0 a parameter.
    """

    @property
    def extends_the_paper(self) -> bool:
        return not is_the_papers_at_each_level(self) or bool(self.acceleration)

    def acceleration_factor(self, level: ArrayLike) -> float:
        levels = np.array([errors.finite("level", x) for x in stress.listed(level)])
        if not self.links or levels.size != len(self.links):
            raise errors.bad("level", level, f"one for each of {len(self.links)} stresses")
        for link, x in zip(self.links, levels, strict=True):
            link.require_possible(x, "level")
        return float(np.exp(self.stress.log_factor(levels)))

    def at_stress(self, level: ArrayLike) -> ExtendedGammaProcess:
        size = self.acceleration_factor(level) ** (self.power or 1)
        alpha = self.alpha * (size if self.stress_on == "clock" else 1)
        kept = {name: getattr(self, name) for name in ("power", "unit_spread", "noise", "start")}
        return ExtendedGammaProcess(alpha=alpha, gamma=self.gamma + math.log(size), **kept)

    def clock(self, t: ArrayLike) -> Values:
        return super().clock(t) if self.power is None else super().clock(t) ** self.power

    def mean(self, t: ArrayLike) -> Values:
        return self._inflated(super().mean(t), 1)

    def variance(self, t: ArrayLike) -> Values:
        mean = self.mean(t)
        between = (mean * self.unit_spread) ** 2 if self.unit_spread else 0
        return self._inflated(mean / self.rate + between, 2)

    def _inflated(self, moment: Values, order: int) -> Values:
        room = 1 - order * (self.unit_spread or 0) ** 2
        return moment / room if room > 0 else np.where(moment == 0, 0.0, np.inf)[()]

    def lifetime(self, threshold: float) -> Lifetime:
        return ExtendedLifetime(self, threshold)

    def _log_increments(
        self, rng: np.random.Generator, times: np.ndarray, units: tuple[int, ...]
    ) -> np.ndarray:
        shapes = self.shape_and_log_mean(Schedule.ending(times))[0]
        logs = log_gamma_draws(rng, shapes, (*units, shapes.size))
        return logs - self._log_rates(rng, (*units, 1))

    def _log_rates(self, rng: np.random.Generator, size: tuple[int, ...]) -> Values:
        own = (
            spread.log_factors(rng, self.unit_spread, size) if self.unit_spread else np.zeros(size)
        )
        return math.log(self.rate) + own

    # What `Model` asks

    @property
    def estimator(self) -> GammaEstimator:
        return GammaEstimator(self)

    @property
    def quantiles(self) -> GammaQuantiles:
        return GammaQuantiles(self)

    @property
    def stress(self) -> GammaStress:
        return GammaStress(self)

    @property
    def design_rules(self) -> GammaDesignRules:
        return GammaDesignRules(self)

    def _censored(self, sample: Sample) -> np.ndarray:
        return np.zeros(sample.increments.shape, dtype=bool)

    def reduce(self, sample: Sample | IntervalSums, *, by_time: bool = False) -> Statistics:
        if isinstance(sample, IntervalSums):
            return Statistics.of_sums(sample)
        hidden = self._censored(sample)
        stats = Statistics.of(
            sample, hidden, by_length=self.design_rules.stationary and not by_time
        )
        return spread.UnitStatistics.beside(stats, sample, hidden) if self.units_differ else stats

    def log_likelihood(self, data: Any) -> Values:
        shape, log_mean = self.shape_and_log_mean(data)
        if not self.units_differ:
            return increments.log_density(data, shape, log_mean).sum(axis=-1)
        totals = self.measured_shape(data), self.measured_wear(data)
        factor = spread.safe_factor(*(x.sum(axis=-1, keepdims=True) for x in totals))
        alike = increments.log_density(data, shape, log_mean - np.log(factor)).sum(axis=-1)
        return alike + spread.log_likelihood_gain(*totals, self.unit_spread, factor).sum(axis=-1)

    def measured_shape(self, data: spread.UnitStatistics) -> Values:
        """The shape of each unit's measured wear."""
        return self.unit_shapes(data.sample)

    def measured_wear(self, data: spread.UnitStatistics) -> Values:
        """That wear, in units of 1/rate."""
        if self.stress_on == "size":
            return data.sample.by_unit(self.rates(data.sample) * data.measured)
        return self.rate * data.wear

    def other_starts(self, data: Any, points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        return multistart.other_starts(self, data.sample, points) if self.scatter_is_shared else []

    def draw(self, rng: np.random.Generator, blank: Sample, runs: int) -> Sample:
        shapes = self.shape_and_log_mean(blank)[0]
        logs = log_gamma_draws(rng, shapes, (runs, shapes.size))
        log_rates = self._log_rates(rng, (runs, blank.first.size))[:, blank.unit]
        logs -= log_rates - self._log_size(blank)
        return blank.filled(np.exp(logs), logs)

    def _entries(self, shape: Values, rows: Intervals) -> tuple[Values, ...]:
        return increments.information(shape)

    def _rows(self, schedule: Schedule) -> Schedule:
        """The schedule's intervals, as few as will stand for them all."""
        return schedule.lengths() if self.power is None else schedule.singly()

    def information_if_alike(self, schedule: Schedule) -> np.ndarray:
        """The information in (log α, γ, ...), if each unit's rate were known."""
        shape, derivatives = self.shapes_and_derivatives(rows := self._rows(schedule))
        return curve.summed(rows.counts, self._entries(shape, rows), derivatives)

    def _in_logs(self, schedule: Schedule) -> np.ndarray:
        """The information, with log α in place of α."""
        matrix, rates = self.information_if_alike(schedule), None
        if self.units_differ:
            shape = self.shape_and_log_mean(rows := self._rows(schedule))[0]
            if self.stress_on == "size":
                rates = self._on_rates(matrix)
            share = spread.wear_share(matrix, (rows.counts * shape).sum(axis=-1))
            matrix = spread.with_spread(matrix, self.unit_spread, share, rates)
        aged = schedule.end[..., -1:, None] > 0  # a unit that is broken at time 0 shows no wear
        return matrix if aged.all() else np.where(aged, matrix, 0.0)

    def _on_rates(self, matrix: np.ndarray) -> np.ndarray:
        """Σ k·r·rᵀ for `spread.with_spread`, with each k as far as any gauge lets it count.

        On the size, log β falls by b·c·x. That is how c moves the log mean, so the matrix has it.
        """
        moves, count = np.zeros(matrix.shape), len(self.links)
        moves[..., 1, 1], moves[..., -count:, -count:] = 1, -np.eye(count)
        if self.power is not None:
            for i, c in enumerate(self.acceleration, 3):
                moves[..., 2, i : i + 1] = -c / self.power
        return moves @ matrix @ moves.swapaxes(-1, -2)

    def information(self, schedule: Schedule) -> np.ndarray:
        if self.acceleration_known:  # a known parameter just loses its row and column
            free = self.unchecked(acceleration_known=None)
            kept = np.flatnonzero([name not in self.slopes for name in free.scales])
            return free.information(schedule)[..., kept[:, None], kept]
        matrix = self._in_logs(schedule)
        matrix[..., 0, :] /= self.alpha
        matrix[..., :, 0] /= self.alpha
        return matrix

    def failed_by(self, time: Values, threshold: Values) -> Values:
        shape = self.alpha * (time if self.power is None else time**self.power)
        return above(shape, self.cut(threshold), self.spread)


def _straight_and_exact(model: Model) -> TypeGuard[ExtendedGammaProcess]:
    return type(model) is ExtendedGammaProcess and model.power is None and not model.noise


def follows_theorem_4_1(model: Model) -> TypeGuard[ExtendedGammaProcess]:
    """Whether spacing enters this model's information only through Σ q(αΔtⱼ)."""
    return _straight_and_exact(model) and not model.acceleration


def is_the_papers_at_each_level(model: Model) -> TypeGuard[ExtendedGammaProcess]:
    """Whether a unit at any one level of stress follows the paper's model."""
    return _straight_and_exact(model) and not model.unit_spread


def as_model(process: Process) -> Model:
    """The process as the lab takes it. Only the core's own `GammaProcess` needs a change."""
    require_process(process)
    if isinstance(process, Model):
        return process
    assert isinstance(process, GammaProcess)
    return ExtendedGammaProcess(**process.arguments)
