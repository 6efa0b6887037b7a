"""The lifetime on a curved path, or with unit-to-unit variability."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gdt.errors import numbers
from gdt.incomplete_gamma import probability_below
from gdt.lab.models.gamma import spread as differing
from gdt.lifetime import LARGEST_LOG_LIFE, Lifetime, out_of_range, shape_at
from gdt.special import Values


class ExtendedLifetime(Lifetime):
    """The shape is α·t^b, and each unit may have its own rate."""

    @property
    def _power(self) -> float:
        return self.process.power or 1.0

    @property
    def _spread(self) -> float | None:
        return self.process.unit_spread or None

    def _shape_by(self, time: Values) -> Values:
        return self.process.alpha * time**self._power

    def _time_of(self, shape: float) -> float:
        if self.process.power is None:
            return super()._time_of(shape)
        if abs(log_time := math.log(shape / self.process.alpha) / self._power) > LARGEST_LOG_LIFE:
            raise out_of_range(log_time)
        return (shape / self.process.alpha) ** (1 / self._power)

    def _above(self, shape: Values) -> Values:
        return above(shape, self._cut, self._spread)

    def _below(self, shape: Values) -> Values:
        return below(shape, self._cut, self._spread)

    def _gradient(self, shape: Values) -> np.ndarray:
        if self._spread is None:
            return super()._gradient(shape)
        return differing.tail_gradient(shape, self._cut, self._spread)  # with a third entry

    def pdf(self, t: ArrayLike) -> Values:
        density = super().pdf(t) * self._power
        if self._power == 1:
            return density
        return np.where(numbers("t", t) == 0, 0.0 if self._power > 1 else math.inf, density)[()]

    def quantile_gradient(self, p: float) -> np.ndarray:
        shape, quantile = self._quantile(p)
        change = self._gradient(shape)
        by_log_alpha, by_gamma, *by_spread = change / change[:2].sum()
        slopes = {"alpha": by_log_alpha / self.process.alpha, "gamma": by_gamma}
        slopes |= {"power": math.log(quantile), "unit_spread": sum(by_spread)}
        return -quantile / self._power * np.array([slopes.get(x, 0) for x in self.process.values])


def above(shape: Values, cut: Values, spread: Values | None) -> Values:
    """P(βZ > cut), for a unit's wear Z with this shape."""
    if spread is None:
        return special.gammaincc(shape, cut)
    return differing.tail(shape, cut, spread, upper=True)


def below(shape: Values, cut: Values, spread: Values | None) -> Values:
    """P(βZ < cut)."""
    if spread is None:
        return probability_below(shape, cut)
    return differing.tail(shape, cut, spread, upper=False)


def cut_at(shape: Values, p: float, spread: Values | None) -> Values:
    """The cut that βZ exceeds with probability p."""
    return special.gammainccinv(shape, p) if spread is None else differing.cut_at(shape, p, spread)


def shapes_at(cuts: np.ndarray, p: float, spreads: Values | None) -> np.ndarray:
    """The shape at which βZ exceeds each cut with chance p; NaN if that is out of range."""
    usable = (cuts > 1e-290) & (cuts < 1e15)
    cuts = np.where(usable, cuts, 1.0)
    if spreads is None:
        shapes = special.gdtrib(1.0, 1 - p, cuts)
    else:
        delta = differing.delta_of(spreads)
        shapes = special.btdtria(1 - p, delta, cuts / (cuts + delta))
    # SciPy's inverse is quick, but loses its way in the far tails.
    lost = ~(np.abs(above(shapes, cuts, spreads) - p) < 1e-7 * min(p, 1 - p))
    for index in map(tuple, np.argwhere(lost & usable)):
        one = {"cut": cuts[index], "spread": None if spreads is None else spreads[index]}
        tails = partial(above, **one), partial(below, **one)
        shapes[index] = shape_at(p, *tails, near=cuts[index] + 1)
    return np.where(usable, shapes, np.nan)
