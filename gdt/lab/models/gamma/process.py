"""The gamma process, in the parametrisation of Tung and Chen: the parts, put together."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from gdt import errors
from gdt.design import Design
from gdt.lab.models import stress
from gdt.lab.models.base import Minimum, Model
from gdt.lab.models.gamma import curve, multistart, spread
from gdt.lab.models.gamma import increments as gamma
from gdt.lab.models.gamma.parts import Parts
from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.maximum import Maximum
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Intervals, Schedule, checked_times, require_size
from gdt.lifetime import Lifetime, above, cut_at, shapes_at
from gdt.likelihood import IntervalSums
from gdt.special import Values

Seed = int | np.random.Generator | np.random.SeedSequence | None


@dataclass(frozen=True, kw_only=True, repr=False)
class GammaProcess(Parts):
    """Wear Z(t) with independent gamma increments: shape α·t, mean e^γ·t.

    Parameters
    ----------
    alpha
        Shape gained in one unit of time. The larger it is, the smoother the paths.
    gamma
        Logarithm of the mean wear in one unit of time.
    power
        None for the paper's straight mean path, which has two parameters. A number b puts t^b
        in place of t, and counts as a third parameter to be estimated, even when it is 1.
    unit_spread
        None or 0 if all units are alike, as in the paper. Otherwise each unit's rate β is
        multiplied by its own gamma variable, of mean 1 and this standard deviation: a unit with a
        factor of 0.8 wears 1/0.8 times as fast. It counts as a parameter to be estimated.
    noise
        The standard deviation of a reading's error, or None or 0 for exact readings. It is taken
        as known, and every unit as read at time 0 too. The mean, the lifetime and the sampled
        paths are those of the true wear.
    acceleration, link, use
        For each stress, as a value or a list: its coefficient c; "arrhenius" (levels in °C, and c
        in eV), "power" or "exponential"; and its level in use. Each c counts as a parameter.
        α, γ, the mean, the lifetime and the sampled paths are those in use; see `at_stress`.
    stress_on
        "clock" (the default) if stress speeds time up, or "size" if it enlarges the wear.
    start
        For a destructive test with `noise`: "estimate", or any level, makes the units' common
        level at time 0 a parameter.

    Examples
    --------
    >>> process = GammaProcess(alpha=0.065, gamma=-0.77)
    >>> print(f"{process.mean(100):.1f}")
    46.3
    """

    @classmethod
    def from_shape_rate(
        cls, *, shape: float, rate: float, power: float | None = None
    ) -> GammaProcess:
        """The process with Z(t) ~ Gamma(shape·t, rate), for which γ = log(shape/rate)."""
        gamma = math.log(errors.positive("shape", shape)) - math.log(errors.positive("rate", rate))
        return cls(alpha=shape, gamma=gamma, power=power)

    def acceleration_factor(self, level: ArrayLike) -> float:
        """A: how many times sooner the mean wear is reached at this level (one for each stress)."""
        levels = np.array([errors.finite("level", x) for x in stress.listed(level)])
        if not self.links or levels.size != len(self.links):
            raise errors.bad("level", level, f"one for each of {len(self.links)} stresses")
        for link, x in zip(self.links, levels, strict=True):
            link.require_possible(x, "level")
        return float(np.exp(self._log_factor(levels)))

    def at_stress(self, level: ArrayLike) -> GammaProcess:
        """The process of a unit that is held at this level, with no acceleration left in it."""
        size = self.acceleration_factor(level) ** (self.power or 1)
        alpha = self.alpha * (size if self.stress_on == "clock" else 1)
        kept = {name: getattr(self, name) for name in ("power", "unit_spread", "noise", "start")}
        return GammaProcess(alpha=alpha, gamma=self.gamma + math.log(size), **kept)

    def clock(self, t: ArrayLike) -> Values:
        """Time as the wear feels it: t, or t^b."""
        times = errors.numbers("t", t)
        if not (times >= 0).all():
            raise ValueError("t holds a negative or missing time; give times from 0 on.")
        return times if self.power is None else times**self.power

    def mean(self, t: ArrayLike) -> Values:
        """Mean wear at time t. From a `unit_spread` of 1 it is infinite."""
        return self._inflated(math.exp(self.gamma) * self.clock(t), 1)

    def variance(self, t: ArrayLike) -> Values:
        """Variance of the wear at time t. From a `unit_spread` of √½ it is infinite."""
        mean = self.mean(t)
        between = (mean * self.unit_spread) ** 2 if self.unit_spread else 0
        return self._inflated(mean / self.rate + between, 2)

    def _inflated(self, moment: Values, order: int) -> Values:
        room = 1 - order * (self.unit_spread or 0) ** 2
        return moment / room if room > 0 else np.where(moment == 0, 0.0, np.inf)[()]

    def lifetime(self, threshold: float) -> Lifetime:
        """Distribution of the time at which the wear first reaches the amount `threshold`."""
        return Lifetime(self, threshold)

    def min_interval(self, *, resolution: float, probability: float) -> float:
        """The Δt with P(Z(Δt) > resolution) = probability: the paper's rule, with a and b.

        On a curved path it holds for the first interval only.
        """
        life = self.lifetime(errors.positive("resolution", resolution))
        return float(life.ppf(errors.probability("probability", probability)))

    def sample_log_increments(
        self, times: ArrayLike, *, size: int | tuple[int, ...], seed: Seed = None
    ) -> np.ndarray:
        """Logarithms of simulated increments up to each of `times`, in shape size + (m,).

        An increment of small shape underflows to 0, but its logarithm does not.
        """
        shapes = self._increments(Schedule.ending(checked_times(times)))[0]
        units = tuple(errors.whole("size", count, 0) for count in np.array(size, object, ndmin=1))
        require_size(errors.finite("size", math.prod(units)) * shapes.size, "readings", most=10**9)
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise errors.bad("seed", seed, "a whole number from 0, or a NumPy generator") from None
        logs = gamma.log_draws(rng, shapes, (*units, shapes.size))
        return logs - self._log_rates(rng, (*units, 1))

    def _log_rates(self, rng: np.random.Generator, size: tuple[int, ...]) -> Values:
        own = (
            spread.log_factors(rng, self.unit_spread, size) if self.unit_spread else np.zeros(size)
        )
        return math.log(self.rate) + own

    def sample_paths(self, times: ArrayLike, *, units: int, seed: Seed = None) -> np.ndarray:
        """Simulated wear of each unit (rows) at each of `times` (columns)."""
        if not errors.at_least("units", units, 1).is_integer():
            raise ValueError(f"units is {units:g}; give a whole number.")
        return np.exp(self.sample_log_increments(times, size=int(units), seed=seed)).cumsum(axis=1)

    # The seam, which `Model` documents

    @property
    def stationary(self) -> bool:
        return self.power is None

    @property
    def fewest_units(self) -> Minimum:
        return (
            Minimum(3, "One or two units cannot show how units differ")
            if self._differs
            else Minimum()
        )

    @property
    def fewest_inspections(self) -> Minimum:
        if self._differs:
            why = "One inspection can hardly tell the units' spread from their scatter"
            return Minimum(2, why, apart=True)
        return (
            Minimum()
            if self.power is None
            else Minimum(2, "One inspection cannot show a curved path")
        )

    def require_suited(self, design: Design) -> None:
        if self.start is not None and not design.destructive:
            raise ValueError(errors.say("Only a `destructive` test estimates `start`; give one."))
        super().require_suited(design)
        if self.links:
            stress.require_moderate(self._log_factor(design._levels))

    def _censored(self, sample: Sample) -> np.ndarray:
        return np.zeros(sample.increments.shape, dtype=bool)

    def reduce(self, sample: Sample | IntervalSums, *, by_time: bool = False) -> Statistics:
        if isinstance(sample, IntervalSums):
            return sample._statistics()
        hidden = self._censored(sample)
        stats = Statistics.of(sample, hidden, by_length=self.stationary and not by_time)
        return spread.UnitStatistics.beside(stats, sample, hidden) if self._differs else stats

    def log_likelihood(self, data: Any) -> Values:
        shape, log_mean = self._increments(data)
        if not self._differs:
            return gamma.log_density(data, shape, log_mean).sum(axis=-1)
        totals = self._measured_shape(data), self._measured_wear(data)
        factor = spread.safe_factor(*(x.sum(axis=-1, keepdims=True) for x in totals))
        alike = gamma.log_density(data, shape, log_mean - np.log(factor)).sum(axis=-1)
        return alike + spread.log_likelihood_gain(*totals, self.unit_spread, factor).sum(axis=-1)

    def _measured_shape(self, data: spread.UnitStatistics) -> Values:
        """The shape of each unit's measured wear."""
        return self._unit_shapes(data.sample)

    def _measured_wear(self, data: spread.UnitStatistics) -> Values:
        """That wear, in units of 1/rate."""
        if self.stress_on == "size":
            return data.sample.by_unit(self._rates(data.sample) * data.measured)
        return self.rate * data.wear

    def _first_estimate(self, stats: Statistics) -> tuple[np.ndarray, bool]:
        """The paper's model's (log α, γ), and whether it is exact or only a place to start."""
        return gamma.estimate(stats), True

    def _first_under_stress(self, stats: Any) -> tuple[np.ndarray, bool]:
        """Regress the log rates of all runs on the x's, and fit the paper's model on that clock."""
        x, wait = stress.scaled(self.links, stats.stress), stats.end - stats.begin
        count = stats.count.sum(axis=0)
        rates = (stats.count * stats.log_mean).sum(axis=0) / np.maximum(count, 1) - np.log(wait)
        rows = np.sqrt(count)[:, None] * np.column_stack([1 + 0 * wait, x, rates])
        slopes = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0][1:]
        # Increments of tiny shape have wild logarithms, and so give wild slopes.
        slopes /= max(np.abs(x @ slopes).max() / stress.LARGEST_LOG_FACTOR, 1)
        felt = replace(stats, begin=0 * wait, end=wait * np.exp(x @ slopes))
        point = self._first_estimate(felt)[0]
        if self.stress_on == "size":
            point[:, 0] += np.mean(x @ slopes)
        sizes = [self.scales[name].unit for name in self._slopes]
        return np.hstack([point, np.tile(slopes / sizes, (len(point), 1))]), False

    def estimate(self, data: Any) -> np.ndarray:
        if self._differs:
            return self._with_spread(data)
        point, exact = self._first_under_stress(data) if self.links else self._first_estimate(data)
        if self.power is not None:
            point, exact = np.insert(point, 2, 1.0, axis=1), False
        return point if exact else self._in_range(self.maximise_from(data, point).maximum, data)

    @np.errstate(all="ignore")
    def _with_spread(self, data: spread.UnitStatistics) -> np.ndarray:
        """Climb from the fit for units that are alike, and return to it if nothing is gained."""
        plain = self.but(unit_spread=0)
        alike = plain.estimate(data)
        fits, edge = plain.at(alike), np.column_stack([alike, np.zeros(len(alike))])
        shift = spread.first_guess(
            fits._measured_shape(data), fits._measured_wear(data), data.hidden
        )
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
            multistart.with_alpha_capped(self, best, data) if self._differs or self.noise else best
        )

    def other_starts(self, data: Any, points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        shared = self._differs or self.noise
        return multistart.other_starts(self, data.sample, points) if shared else []

    @np.errstate(all="ignore")
    def _in_range(self, points: np.ndarray, data: Statistics | Sample) -> np.ndarray:
        """NaN for a search that has run off to an endless shape, power or spread."""
        found = self.at(points)
        shape = found._increments(data)[0].min(axis=1, keepdims=True)
        inside = shape < gamma.LARGEST_SHAPE
        if found.power is not None:
            inside &= np.abs(np.log(found.power)) < np.log(curve.LARGEST_POWER)
        if found.unit_spread is not None:
            inside &= found.unit_spread < spread.MOST
        return np.where(inside, points, np.nan)

    def replicates(self, data: Any, name: str) -> Values:
        increments = (data.count[:1] + data.censored[:1]).sum()
        return self._replicates(increments, self._differs and self._measured_shape(data), name)

    def _replicates(self, increments: int, unit_shapes: Values, name: str) -> Values:
        if not self._differs or name in ("alpha", "power", "noise"):
            return increments
        # Satterthwaite's count: the units, as far as it is their spread that scatters their totals.
        between = unit_shapes / spread.delta_of(self.unit_spread)
        share = (between / (1 + between)).mean(axis=-1)
        return 1 / np.maximum(share**2 / between.shape[-1], 1 / increments)

    def draw(self, rng: np.random.Generator, blank: Sample, runs: int) -> Sample:
        shapes = self._increments(blank)[0]
        logs = gamma.log_draws(rng, shapes, (runs, shapes.size))
        logs -= self._log_rates(rng, (runs, blank.first.size))[:, blank.unit] - self._log_size(
            blank
        )
        return blank.filled(np.exp(logs), logs)

    def _entries(self, shape: Values, rows: Intervals) -> tuple[Values, ...]:
        return gamma.information(shape)

    def _rows(self, schedule: Schedule) -> Schedule:
        """The schedule's intervals, as few as will stand for them all."""
        return schedule.lengths() if self.power is None else schedule.singly()

    def _alike(self, schedule: Schedule) -> np.ndarray:
        """The information in (log α, γ, ...), if each unit's rate were known."""
        shape, derivatives = self._shapes(rows := self._rows(schedule))
        return curve.summed(rows.counts, self._entries(shape, rows), derivatives)

    def _in_logs(self, schedule: Schedule) -> np.ndarray:
        """The information, with log α in place of α."""
        matrix, rates = self._alike(schedule), None
        if self._differs:
            shape = self._increments(rows := self._rows(schedule))[0]
            if self.stress_on == "size":
                rates = self._on_rates(matrix)
            share = spread.wear_share(matrix, (rows.counts * shape).sum(axis=-1))
            matrix = spread.with_spread(matrix, self.unit_spread, share, rates)
        if schedule.destructive:  # a unit broken at time 0 shows no wear
            matrix = np.where(schedule.end[..., None] > 0, matrix, 0.0)
        return matrix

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
        matrix = self._in_logs(schedule)
        matrix[..., 0, :] /= self.alpha
        matrix[..., :, 0] /= self.alpha
        return matrix

    def cautions(self, schedule: Schedule) -> list[str]:
        # One exact increment gives over ½; the margin is for rounding.
        if not self._differs or spread.on_scatter(self._alike(schedule)) > 0.499:
            return []
        return [
            "The precision is only rough, as units differ and the gauge hides most of their "
            "scatter. Simulate the test to check it."
        ]

    @property
    def _sign(self) -> int:
        """Which way wear moves the readings, on whose scale `start` is."""
        return 1

    def _cut(self, threshold: Values) -> Values:
        """The wear to failure, in units of 1/rate."""
        if self._anchor is not None:
            threshold = threshold - self._sign * (self.start - self._anchor)
        return self.rate * threshold

    def failed_by(self, time: Values, threshold: Values) -> Values:
        shape = self.alpha * (time if self.power is None else time**self.power)
        return above(shape, self._cut(threshold), self._spread)

    @property
    def _spread(self) -> Values | None:
        return self.unit_spread if self._differs else None

    def quantile(self, threshold: float, p: float) -> Values:
        if self._single:
            return self.lifetime(threshold).ppf(p)
        shape = shapes_at(self._cut(threshold), p, self._spread)
        return (shape / self.alpha) ** (1 if self.power is None else 1 / self.power)

    def quantile_gradient(self, threshold: float, p: float) -> np.ndarray:
        gradient = self.lifetime(threshold).quantile_gradient(p)
        if self._anchor is not None:  # the life depends on γ and η through e^(−γ)·η alone
            gradient[list(self.scales).index("start")] = self._sign * gradient[1] / threshold
        return gradient

    @property
    def pace(self) -> str:
        return "gamma"

    def with_quantile(self, time: float, threshold: float, p: float) -> Self:
        cut = cut_at(self.alpha * self.clock(time), p, self._spread)
        return self._unchecked({"gamma": self.gamma + np.log(self._cut(threshold) / cut)})

    def wear_quantile(self, time: Values, p: float) -> Values:
        shape = np.maximum(self.alpha * self.clock(time), 1e-30)  # at 0 the inverses give NaN
        return cut_at(shape, 1 - p, self._spread) / self.rate

    def typical_wear(self, time: Values) -> tuple[str, Values]:
        return super().typical_wear(time) if self._differs else ("mean", self.mean(time))

    def quantile_at(self, levels: np.ndarray, threshold: float, p: float) -> Values:
        return self.at_stress(levels).quantile(threshold, p)

    def wear_under(self, schedule: Schedule) -> tuple[str, Values]:
        if schedule.stress is None:
            return super().wear_under(schedule)
        return "typical", np.cumsum(np.exp(self._increments(schedule)[1]), axis=-1)

    def share_failed(self, sample: Sample, threshold: float) -> float:
        if self.stress_on != "size":
            return super().share_failed(sample, threshold)
        shape, log_mean = self._increments(sample)  # of each unit, by its own last reading
        total, mean = sample.by_unit(shape), sample.by_unit(np.exp(log_mean))
        return float(above(total, threshold * total / mean, self._spread).mean())


def _straight_and_exact(model: Model) -> TypeGuard[GammaProcess]:
    return type(model) is GammaProcess and model.power is None and not model.noise


def follows_theorem_4_1(model: Model) -> TypeGuard[GammaProcess]:
    """Whether spacing enters this model's information only through Σ q(αΔtⱼ)."""
    return _straight_and_exact(model) and not model.links


def is_the_papers_at_each_level(model: Model) -> TypeGuard[GammaProcess]:
    """Whether a unit at any one level of stress follows the paper's model."""
    return _straight_and_exact(model) and not model.unit_spread


def is_the_papers(model: Model) -> bool:
    """Whether all the paper's theorems hold for this model."""
    return is_the_papers_at_each_level(model) and not model.links
