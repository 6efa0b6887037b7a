"""Expressions that lose their digits when they are written down directly.

Those in the gamma function take a positive number or an array, and use the asymptotic series for
large arguments. ψ₁(x) is `special.zeta(2, x)`, which is what `special.polygamma` calls.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special

from gdt.errors import finite, numbers

Values = Any  # a float or an array of floats; the result has the shape of the argument

_SERIES_FROM = 20.0
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730)  # B_2, B_4, ..., B_12
_ORDERS = tuple(zip(range(2, 14, 2), _BERNOULLI, strict=True))
_Q_PRIME = tuple((1 - k) * b for k, b in _ORDERS)
_DIGAMMA = tuple(b / k for k, b in _ORDERS)
_STIRLING = tuple(b / (k * (k - 1)) for k, b in _ORDERS)


def _series(x: Values, coefficients: tuple[float, ...]) -> Values:
    """c₀ + c₁/x² + c₂/x⁴ + ..."""
    step, total = 1 / x / x, coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * step + coefficient
    return total


def _piecewise(x: Values, direct: Callable[..., Values], series: Callable[..., Values]) -> Values:
    if isinstance(x, float) and x > 0:  # root finders call with one number at a time
        return float(direct(x) if x < _SERIES_FROM else series(x))
    x = numbers("x", x)
    least, most = x.min(initial=np.inf), x.max(initial=0)
    if not least > 0:
        raise ValueError("x holds a value that is not above 0; give positive numbers.")
    if most < _SERIES_FROM or least >= _SERIES_FROM:
        return (direct if most < _SERIES_FROM else series)(x)[()]
    small, result = x < _SERIES_FROM, np.empty_like(x)
    result[small], result[~small] = direct(x[small]), series(x[~small])
    return result


def q(x: Values) -> Values:
    """q(x) = x²ψ₁(x) − x, the information on log α in one increment of shape x.

    It is convex, and falls from 1 at x = 0 to 1/2.

    >>> round(q(1.0), 6)
    0.644934
    """
    return _piecewise(
        x,
        lambda x: 1 - x + x * x * special.zeta(2, x + 1),
        lambda x: 0.5 + _series(x, _BERNOULLI) / x,
    )


def q_prime(x: Values) -> Values:
    """q′(x) = 2xψ₁(x) + x²ψ₂(x) − 1."""
    return _piecewise(
        x,
        lambda x: 2 * x * (special.zeta(2, x + 1) - x * special.zeta(3, x + 1)) - 1,
        lambda x: _series(x, _Q_PRIME) / x / x,
    )


def q_remainder(x: Values) -> Values:
    """q(x) − 1/2 − 1/(6x)."""
    return _piecewise(
        x, lambda x: q(x) - 0.5 - 1 / (6 * x), lambda x: _series(x, _BERNOULLI[1:]) / x / x / x
    )


def log_minus_digamma(x: Values) -> Values:
    """log x − ψ(x)."""
    return _piecewise(
        x,
        lambda x: np.log(x) - special.digamma(x),
        lambda x: (0.5 + _series(x, _DIGAMMA) / x) / x,
    )


def stirling_gap(x: Values) -> Values:
    """x log x − x − log Γ(x)."""
    return _piecewise(
        x,
        lambda x: x * np.log(x) - x - special.gammaln(x),
        lambda x: 0.5 * np.log(x / (2 * math.pi)) - _series(x, _STIRLING) / x,
    )


def omega(x: Values) -> Values:
    """Ω(x) = x²q′(x)/q(x)², which falls from 0 to −2/3 (Lemma A.4).

    Parameters
    ----------
    x
        The shape α·τ of an increment: a positive number or an array.
    """
    return _piecewise(x, lambda x: q_prime(x) * x * x, lambda x: _series(x, _Q_PRIME)) / q(x) ** 2


def omega_inverse(y: float) -> float:
    """The x at which Ω(x) = y, for y between −2/3 and 0.

    >>> round(omega_inverse(omega(3.0)), 9)
    3.0
    """
    y = finite("y", y)
    if not -2 / 3 < y < 0:
        raise ValueError(f"Omega never equals y = {y:g}; give a number between -2/3 and 0.")
    low, high = 0.5 * math.log(-y) - 1, 45.0  # Ω(x) > −x² near 0, and is −2/3 in floats by e⁴⁵
    if omega(math.exp(high)) >= y:
        return math.exp(high)
    return math.exp(optimize.brentq(lambda u: omega(math.exp(u)) / y - 1, low, high, xtol=1e-15))


def bisect(short: Callable[[Values], Values], low: Values, high: Values, steps: int = 60) -> Values:
    """Where `short` turns false, for many questions at once."""
    middle, stride = (low + high) / 2, (high - low) / 2
    with np.errstate(all="ignore"):
        for _ in range(steps):
            stride = stride / 2
            middle = middle + np.where(short(middle), stride, -stride)
    return middle


@np.errstate(all="ignore")
def invert(information: np.ndarray) -> tuple[np.ndarray, Values]:
    """The inverses of a stack of matrices, and the inverses' determinants; NaN where singular."""
    # Parameters come in any units, so judge and invert the matrix with a unit diagonal.
    diagonal = information.diagonal(axis1=-2, axis2=-1)
    scale = diagonal**-0.5
    outer = scale[..., :, None] * scale[..., None, :]
    unit = information * outer
    determinant = np.linalg.det(unit)
    sound = (determinant > 1e-13) & (determinant < 1 + 1e-9)
    if not sound.all():
        unit[~sound], outer[~sound] = np.eye(unit.shape[-1]), np.nan
    return np.linalg.inv(unit) * outer, np.where(sound, 1 / determinant / diagonal.prod(-1), np.nan)
