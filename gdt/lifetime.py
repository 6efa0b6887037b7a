"""Lifetime as the first passage of a gamma process through a threshold."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from gdt.errors import bad, numbers, positive, probability, say
from gdt.incomplete_gamma import probability_below, tail_moments
from gdt.special import Values

if TYPE_CHECKING:
    from gdt.process import GammaProcess

LARGEST_LOG_LIFE = 340  # a variance is about the life's square, which must not overflow


@dataclass(frozen=True)
class Lifetime:
    """Distribution of Q = inf{t : Z(t) ≥ threshold}; made by `GammaProcess.lifetime`.

    Wear never falls, so P(Q ≤ t) = P(Z(t) ≥ threshold). Methods have SciPy's names.

    Examples
    --------
    >>> from gdt import GammaProcess
    >>> life = GammaProcess(alpha=0.065, gamma=-0.77).lifetime(threshold=0.5)
    >>> print(f"{life.cdf(life.ppf(0.1)):.6f}")
    0.100000
    """

    process: GammaProcess
    threshold: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold", positive("threshold", self.threshold))
        if not 1e-290 < self._cut < 1e15:
            scale = f"out of all proportion to the process's scale of {1 / self.process.rate:g}"
            remedy = "give it in the same unit of wear as gamma"
            raise ValueError(say(f"`threshold` is {self.threshold:g}, {scale}; {remedy}."))

    @property
    def _cut(self) -> float:
        """βη: the threshold, in units in which the rate is 1."""
        return self.process.rate * self.threshold

    def _shape_by(self, time: Values) -> Values:
        return self.process.alpha * time

    def _above(self, shape: Values) -> Values:
        """The chance that wear of this shape is past the threshold."""
        return special.gammaincc(shape, self._cut)

    def _below(self, shape: Values) -> Values:
        return probability_below(shape, self._cut)

    def _gradient(self, shape: Values) -> np.ndarray:
        """That of `_above`, in the log shape and the log mean."""
        return tail_moments(shape, self._cut).gradient

    def _at(self, t: ArrayLike, inside: Callable[..., Values], early: float, late: float) -> Values:
        """Apply `inside(shape, time)` at positive finite times, and the limits elsewhere."""
        times = numbers("t", t)
        if np.isnan(times).any():
            raise ValueError("t holds NaN; give a number for every time.")
        shape = self._shape_by(np.maximum(times, 0))
        result = np.where(shape > 0, late, early)
        running = (shape > 0) & np.isfinite(shape)
        result[running] = inside(shape[running], times[running])
        return result[()]

    def cdf(self, t: ArrayLike) -> Values:
        """Probability of failure by time t."""
        return self._at(t, lambda k, _: self._above(k), 0.0, 1.0)

    def sf(self, t: ArrayLike) -> Values:
        """Probability of survival past time t."""
        return self._at(t, lambda k, _: self._below(k), 1.0, 0.0)

    def pdf(self, t: ArrayLike) -> Values:
        """Density of the lifetime at time t."""

        def density(shape: np.ndarray, time: np.ndarray) -> np.ndarray:
            return self._gradient(shape)[..., :2].sum(axis=-1) / time

        at_zero = self.process.alpha * self._above(1e-30) / 1e-30  # the cdf is linear this early
        return np.where(numbers("t", t) == 0, at_zero, self._at(t, density, 0.0, 0.0))[()]

    def ppf(self, p: ArrayLike) -> Values:
        """The quantile ξ_p: the time by which a share p of the units has failed."""
        shares = numbers("p", p)
        times = [
            0.0 if share == 0 else math.inf if share == 1 else self._quantile(share)[1]
            for share in shares.ravel().tolist()
        ]
        return np.reshape(times, shares.shape)[()]

    def _quantile(self, p: float) -> tuple[float, float]:
        """The shape, and the time, at which a share p has failed."""
        shape = shape_at(probability("p", p), self._above, self._below, near=self._cut + 1)
        return shape, self._time_of(shape)

    def _time_of(self, shape: float) -> float:
        if (log_time := math.log(shape / self.process.alpha)) > LARGEST_LOG_LIFE:
            raise out_of_range(log_time)
        return shape / self.process.alpha

    def mean(self) -> float:
        """Mean lifetime: the integral of the survival function."""
        from scipy.integrate import quad

        first, *joints, last = self.ppf([1e-15, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-15])
        rest, _ = quad(self.sf, first, last, points=joints, epsabs=0, epsrel=1e-11, limit=200)
        return float(first + rest)

    def quantile_gradient(self, p: float) -> np.ndarray:
        """The paper's h: the derivative of ξ_p in the process's parameters."""
        shape, quantile = self._quantile(p)
        # Running the clock faster raises the log shape and the log mean alike.
        change = self._gradient(shape)
        by_log_alpha, by_gamma = change / change.sum()
        return -quantile * np.array([by_log_alpha / self.process.alpha, by_gamma])


def shape_at(
    p: float, above: Callable[[float], float], below: Callable[[float], float], near: float
) -> float:
    """The shape at which `above` is p. For a large p, `below` keeps more digits."""

    def excess(k: float) -> float:
        return above(k) - p if p <= 0.5 else 1 - p - below(k)

    low = high = near
    while excess(low) > 0:
        low, high = low / 4, low
        if low < 1e-300:
            raise bad("p", p, "a larger share, as this is too close to 0 to compute with")
    while excess(high) < 0:
        low, high = high, high * 4
    return optimize.brentq(excess, low, high, xtol=1e-305, rtol=1e-15, maxiter=300)


def out_of_range(log_time: float) -> ValueError:
    """The error for a life that floating point cannot work with."""
    cause = f"The life is about 1e{log_time / math.log(10):.0f}, which is out of range"
    return ValueError(say(f"{cause}; check `threshold`, the drift and any `power`."))
