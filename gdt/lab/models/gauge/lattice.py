"""The cells on which the filter holds a true level: a window of them about each reading.

Noise, rounding and limits such as "<0.05" differ in one thing, which is how likely a reading is
from each cell. Arrays here are readings × paths × cells.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from gdt.lab.models.gauge import transitions
from gdt.lab.models.special import normal_pdf
from gdt.special import Values

EXTRAPOLATION = 4 / 3, -1 / 3  # Richardson's weights, for the narrow and the wide cells
_MOST_CELLS = 1000  # in a window; only a wild step of a search asks for more


class Paths(NamedTuple):
    """The last axis is a path's readings, from time 0, or its intervals. The others broadcast."""

    shape: np.ndarray
    rate: np.ndarray  # one column may stand for all the intervals
    noise: np.ndarray
    width: np.ndarray  # of a cell
    reach: np.ndarray  # how far the level may be from a reading, in deviations of the noise
    step: np.ndarray  # of the gauge's rounding, or 0
    floor: np.ndarray  # the lowest possible level
    value: np.ndarray
    side: np.ndarray  # −1 or 1 where the reading was only below or above the value
    repeats: np.ndarray  # how many readings the value is the mean of; 0 for none

    @property
    def batch(self) -> tuple[int, ...]:
        """The sizes of the axes along which the paths lie."""
        return np.broadcast_shapes(*(column.shape[:-1] for column in self))

    def flat(self) -> Paths:
        """With a row for each path."""
        batch = self.batch
        full = (np.broadcast_to(x, (*batch, x.shape[-1])) for x in self)
        return Paths(*(x.reshape(-1, x.shape[-1]) for x in full))

    def take(self, rows: Values) -> Paths:
        """Some rows of flat paths."""
        return Paths(*(column[rows] for column in self))

    @property
    def lengths(self) -> np.ndarray:
        """How many intervals each path has."""
        return (self.repeats[:, 1:] > 0).sum(axis=1)

    @property
    def window_sizes(self) -> np.ndarray:
        """About how many cells each path needs for a reading that is no limit."""
        sizes = (2 * self.reach * self.noise + self.step) / self.width
        return np.fmin(sizes[:, 0] + 2, _MOST_CELLS)


def cell_width(noise: Values, shape: Values, rate: Values) -> Values:
    """A cell that is narrow beside the noise and, within reason, beside an increment's scatter.

    Below a shape of 1 the extrapolation leaves more of the error, so cells are narrower still.
    """
    scale = np.hypot(np.sqrt(1 + shape) / rate, noise / 10)
    return 1 / np.hypot((3.5 + 2 / (1 + shape**2)) / noise, 2.5 / scale)


class Windows:
    """Those of some paths, of which the longest come first.

    A `stride` of 1 means the cells as they are, and one of 2 means cells twice as wide.
    """

    def __init__(self, paths: Paths) -> None:
        self.paths, self.width, lengths = paths, paths.width, paths.lengths
        count = lengths[0] + 1
        self.there = (np.arange(count)[:, None] <= lengths)[..., None]
        self.value, self.side, repeats = (
            x.T[:count, :, None] for x in (paths.value, paths.side, paths.repeats)
        )
        self.shape, self.rate = (
            x.T[: count - 1, :, None] for x in np.broadcast_arrays(paths.shape, paths.rate)
        )
        self.noise = np.maximum(paths.noise, 1e-9 * self.width) / np.maximum(repeats, 1) ** 0.5
        self.exact_start, self.rounded = repeats[0] == 0, bool(paths.step.any())

        reach = paths.reach * self.noise + paths.step / 2
        low = np.where(self.side < 0, paths.floor, self.value) - reach
        self.first = 2 * np.floor(low / (2 * self.width) + 1e-6)  # even, to suit both strides
        needed = (self.value + reach) / self.width - self.first
        needed = np.where(self.there & (needed > 0), needed, 0).max(axis=(1, 2))
        self.sizes = 2 * np.clip(np.ceil(needed / 2 - 1e-6), 1, _MOST_CELLS // 2).astype(int)
        self.size = int(self.sizes.max())

    def middles(self, stride: int) -> np.ndarray:
        """The level at the middle of each cell."""
        return (self.first + np.arange(stride / 2, self.size, stride)) * self.width

    def errors(self, stride: int) -> np.ndarray:
        """Each reading less those levels, in deviations of its noise."""
        above = np.arange(stride / 2, self.size, stride) * self.width
        return (self.value - self.first * self.width - above) / self.noise

    def chances(self) -> list[np.ndarray]:
        """For each stride, the density of a reading from each cell, or the chance of a limit."""
        if not self.rounded:
            return [normal_pdf(self.errors(stride)) / self.noise for stride in (1, 2)]
        return _both_strides(np.maximum(self._in_step(slope=False), 0))

    def rounded_chance_slopes(self) -> list[np.ndarray]:
        """Where readings are rounded, the derivative of `chances` in the log of the noise."""
        return _both_strides(self._in_step(slope=True))

    def _in_step(self, slope: bool) -> np.ndarray:
        edges = self.first * self.width + np.arange(self.size + 1) * self.width

        def under(level: np.ndarray, columns: slice = slice(None)) -> np.ndarray:
            """The chance of a reading under this level, averaged over each cell."""
            gap, noise = level - edges[columns], self.noise[columns]
            z = np.abs(gap) / noise
            if slope:
                return -np.diff(noise * normal_pdf(z)) / self.width
            integral = noise * (normal_pdf(z) - z * ndtr(-z))
            return (np.clip(gap[..., :-1], 0, self.width) - np.diff(integral)) / self.width

        half = np.where(self.side == 0, self.paths.step / 2, 0)
        upper = np.where(self.side > 0, 0.0 if slope else 1.0, under(self.value + half))
        lower = np.where(self.side < 0, 0.0, under(self.value - half))
        lower[:1] += np.where(self.side[:1] < 0, under(self.paths.floor, slice(1)), 0.0)
        return (upper - lower) / np.where(self.side == 0, self.paths.step, 1)

    def kernels(self, slopes: bool) -> list[np.ndarray]:
        """For each stride, `transitions.kernels` from each window to the next.

        The last axis runs from the move between the last cell and the first, to the reverse.
        """
        there = self.there[1:, :, 0]
        columns = self.shape, self.rate * self.width, np.diff(self.first, axis=0)
        keys = np.concatenate(columns, axis=-1)[there]
        some, inverse = _distinct(keys)
        shape, width, offset = keys[some].T[..., None]
        furthest = self.size - 1 + transitions.MARGIN
        cells = offset + np.arange(-furthest, furthest + 1)
        narrow = transitions.kernels(shape, cells, width, slopes)
        which = np.zeros(there.shape, dtype=int)
        which[there] = inverse
        return [x.take(which, axis=1) for x in (narrow, transitions.widened(narrow))]

    def overshoots(self, stride: int, slopes: bool) -> np.ndarray | None:
        """Before a reading that was over a limit, the chance of moving past its window.

        All that is past the window is past the limit. None if there is no such reading.
        """
        if not (over := (self.there & (self.side > 0))[1:, :, 0]).any():
            return None
        top = (self.first + self.sizes[:, None, None]) * self.width
        distance = self.rate * np.maximum(top[1:] - self.middles(stride)[:-1], 0)
        found = np.zeros((3 if slopes else 1, *distance.shape))
        found[:, over] = transitions.beyond(self.shape[over], distance[over], slopes)
        return found


def _both_strides(narrow: np.ndarray) -> list[np.ndarray]:
    return [narrow, (narrow[..., ::2] + narrow[..., 1::2]) / 2]


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row first stands, and which of those each row is."""
    keys = np.ascontiguousarray(rows).view(f"V{rows.itemsize * rows.shape[1]}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]
