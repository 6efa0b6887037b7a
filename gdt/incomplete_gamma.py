"""The gamma distribution's tails, where SciPy lacks them.

The gradient of a lifetime quantile needs the derivative of the incomplete gamma function in its
shape. That is the mean of the score over one tail, which is found here by quadrature. It works in
the orthogonal parameters (log shape, log mean), where nothing cancels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gdt.special import Values, log_minus_digamma, q, stirling_gap

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_DEPTH = 45.0  # the integral stops where the density has fallen by e⁻⁴⁵
_CHUNK = 4096


class TailMoments(NamedTuple):
    """What a cut does to Y ~ Gamma(shape, 1); derivatives are in (log shape, log mean)."""

    below: Values  # P(Y < cut)
    gradient: Values  # of P(Y > cut), shape (..., 2)
    information: Values  # the part that comes from values above the cut, shape (..., 2, 2)


def tail_moments(shape: ArrayLike, cut: ArrayLike) -> TailMoments:
    """The moments of the score over a tail; the arguments broadcast."""
    k, z = np.broadcast_arrays(np.asarray(shape, dtype=float), np.asarray(cut, dtype=float))
    size, k, z = k.shape, k.ravel(), z.ravel()
    lower = special.gammainc(k, z) < 0.5  # integrate whichever tail is the smaller
    moments = np.empty((6, k.size))
    for start in range(0, k.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        moments[:, part] = _integrate(k[part], z[part], lower[part])

    mass, first = moments[0], moments[1:3].T
    second = moments[[3, 4, 4, 5]].T.reshape(-1, 2, 2)
    below = np.where(lower, mass, 1 - mass)
    gradient = np.where(lower[:, None], -first, first)  # a score has mean zero

    whole = np.zeros_like(second)
    whole[:, 0, 0], whole[:, 1, 1] = q(k), k
    information = np.where(lower[:, None, None], whole - second, second)
    return TailMoments(
        below.reshape(size)[()], gradient.reshape(*size, 2), information.reshape(*size, 2, 2)
    )


def _integrate(k: np.ndarray, z: np.ndarray, lower: np.ndarray) -> list[np.ndarray]:
    """The tail's mass and the score's first and second moments, in w = log(Y/k).

    The density of w is proportional to exp(−k·g(w)), with g(w) = eʷ − 1 − w.
    """
    close = np.abs(z - k) < k / 2
    cut = np.where(close, np.log1p(np.where(close, z - k, 0) / k), np.log(z) - np.log(k))
    past_mode = np.where(lower, np.minimum(cut, 0), np.maximum(cut, 0))
    depth = _DEPTH / k + np.expm1(past_mode) - past_mode
    reach = depth + np.sqrt(2 * depth)  # g exceeds depth at −reach and at log(1 + reach)
    low, high = np.where(lower, -reach, cut), np.where(lower, cut, np.log1p(reach))

    # A small shape spreads w over a vast range in which only the last stretch is curved.
    joints = np.clip(np.array([-36.0, -4.0]) - np.log(k)[:, None], low[:, None], high[:, None])
    edges = np.column_stack([low, joints, high])[:, :, None]
    half = (edges[:, 1:] - edges[:, :-1]) / 2
    w = (edges[:, :-1] + half * (1 + _NODES)).reshape(k.size, -1)

    mean_score = k[:, None] * np.expm1(w)
    deviance = mean_score - k[:, None] * w
    shape_score = (k * log_minus_digamma(k))[:, None] - deviance
    mass = (half * _WEIGHTS).reshape(k.size, -1) * np.exp(stirling_gap(k)[:, None] - deviance)
    a, b = mass * shape_score, mass * mean_score
    terms = (mass, a, b, a * shape_score, a * mean_score, b * mean_score)
    return [term.sum(axis=1) for term in terms]


def probability_below(shape: Values, cut: Values) -> Values:
    """P(Y < cut). SciPy's series stops short in the lower tail of very large shapes."""
    if np.max(shape, initial=0) < 1e5:
        return special.gammainc(shape, cut)
    return tail_moments(shape, cut).below
