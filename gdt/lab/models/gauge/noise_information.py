"""The information in noisy readings. It has no closed form, and this is an approximation.

It is the sum of two parts, in units where the rate is 1.

1. What weighted least squares gets from the readings' mean. That is exact.
2. What the rest of each increment's distribution adds. For one increment seen through normal
   noise, that is found by quadrature. In a path, the noise on an increment is the uncertainty that
   the other readings leave in the levels at its ends, and neighbours share their evidence.

The sum is exact with no noise, and for normal increments. For small shapes most increments are
nearly 0, so a unit's readings repeat one level and average their noise. `_quiet` allows for that
only roughly. It is good enough to steer a search, and `checked` then turns to simulated scores.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import gammainc

from gdt.incomplete_gamma import tail_moments
from gdt.lab.models.gamma import curve
from gdt.lab.models.gauge import noise_scores
from gdt.lab.models.special import as_splines, read_splines
from gdt.special import Values, q

SHAPES, RATIOS = 0.1, 10.0  # the least shape, and the most noise in an increment's deviations
_LOG_SHAPES, _LOG_NOISES = np.linspace(-7, 3, 14), np.linspace(-16, 1, 30)
_MOST_SIMULATED = 300  # inspections


def checked(shape: np.ndarray, derivatives: curve.Derivatives, noises: Values) -> np.ndarray:
    """`matrix` for one schedule where it is known to be good, and else simulated scores."""
    least, noise = shape.min(), np.max(noises)
    normal = least > 99 or (
        least > 0.5 and np.min(noises) > 6 * np.sqrt(least)
    )  # the noise makes it so
    slight = noise < 0.03 * np.sqrt(least) and gammainc(least, 3 * noise) < 0.02
    if normal or slight or shape.size > _MOST_SIMULATED:
        return matrix(shape, derivatives, noises)
    rows = np.broadcast_arrays(shape, noises, *(move for pair in derivatives for move in pair))
    return noise_scores.matrix(*(tuple(row.tolist()) for row in rows)).copy()


def matrix(shape: Values, derivatives: curve.Derivatives, noise: Values) -> np.ndarray:
    """One unit's information in (log α, γ, ...); the last axis of `shape` is its intervals.

    The noise is in units of each interval's 1/rate.
    """
    shape, variance = np.broadcast_arrays(shape, np.square(noise))
    size = variance[..., :1] / variance  # the filters work in the first interval's units
    variance = variance[..., :1] + 0 * size
    before, after, sharing = _both_ways(shape * size, variance)
    quiet = _quiet(shape, np.sqrt((before + after) / size))
    near, far, _ = _both_ways(shape * size * quiet, variance)
    normal, unshared = _normal(shape, (before + after) / size), (near + far) / size
    rest = tuple(sharing * normal + sharing**0.5 * (_one_increment(shape, unshared) - normal))
    result = curve.summed(np.ones(shape.shape[-1]), rest, derivatives)

    # The mean's derivatives, whitened as a Kalman filter whitens the readings.
    mean = shape * np.sqrt(size)
    slopes = np.stack(np.broadcast_arrays(mean, *(mean * v for _, v in derivatives)), axis=-1)
    total = shape * size + before + variance
    carried = variance / total
    for j in range(1, shape.shape[-1]):
        slopes[..., j, :] += slopes[..., j - 1, :] * carried[..., j - 1, None]
    result[..., 1:, 1:] += slopes.swapaxes(-1, -2) @ (slopes / total[..., None])
    return result


def _quiet(shape: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The share of its variance with which an increment blurs its neighbours' levels."""
    return np.exp(-8 * gammainc(shape, noise) * np.exp(-2 * noise))


def _both_ways(step: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, ...]:
    """Kalman's filter from each end, for increments with these variances.

    It gives the variance of the level before and after each increment, as the readings on that
    side know it, and the factor by which shared errors raise the information on a variance.
    """
    steps, noise = np.moveaxis(np.array([step, step[..., ::-1]]), -1, 0), variance[..., 0]
    level, shared = np.empty_like(steps), np.zeros_like(steps)
    level[0] = noise
    for j in range(1, len(steps)):
        carried = noise / (level[j - 1] + steps[j - 1] + noise)
        level[j], shared[j] = noise * (1 - carried), carried**2 * (steps[j - 1] + shared[j - 1])
    (before, after), (left, right) = np.moveaxis(level, 0, -1), np.moveaxis(shared, 0, -1)
    return before, after[..., ::-1], 1 + (left + right[..., ::-1]) / step


def _one_increment(shape: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The information on (log k, log μ) in an increment plus noise, less that in its mean."""
    scale = _scale(shape)
    edge = np.clip(variance, *(scale * np.exp(2 * x) for x in _LOG_NOISES[[0, -1]]))
    logs = zip((np.log(shape), np.log(edge / scale) / 2), (_LOG_SHAPES, _LOG_NOISES), strict=True)
    places = np.nan_to_num([np.interp(x, axis, np.arange(axis.size)) for x, axis in logs])
    size, *ratios = read_splines(_tables(), places)
    entries = np.exp(size) * _size(shape, edge) * np.array([np.ones_like(size), *ratios])
    # Past the table, what is not normal fades as the square of the skewness.
    fading = ((scale + edge) / (scale + np.maximum(variance, edge))) ** 3
    return _normal(shape, np.maximum(variance, edge)) + (entries - _normal(shape, edge)) * fading


def _normal(shape: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return np.multiply.outer([0.5, -1, 2], (shape / (shape + variance)) ** 2)


def _scale(shape: np.ndarray) -> np.ndarray:
    """An increment's variance or, for a small shape, that of the few that are not nearly 0."""
    return shape + np.exp(-shape)


def _size(shape: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Divided by this, the information on log k levels off at the edges of the table."""
    return -np.expm1(-shape) * q(shape) / (1 + variance / _scale(shape)) ** 2


@cache
@np.errstate(all="ignore")
def _tables() -> list[np.ndarray]:
    """Splines for `_one_increment`, from cells a tenth of the noise wide up to 50 times it."""
    shape = np.exp(_LOG_SHAPES)[:, None]
    noise = np.sqrt(_scale(shape)) * np.exp(_LOG_NOISES)
    width = noise[..., None] / 10
    z = np.maximum(np.arange(-1, 562) * width, 0)
    blur = np.exp(-(np.subtract.outer(np.arange(561), np.arange(-60, 500)) ** 2) / (200 - 1 / 3))
    blur /= blur.sum(axis=1).max()

    def masses(u: float, v: float) -> np.ndarray:
        k, rate = shape[..., None] * np.exp(u), np.exp(u - v)
        integral = z * gammainc(k, rate * z) - k / rate * gammainc(k + 1, rate * z)
        return np.diff(integral, 2) / width @ blur

    centre = masses(0, 0)
    slopes = np.array([masses(1e-5, 0) - centre, masses(0, 1e-5) - centre]) / 1e-5
    weights = np.where(centre > 1e-9 * centre.max(axis=-1, keepdims=True), 1 / centre, 0)
    found = np.einsum("i...n,j...n,...n->...ij", slopes, slopes, weights)
    # Further up the noise does not matter.
    found += tail_moments(shape, 499.5 * width[..., 0]).information
    first, mean = found[..., 0, 0], found[..., 1, 1] - shape**2 / (shape + noise**2)
    tables = np.log(first / _size(shape, noise**2)), found[..., 0, 1] / first, mean / first
    return as_splines(tables)


def cautions(shape: np.ndarray, noise: Values) -> list[str]:
    """Say so if a schedule is outside the range in which the approximation has been checked."""
    least = shape.min()
    faults = [f"an interval's shape is {least:.2g}, under {SHAPES:g}"] * bool(
        least < SHAPES * 0.999
    )
    if (ratio := np.max(noise / np.sqrt(shape))) > RATIOS * 1.001:
        faults.append(f"the noise is {ratio:.3g} times an increment's deviation, over {RATIOS:g}")
    if shape.size > _MOST_SIMULATED:
        faults.append(f"there are over {_MOST_SIMULATED} inspections")
    return [
        f"The precision with noise is approximate, and is unchecked here: {' and '.join(faults)}. "
        "Simulate the test to check it, or lengthen the shortest interval."
    ] * bool(faults)
