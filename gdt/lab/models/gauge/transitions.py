"""The chance that a gamma increment takes a level from one cell of a lattice to another.

The level starts anywhere in its cell, so that chance is the density's mean under a hat two cells
wide. Masses, unlike densities, stay finite for shapes below 1. All is in units where the rate is 1.
"""

from __future__ import annotations

import numpy as np
from scipy.special import gammainc, gammaincc

from gdt.special import log_minus_digamma, stirling_gap

# The mean under the hat: the density, plus 1/12 of its second difference, less 1/240 of its fourth.
_HAT = np.array([-1, 24, 194, 24, -1]) / 240
MARGIN = 2  # cells at each end that those differences use up
_NEAR = 9  # cells from 0, within which the density is too rough to interpolate
_COARSE = 0.6  # so it is everywhere, if a cell is wider than this share of the deviation
_NUDGE = 1e-6  # in the log shape, in which SciPy cannot differentiate a tail


def kernels(shape: np.ndarray, cells: np.ndarray, width: np.ndarray, slopes: bool) -> np.ndarray:
    """The chance of moving by each of a row of consecutive `cells`, less the `MARGIN`.

    `shape` and `width` are columns. The result has a new first axis: the chances and, if `slopes`,
    their derivatives in the log shape (at a fixed mean) and in the log mean.
    """
    positive = np.maximum(cells, 1)
    z = positive * width
    deviance = _deviance(shape, z)
    density = np.empty((3 if slopes else 1, *z.shape))
    np.divide(np.exp(stirling_gap(shape) - deviance), positive, out=density[0])
    np.copyto(density[0], 0, where=cells < 1)
    if slopes:
        np.multiply(density[0], shape * log_minus_digamma(shape) - deviance, out=density[1])
        np.multiply(density[0], z - shape, out=density[2])
    found = np.correlate(density.ravel(), _HAT, "same").reshape(density.shape)

    coarse = (width > _COARSE * np.sqrt(1 + shape))[:, 0]
    if (rows := np.flatnonzero(~coarse & (cells[:, MARGIN] < _NEAR))).size:
        near = np.broadcast_to(np.arange(-1.0, _NEAR + 1), (rows.size, _NEAR + 2))
        exact = _by_integral(shape[rows], near, width[rows], near > 0, slopes)
        # A move that is not among the cells lands in the margin.
        places = np.clip(near[:, 1:-1] - cells[rows, :1], 0, cells.shape[1] - 1).astype(int)
        found[:, rows[:, None], places] = exact
    if coarse.any():
        needed = density[0, coarse] > 0
        exact = _by_integral(shape[coarse], cells[coarse], width[coarse], needed, slopes)
        found[:, coarse, 1:-1] = exact
    np.copyto(found, 0, where=found[0] < 0)
    return found[..., MARGIN:-MARGIN]


def widened(narrow: np.ndarray) -> np.ndarray:
    """The kernels for cells twice as wide."""
    found = narrow[..., :-2:2] + narrow[..., 2::2]
    found /= 2
    found += narrow[..., 1:-1:2]
    return found


def beyond(shape: np.ndarray, distance: np.ndarray, slopes: bool) -> np.ndarray:
    """The chance of moving further than a distance, along a first axis as in `kernels`."""
    tail = gammaincc(shape, distance)
    if not slopes:
        return tail[None]
    by_shape = (gammaincc(shape * (1 + _NUDGE), distance * (1 + _NUDGE)) - tail) / _NUDGE
    return np.stack([tail, by_shape, np.exp(stirling_gap(shape) - _deviance(shape, distance))])


def _deviance(shape: np.ndarray, z: np.ndarray) -> np.ndarray:
    ratio = z / shape
    return shape * (ratio - 1 - np.log(ratio))


def _by_integral(
    shape: np.ndarray, cells: np.ndarray, width: np.ndarray, needed: np.ndarray, slopes: bool
) -> np.ndarray:
    """Second differences of E(z − Z)₊, for all but the cell at each end.

    Its straight part, past the mean, is left out so that nothing cancels, and gives a corner.
    """
    mean, row = shape / width, np.nonzero(needed)[0]
    past = cells >= mean
    k, z, high = shape[row, 0], (cells * width)[needed], past[needed]

    def terms(stretch: float) -> tuple[np.ndarray, np.ndarray]:
        """z × the density; and the lower tail, less 1 past the mean."""
        a, x, tail = k * stretch, z * stretch, np.empty(z.shape)
        tail[~high], tail[high] = gammainc(a[~high], x[~high]), -gammaincc(a[high], x[high])
        gap = stirling_gap(shape[:, 0] * stretch)[row]
        return np.exp(gap - _deviance(a, x)) / stretch, tail

    integral = np.zeros((3 if slopes else 1, *cells.shape))
    scaled, tail = terms(1.0)
    integral[0, needed] = scaled + (z - k) * tail
    if slopes:
        scaled_after, tail_after = terms(1 + _NUDGE)
        integral[1, needed] = (scaled_after - scaled + (z - k) * (tail_after - tail)) / _NUDGE
        integral[2, needed] = scaled - k * tail
    found = np.diff(integral, 2) / width
    found[0] += np.maximum(1 - np.abs(cells[:, 1:-1] - mean), 0)
    if slopes:
        found[2] -= mean * np.diff(past.astype(float), 2)
    return found
