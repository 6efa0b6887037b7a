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
from gdt.lab.models.gauge.splines import Splines
from gdt.special import Values, q

SHAPES, RATIOS = 0.1, 10.0  # the least shape, and the most noise in an increment's deviations
_LOG_SHAPES, _LOG_NOISES = np.linspace(-7, 3, 14), np.linspace(-16, 1, 30)
_LEAST_RATIO, _MOST_RATIO = np.exp(2 * _LOG_NOISES[[0, -1]])  # of the variances, in that table
_MOST_SIMULATED = 300  # inspections


def checked(shape: np.ndarray, derivatives: curve.Derivatives, noises: Values) -> np.ndarray:
    """`matrix` for one schedule where it is known to be good, and else simulated scores."""
    least, noise = shape.min(), np.max(noises)
    # Increments are as good as normal if they are large, or are seen through much noise. That must
    # be more where they are small, since the readings then repeat one level, and average it.
    normal = least > 99 or np.min(noises) > 6 * np.sqrt(least if least > 0.5 else shape.size)
    slight = noise < 0.03 * np.sqrt(least) and gammainc(least, 3 * noise) < 0.02
    if normal or slight or shape.size > _MOST_SIMULATED:
        return matrix(shape, derivatives, noises)
    rows = np.broadcast_arrays(shape, noises, *(move for pair in derivatives for move in pair))
    return noise_scores.matrix(*(tuple(row.tolist()) for row in rows)).copy()


def matrix(shape: Values, derivatives: curve.Derivatives, noise: Values) -> np.ndarray:
    """One unit's information in (log α, γ, ...); the last axis of `shape` is its intervals.

    The noise is in units of each interval's 1/rate. It may have more axes than `shape`.
    """
    variance = np.square(noise)
    step = shape / variance  # each increment's variance, over that of the noise
    steps = _from_both_ends(step)
    carried = _carried(steps)
    around = variance * _both_sides(1 - carried)
    sharing = 1 + _both_sides(_shared(steps, carried)) / step
    quiet = _from_both_ends(step * _quiet(shape, np.sqrt(around)))
    alone = _one_increment(shape, variance * _both_sides(1 - _carried(quiet)))
    root = np.sqrt(sharing)
    rest = root * alone + _normal((sharing - root) * _seen(shape, around))
    result = curve.summed(np.ones(shape.shape[-1]), tuple(rest), derivatives)

    # The mean's derivatives, whitened as a Kalman filter whitens the readings.
    mean, forward = step * np.abs(noise), carried[1:, 0]
    slopes = np.array([mean, *(mean * v for _, v in derivatives)])
    slopes = slopes.transpose(-1, *range(mean.ndim)).copy()
    for now, before, share in zip(slopes[1:], slopes, forward, strict=False):
        now += before * share
    slopes = (slopes * np.sqrt(forward)[:, None]).transpose(*range(2, slopes.ndim), 1, 0)
    result[..., 1:, 1:] += slopes @ slopes.swapaxes(-1, -2)
    return result


def _quiet(shape: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The share of its variance with which an increment blurs its neighbours' levels."""
    return np.exp(-8 * gammainc(shape, noise) * np.exp(-2 * noise))


def _from_both_ends(values: np.ndarray) -> np.ndarray:
    """The intervals along a first axis; along a second, in their order and in reverse."""
    values = values.transpose(-1, *range(values.ndim - 1))
    found = np.empty((len(values), 2, *values.shape[1:]))
    found[:, 0], found[:, 1] = values, values[::-1]
    return found


def _both_sides(values: np.ndarray) -> np.ndarray:
    """For each interval, the sum of the values at its ends, each as seen from that side."""
    total = values[:-1, 0] + values[-2::-1, 1]
    return total.transpose(*range(1, total.ndim), 0).copy()


def _carried(steps: np.ndarray) -> np.ndarray:
    """Kalman's filter: the share of its forecast that the level keeps at each reading.

    The level's variance is then 1 less that share, in units of the noise's.
    """
    found = np.zeros((len(steps) + 1, *steps.shape[1:]))
    for now, before, total in zip(found[1:], found, steps + 2, strict=False):
        np.reciprocal(total - before, out=now)
    return found


def _shared(steps: np.ndarray, carried: np.ndarray) -> np.ndarray:
    """The part of that variance which the earlier increments leave, and which tells of theirs."""
    found = carried**2
    for now, before, step in zip(found[1:], found, steps, strict=False):
        now *= step + before
    return found


def _one_increment(shape: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The information on (log k, log μ) in an increment plus noise, less that in its mean."""
    scale = _scale(shape)
    edge = np.minimum(np.maximum(variance, scale * _LEAST_RATIO), scale * _MOST_RATIO)
    logs = zip((np.log(shape), np.log(edge / scale) / 2), (_LOG_SHAPES, _LOG_NOISES), strict=True)
    entries = _tables()(*((x - axis[0]) / (axis[1] - axis[0]) for x, axis in logs))
    entries[0] = np.exp(entries[0]) * _size(shape, edge)
    entries[1:] *= entries[0]
    # Past the table, what is not normal fades as the square of the skewness.
    variance = np.maximum(variance, edge)
    fading = ((scale + edge) / (scale + variance)) ** 3
    return fading * entries + _normal(_seen(shape, variance) - fading * _seen(shape, edge))


def _seen(shape: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The share of the information on an increment's variance that normal noise leaves."""
    return (shape / (shape + variance)) ** 2


def _normal(seen: np.ndarray) -> np.ndarray:
    """The three entries that this share gives, if the increment is normal."""
    return np.array([seen / 2, -seen, 2 * seen])


def _scale(shape: np.ndarray) -> np.ndarray:
    """An increment's variance or, for a small shape, that of the few that are not nearly 0."""
    return shape + np.exp(-shape)


def _size(shape: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Divided by this, the information on log k levels off at the edges of the table."""
    return -np.expm1(-shape) * q(shape) / (1 + variance / _scale(shape)) ** 2


@cache
@np.errstate(all="ignore")
def _tables() -> Splines:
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
    return Splines(np.array(tables))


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
