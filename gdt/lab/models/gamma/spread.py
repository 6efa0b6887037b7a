"""Units that differ: unit i has rate β·Wᵢ, with Wᵢ gamma of mean 1 and shape δ = 1/spread².

This is the model of Lawless and Crowder (2004). How a unit's wear is shared among its intervals
does not depend on W, so only the law of its total changes. Each function here is that change,
written so that nothing cancels as the spread goes to 0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.sample import Sample
from gdt.lab.models.special import half_deviance
from gdt.special import Values, bisect, q, q_remainder, stirling_gap

LEAST, MOST = 1e-9, 10.0  # a smaller spread is computed as this one; a larger is refused
_VAST = 1e12
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)


def delta_of(spread: Values) -> Values:
    """The shape δ of W."""
    return np.fmin(np.fmax(spread, LEAST), 1 / LEAST) ** -2.0


@dataclass(frozen=True)
class UnitStatistics(Statistics):
    """The statistics, and what the increments of each unit add up to."""

    sample: Sample  # with no run
    hidden: np.ndarray  # runs × increments: whether each is censored
    measured: np.ndarray  # the same: its size, or 0 if it is
    wear: np.ndarray  # runs × units: the sum of those that were measured

    @classmethod
    def beside(cls, stats: Statistics, sample: Sample, hidden: np.ndarray) -> UnitStatistics:
        """Add a sample's totals to its statistics."""
        seen, blank = np.where(hidden, 0.0, sample.increments), sample[np.arange(0)]
        totals = {"measured": seen, "wear": sample.by_unit(seen)}
        return cls(**vars(stats), sample=blank, hidden=hidden, **totals)


def log_likelihood_gain(shape: Values, wear: Values, spread: Values, factor: Values) -> Values:
    """What the spread adds to the log-likelihood of a unit with total shape K and wear βY.

    Over that with W = 1, it is log[δ^δ Γ(K + δ) / (Γ(δ)(βY + δ)^(K + δ))] + βY. This is the gain
    over that with W = `factor`, which should come from `safe_factor`. It is NaN where it is so vast
    that adding the two would leave only rounding error.
    """
    both = shape + (delta := delta_of(spread))
    # log((βY + δ)/(K + δ)), in two parts that keep its digits beside 1 and beside 0.
    log_ratio = np.log1p(np.maximum((wear - shape) / both, -0.5))
    log_ratio = log_ratio + np.log(np.minimum(2 * (wear + delta) / both, 1))
    gain = factor * wear - shape - both * log_ratio - shape * np.log(factor)
    return np.where(gain < _VAST, gain + stirling_gap(delta) - stirling_gap(both), np.nan)


def safe_factor(shape: Values, wear: Values) -> Values:
    """1, or less where a vast βY would cancel in that sum, and leave only rounding error."""
    return 1 / np.maximum(wear / (shape + 1) / 1e3, 1)


def first_guess(shape: np.ndarray, wear: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    """From each unit's K and βY under a fit with no spread: moves in log α and γ, and a spread.

    That fit took the deviance between the units for scatter of the increments.
    """
    size, units = hidden.shape[-1], shape.shape[-1]
    logs, weight = np.log((wear + 0.5) / (shape + 0.5)), shape / shape.sum(-1, keepdims=True)
    between = np.minimum(2 * (shape * half_deviance(logs)).sum(-1), 0.9 * size)
    smoother = np.maximum((size - units) / (size - between), 1)
    centre, noise = (weight * logs).sum(-1), 1 / (0.5 + smoother * shape.mean(-1))
    variance = np.clip((weight * logs**2).sum(-1) - centre**2 - noise, noise / 4, 1)
    return np.column_stack([np.log(smoother), centre + (noise - variance) / 2, np.sqrt(variance)])


def total_information(shape: Values, spread: Values) -> tuple[Values, ...]:
    """The information in a unit's total wear, on u = log K, v = log(K/β) and w = log δ.

    The entries are uu − q(K), uv, vv, uw and ww. The last, vw, is −uv.
    """
    both = shape + (delta := delta_of(spread))
    a, b, q_both = shape / both, delta / both, q(both)
    uv = a * b * both / (both + 1)
    ww = a * a / 2 + uv / both + a * (1 + b + b * b) / (6 * delta)
    ww += q_remainder(delta) - b * b * q_remainder(both)
    return -a * a * q_both - uv, uv, uv * both, uv - a * b * q_both, ww


def on_scatter(matrix: np.ndarray) -> Values:
    """A unit's information on log α when its own rate is unknown. An exact increment has over ½."""
    seen = np.fmax(matrix[..., 1, 1], 1e-300)
    return np.fmax(matrix[..., 0, 0] - matrix[..., 0, 1] ** 2 / seen, 0)


def wear_share(matrix: np.ndarray, shape: Values) -> Values:
    """The share of a total's scatter that is the wear's own, and so moves with α; not a gauge's.

    A gauge lowers the entry for γ from the total shape to that of a gamma variable as scattered as
    what it shows. But the total cannot tell more about α than all the readings do.
    """
    seen = np.fmax(matrix[..., 1, 1], 1e-300)
    most = np.sqrt(on_scatter(matrix) / q(seen)) / np.abs(1 + matrix[..., 0, 1] / seen)
    return np.fmin(seen / shape, most)


def with_spread(
    matrix: np.ndarray, spread: Values, share: Values, rates: np.ndarray | None
) -> np.ndarray:
    """From a unit's information in (log α, γ, ...) if units are alike, to that with the spread.

    The entry for γ is the total shape K, and its row is how v moves with each parameter.
    The result is exact with a perfect gauge, whose `share` is 1, and otherwise approximate.
    Where the increments' rates differ, `rates` is Σ k·r·rᵀ; r is 0, 1, and the moves of log β.
    """
    size, shape = matrix.shape[-1], np.fmax(matrix[..., 1, 1:2], 1e-300)
    uu, uv, vv, uw, ww = total_information(shape, spread)
    change = np.concatenate([uu, uv, uw, uv, vv - shape, -uv, uw, -uv, ww], axis=-1)
    moves, share = np.zeros((*matrix.shape[:-2], 3, size + 1)), np.expand_dims(share, -1)
    moves[..., :2, :size] = (matrix[..., 1, :] / shape)[..., None, :]
    moves[..., 0, :2] += 1, -1
    if rates is not None:
        pull = rates[..., 1, 2:] / rates[..., 1, 1:2]
        moves[..., 0, 2:size] += pull
        scatter = rates[..., 2:, 2:] - pull[..., None] * rates[..., 1:2, 2:]
        matrix[..., 2:, 2:] -= scatter * (share**2 / (shape + delta_of(spread) + 1))[..., None]
    moves[..., 0, :] *= share
    moves[..., 2, size:] = -2 * np.sqrt(delta_of(spread))
    result = moves.swapaxes(-1, -2) @ change.reshape(*change.shape[:-1], 3, 3) @ moves
    result[..., :size, :size] += matrix
    return result


def tail(shape: Values, cut: Values, spread: Values, *, upper: Values) -> Values:
    """P(Y/W > cut), or P(Y/W < cut), for Y ~ Gamma(shape, 1): a regularised beta function."""
    delta = delta_of(spread)
    # Its argument is taken from whichever end keeps its digits.
    small = np.less(cut, delta)
    x = np.minimum(cut, delta) / (cut + delta)
    shapes = np.where(small, shape, delta), np.where(small, delta, shape)
    a, b, x, other = np.broadcast_arrays(*shapes, x, small == upper)
    result = np.array(special.betainc(a, b, x))
    # Not by `where=`, with which some of SciPy's functions write past the end of their output.
    result[other] = special.betaincc(a[other], b[other], x[other])
    return result[()]


def tail_gradient(shape: Values, cut: Values, spread: float) -> np.ndarray:
    """The derivative of the upper tail in log shape, in log mean and in the spread."""
    sides = np.array([tail(shape, cut, spread, upper=upper) for upper in (True, False)])
    upper, variance = (sides[0] < sides[1])[..., None, None], 1 / delta_of(spread)
    # Four steps forward along each axis, on the logarithm of the smaller tail.
    shape = np.asarray(shape)[..., None, None]
    width = variance + 1 / (1 + np.maximum(shape, cut))  # about the variance of log(Y/W)
    steps = 1e-3 * np.minimum(width, 1) ** np.array([[0.5], [0.5], [1]])
    u, v, w = (steps * np.arange(5) * axis[:, None] for axis in np.eye(3))
    moved = tail(shape * np.exp(u), cut * np.exp(u - v), np.sqrt(variance + w), upper=upper)
    slopes = np.log(np.maximum(moved, 1e-300)) @ [-25 / 12, 4, -3, 4 / 3, -1 / 4] / steps[..., 0]
    return (
        slopes
        * [1, 1, 2 * np.sqrt(variance)]
        * np.where(upper[..., 0, 0], sides[0], -sides[1])[..., None]
    )


@np.errstate(all="ignore")
def cut_at(shape: Values, p: Values, spread: Values) -> Values:
    """The cut that Y/W exceeds with probability p."""
    shape, p, spread = np.broadcast_arrays(shape, p, spread)
    delta, upper, share = delta_of(spread), p < 0.5, np.minimum(p, 1 - p)
    cut = np.array(special.betainccinv(shape, delta, p) / special.betaincinv(delta, shape, p))
    cut *= delta
    # SciPy's inverses lose their way at a spread near 0, and at a tiny shape.
    lost = ~(np.abs(tail(shape, cut, spread, upper=upper) / share - 1) < 1e-9)
    if (lost := lost & np.isfinite(shape + spread)).any():

        def short(x: Values) -> Values:
            found = tail(shape[lost], np.exp(x), spread[lost], upper=upper[lost])
            return (found > share[lost]) == upper[lost]

        cut[lost] = np.exp(bisect(short, -750, 700))
    return cut[()]


def log_factors(rng: np.random.Generator, spread: float, size: tuple[int, ...]) -> np.ndarray:
    """Draws of log W."""
    delta = delta_of(spread)
    return np.log(np.maximum(rng.standard_gamma(delta, size), 1e-200) / delta)


def typical_factors(spread: Values) -> tuple[np.ndarray, np.ndarray]:
    """Five values of W along a new last axis, and their weights in an average."""
    delta = np.asarray(delta_of(spread))[..., None]
    return special.gammaincinv(delta, special.ndtr(_NODES)) / delta, _WEIGHTS / _WEIGHTS.sum()
