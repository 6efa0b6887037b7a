"""Lifetime as the first passage of a gamma process through a threshold."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from gdt.errors import bad, numbers, positive, probability, say
from gdt.incomplete_gamma import probability_below, tail_moments
from gdt.lab.models.gamma import spread as differing
from gdt.special import Values


class Wear(Protocol):
    """What a lifetime needs to know of a gamma process."""

    @property
    def alpha(self) -> float: ...
    @property
    def rate(self) -> float: ...
    @property
    def power(self) -> float | None: ...
    @property
    def unit_spread(self) -> float | None: ...
    @property
    def scales(self) -> Mapping[str, object]: ...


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

    process: Wear
    threshold: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold", positive("threshold", self.threshold))
        if not 1e-290 < self._cut < 1e15:
            scale = f"out of all proportion to the process's scale of {1 / self.process.rate:g}"
            remedy = "give it in the same unit of wear as gamma"
            raise ValueError(say(f"`threshold` is {self.threshold:g}, {scale}; {remedy}."))

    @property
    def _cut(self) -> float:
        return self.process.rate * self.threshold

    @property
    def _power(self) -> float:
        return self.process.power or 1.0

    @property
    def _spread(self) -> float | None:
        return self.process.unit_spread or None

    def _gradient(self, shape: Values) -> np.ndarray:
        """That of the probability of failure, in log shape, log mean and any spread."""
        if self._spread is None:
            return tail_moments(shape, self._cut).gradient
        return differing.tail_gradient(shape, self._cut, self._spread)

    def _at(self, t: ArrayLike, inside: Callable[..., Values], early: float, late: float) -> Values:
        """Apply `inside(shape, time)` at positive finite times, and the limits elsewhere."""
        times = numbers("t", t)
        if np.isnan(times).any():
            raise ValueError("t holds NaN; give a number for every time.")
        shape = self.process.alpha * np.maximum(times, 0) ** self._power
        result = np.where(shape > 0, late, early)
        running = (shape > 0) & np.isfinite(shape)
        result[running] = inside(shape[running], times[running])
        return result[()]

    def cdf(self, t: ArrayLike) -> Values:
        """Probability of failure by time t."""
        return self._at(t, lambda k, _: above(k, self._cut, self._spread), 0.0, 1.0)

    def sf(self, t: ArrayLike) -> Values:
        """Probability of survival past time t."""
        return self._at(t, lambda k, _: below(k, self._cut, self._spread), 1.0, 0.0)

    def pdf(self, t: ArrayLike) -> Values:
        """Density of the lifetime at time t."""

        def density(shape: np.ndarray, time: np.ndarray) -> np.ndarray:
            return self._gradient(shape)[..., :2].sum(axis=-1) * self._power / time

        at_zero = 0.0 if self._power > 1 else math.inf
        if self._power == 1:
            at_zero = self.process.alpha * above(1e-30, self._cut, self._spread) / 1e-30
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
        shape = shape_at(self._cut, probability("p", p), self._spread)
        log_time = math.log(shape / self.process.alpha) / self._power
        if log_time > 340 or (log_time < -340 and self.process.power):
            cause = f"The life is about 1e{log_time / math.log(10):.0f}, which is out of range"
            raise ValueError(say(f"{cause}; check `threshold`, the drift and any `power`."))
        return shape, (shape / self.process.alpha) ** (1 / self._power)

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
        by_alpha, by_gamma, *by_spread = change / change[:2].sum()
        slopes = {"alpha": by_alpha / self.process.alpha, "gamma": by_gamma}
        slopes |= {"power": math.log(quantile), "unit_spread": sum(by_spread)}
        return -quantile / self._power * np.array([slopes.get(x, 0) for x in self.process.scales])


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


def shape_at(cut: float, p: float, spread: float | None) -> float:
    """The shape at which βZ exceeds `cut` with probability p."""

    def excess(k: float) -> float:
        return above(k, cut, spread) - p if p <= 0.5 else 1 - p - below(k, cut, spread)

    low = high = cut + 1
    while excess(low) > 0:
        low, high = low / 4, low
        if low < 1e-300:
            raise bad("p", p, "a larger share, as this is too close to 0 to compute with")
    while excess(high) < 0:
        low, high = high, high * 4
    return optimize.brentq(excess, low, high, xtol=1e-305, rtol=1e-15, maxiter=300)


def shapes_at(cuts: np.ndarray, p: float, spreads: Values | None) -> np.ndarray:
    """`shape_at` for many cuts; NaN for one that a `Lifetime` would refuse."""
    usable = (cuts > 1e-290) & (cuts < 1e15)
    cuts = np.where(usable, cuts, 1.0)
    if spreads is None:
        shapes = special.gdtrib(1.0, 1 - p, cuts)
    else:
        alone = differing.delta_of(spreads)
        shapes = special.btdtria(1 - p, alone, cuts / (cuts + alone))
    # SciPy's inverse is quick, but loses its way in the far tails.
    lost = ~(np.abs(above(shapes, cuts, spreads) - p) < 1e-7 * min(p, 1 - p))
    for index in map(tuple, np.argwhere(lost & usable)):
        shapes[index] = shape_at(cuts[index], p, None if spreads is None else spreads[index])
    return np.where(usable, shapes, np.nan)
