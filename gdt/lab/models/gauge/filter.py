"""The likelihood of readings that only place the true level: a filter on a lattice of levels.

The level's distribution is held as masses in a window of cells about each reading, and a gamma
increment moves them on to the next window. The error goes as the square of a cell's width, so the
filter also runs on cells twice as wide, and extrapolates.

A pass back from the last reading then gives the derivative in every interval's shape and mean at
once, for about the work of two more likelihoods. This is the forward-backward algorithm.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammainc, ndtr

from gdt.lab.models.gauge.lattice import EXTRAPOLATION, Paths, Windows

_CELLS_AT_ONCE = 2**16  # over all readings and paths, which bounds the memory
_FEWEST_AT_ONCE = 8  # paths; with fewer, the loop over the readings would take most of the time
# `_banded` takes the paths singly. That pays from so many cells in a window, if an increment
# reaches no more than this share of them.
_MANY_CELLS, _NARROW_BAND = 180, 0.5
_RIPPLE = 1e-3  # see `_by_gauge`
_TINY = 1e-300


class Scores(NamedTuple):
    """Each path's log-likelihood, and its derivatives in the logarithms of what it depends on."""

    loglik: np.ndarray
    shape: np.ndarray  # paths × intervals, each at a fixed mean
    mean: np.ndarray  # paths × intervals
    noise: np.ndarray
    width: np.ndarray  # nearly 0, but a search that ignored it would climb another function


def log_likelihood(paths: Paths) -> np.ndarray:
    """That of each path's readings after the first, or of all if its start is exact."""
    batch, paths = paths.batch, paths.flat()
    found = np.zeros(len(paths.rate))
    for rows, windows in _chunks(paths):
        for weight, each in zip(EXTRAPOLATION, _passes(windows, slopes=False), strict=True):
            found[rows] += weight * each.loglik
    return found.reshape(batch)


def linearised(paths: Paths) -> np.ndarray:
    """The same to first order about the paths at the start of the first axis, for their work.

    Along that axis only the shapes, the rates, the noise and the width may change.
    """
    batch = paths.batch
    centre = Paths(*(x[0] if x.ndim > len(batch) else x for x in paths))
    found = Scores(*(x.reshape(*batch[1:], -1) for x in scores(centre.flat())))
    pairs = zip(paths[:4], centre, strict=False)
    shape, rate, noise, width = (np.log((x + _TINY) / (y + _TINY)) for x, y in pairs)
    by_gauge = found.noise * noise + found.width * width
    by_process = found.shape * shape + found.mean * (shape - rate)
    return (found.loglik + by_gauge)[..., 0] + by_process.sum(axis=-1)


def scores(paths: Paths) -> Scores:
    """The log-likelihood of flat paths, with its derivatives."""
    count, intervals = paths.shape.shape
    found = Scores(np.zeros(count), *np.zeros((2, count, intervals)), *np.zeros((2, count)))
    for rows, windows in _chunks(paths):
        passes = _passes(windows, slopes=True)
        slopes = windows.rounded_chance_slopes() if windows.rounded else (None, None)
        for weight, each, slope in zip(EXTRAPOLATION, passes, slopes, strict=True):
            later, moved = each.backward()
            whole, *changes = np.einsum("ljra,jra->lrj", moved, each.filtered[:-1])
            by_shape, by_mean = changes / np.maximum(whole, _TINY)
            by_noise, by_width = _by_gauge(windows, each, later, slope, by_mean.sum(axis=1))
            found.loglik[rows] += weight * each.loglik
            found.shape[rows, : whole.shape[1]] += weight * by_shape
            found.mean[rows, : whole.shape[1]] += weight * by_mean
            found.noise[rows] += weight * by_noise
            found.width[rows] += weight * by_width
    return found


def probabilities(paths: Paths) -> np.ndarray:
    """The chance of a smaller reading, given the earlier ones: uniform, if the model holds."""
    found = np.full(paths.shape.shape, np.nan)
    for rows, windows in _chunks(paths):
        narrow = next(_passes(windows, slopes=False))
        distance = np.maximum(windows.first[1:] * windows.width - windows.middles(1)[:-1], 0)
        under = narrow.filtered[:-1] * gammainc(windows.shape, windows.rate * distance)
        inside = narrow.predicted[1:] * ndtr(windows.errors(1)[1:])
        chance = np.where(windows.there[1:], under + inside, np.nan).sum(axis=-1)
        found[rows, : len(chance)] = chance.T
    return found


def true_levels(paths: Paths) -> np.ndarray:
    """The mean of the true level at each reading, given all the readings."""
    found = np.full(paths.value.shape, np.nan)
    for rows, windows in _chunks(paths):
        narrow = next(_passes(windows, slopes=False))
        smoothed = _scaled(narrow.filtered * (narrow.backward()[0] + _TINY))
        mean = np.where(windows.there, smoothed * windows.middles(1), np.nan).sum(axis=-1)
        found[rows, : len(mean)] = mean.T
    found[paths.repeats[:, 0] == 0, 0] = 0
    return found


def _chunks(paths: Paths) -> Iterator[tuple[np.ndarray, Windows]]:
    """Paths go together if their windows are of a size, since all get the largest."""
    sizes, lengths = paths.window_sizes, paths.lengths
    order = np.lexsort((-lengths, -np.round(np.log(sizes) * 4)))
    while order.size:
        count = int(_CELLS_AT_ONCE / (sizes[order[0]] * (lengths[order[0]] + 1)))
        rows, order = np.split(order, [max(count, _FEWEST_AT_ONCE)])
        rows = rows[np.argsort(-lengths[rows], kind="stable")]
        yield rows, Windows(paths.take(rows))


def _passes(windows: Windows, slopes: bool) -> Iterator[_Pass]:
    """The forward pass on the narrow cells, and then on the wide ones."""
    for stride, kernel, chance in zip(
        (1, 2), windows.kernels(slopes), windows.chances(), strict=True
    ):
        yield _Pass(windows, stride, kernel, chance, windows.overshoots(stride, slopes))


class _Pass:
    """The masses `predicted` before each reading, and `filtered` by it, on cells of one width."""

    def __init__(
        self,
        windows: Windows,
        stride: int,
        kernel: np.ndarray,
        chance: np.ndarray,
        overshoots: np.ndarray | None,
    ) -> None:
        self.stride, self.kernel, self.chance, self.overshoots = stride, kernel, chance, overshoots
        # Entry (b, a) is the move to cell b, from cell a counted back from the last.
        self.moves = sliding_window_view(kernel, chance.shape[-1], axis=-1)
        size = chance.shape[-1]
        self.banded = size >= _MANY_CELLS and (kernel[0] > 0).sum(-1).mean() < _NARROW_BAND * size
        sizes, live = (windows.sizes // stride).tolist(), windows.there.sum(axis=(1, 2)).tolist()
        self.steps = list(zip(range(len(sizes)), live[1:], sizes, sizes[1:], strict=False))
        self.predicted, self.filtered = np.zeros((2, *chance.shape))

        # Nothing but a reading tells where a unit starts. An exact start is in the two cells at 0.
        beside_0 = np.abs(windows.first[0] / stride + np.arange(sizes[0]) + 0.5) < 1
        self.predicted[0, :, : sizes[0]] = 1
        start = np.where(windows.exact_start, beside_0, chance[0, :, : sizes[0]])
        self.filtered[0, :, : sizes[0]] = _scaled(start)
        self.loglik = np.log(self._forward()).sum(axis=0)

    def _forward(self) -> np.ndarray:
        """Fill in the masses, and return the chance of each reading given the earlier ones."""
        totals, size = np.ones(self.chance.shape[:2]), self.chance.shape[-1]
        for j, n, old, new in self.steps:
            mass, predicted = self.filtered[j, :n, :old], self.predicted[j + 1, :n, :new]
            if not self.banded:
                moves = self.moves[0, j, :n, :new, -old:]
                np.einsum("rba,ra->rb", moves, mass[:, ::-1].copy(), out=predicted)
            else:
                predicted[:] = _banded(self.kernel[:1, j, :n, size - old :], mass[:, ::-1], new)[0]
            if self.overshoots is not None:
                predicted[:, -1] += (mass * self.overshoots[0, j, :n, :old]).sum(axis=1)
            joint = predicted * self.chance[j + 1, :n, :new]
            totals[j + 1, :n] = total = np.maximum(joint.sum(axis=1), _TINY)
            np.divide(joint, total[:, None], out=self.filtered[j + 1, :n, :new])
        return totals

    def backward(self) -> tuple[np.ndarray, np.ndarray]:
        """From each cell, the chance of the later readings, up to a factor for each window.

        The second array has that before each interval, for each layer of the kernel.
        """
        later, size = np.ones(self.chance.shape), self.chance.shape[-1]
        moved = np.zeros((len(self.moves), *later[1:].shape))
        for j, n, old, new in reversed(self.steps):
            evidence = self.chance[j + 1, :n, :new] * later[j + 1, :n, :new]
            if not self.banded:
                back = np.einsum("lrab,rb->lra", self.moves[:, j, :n, -old:, :new], evidence)
            else:
                back = _banded(self.kernel[:, j, :n, size - old :], evidence, old)
            back = back[..., ::-1]
            if self.overshoots is not None:
                back = back + self.overshoots[:, j, :n, :old] * evidence[:, -1:]
            moved[:, j, :n, :old], later[j, :n, :old] = back, _scaled(back[0])
        return later, moved


def _banded(kernels: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    """Σₐ kernel[b + a]·weight[a] for the first `count` values of b, in each layer and row.

    A window has many cells when the wear is smooth beside the noise. An increment then reaches
    only a few of them, and the rest of the kernel, which is 0, is skipped.
    """
    found, size = np.zeros((*kernels.shape[:2], count)), weights.shape[1]
    for row, weight in enumerate(weights):
        if not (reached := np.flatnonzero(kernels[0, row, : count + size - 1])).size:
            continue
        low, high = reached[0], reached[-1] + 1
        first = max(low - size + 1, 0)  # the band meets the weights for b from here to `high`
        for layer, kernel in zip(found, kernels[:, row], strict=True):
            sums = np.correlate(kernel[low:high], weight, "full")[first - (low - size + 1) :]
            layer[row, first:high] = sums[: count - first]
    return found


def _by_gauge(
    windows: Windows, each: _Pass, later: np.ndarray, slope: np.ndarray | None, by_mean: np.ndarray
) -> tuple[np.ndarray, np.ndarray | float]:
    """The derivatives in the log noise and the log width. `slope` is for rounded readings."""
    read = windows.there[..., 0].copy()
    read[0] = ~windows.exact_start[:, 0]
    if slope is not None:  # the cells of a rounding gauge stay as they are
        weights = each.predicted * later
        by_noise = _dot(weights, slope) / np.maximum(_dot(weights, each.chance), _TINY)
        by_noise[0] -= _dot(each.predicted, slope)[0] / _dot(each.predicted, each.chance)[0]
        return np.where(read, by_noise, 0).sum(axis=0), 0.0
    smoothed, z = _scaled(each.filtered * later), windows.errors(each.stride)
    # The mean of z² under the noise alone is 1, but for the tails that the window cuts off.
    shift = (smoothed - _scaled(each.chance)) * z
    by_noise = np.where(read, _dot(shift, z), 0).sum(axis=0)
    by_value = np.where(read, shift.sum(axis=-1) * (windows.value / windows.noise)[..., 0], 0)
    by_width = by_value.sum(axis=0) - by_noise - by_mean - read[1:].sum(axis=0)
    # As the width changes, cells pass through a window's ends. If those hold any mass, the
    # likelihood ripples, and its slope in the width says nothing of its trend.
    last = smoothed[np.arange(len(read)), :, windows.sizes // each.stride - 1]
    ripple = ((smoothed[..., 0] + last) * np.abs(windows.first[..., 0])).max(axis=0)
    return by_noise, np.where(ripple < _RIPPLE, by_width, 0)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...c,...c->...", a, b)


def _scaled(masses: np.ndarray) -> np.ndarray:
    return masses / np.maximum(masses.sum(axis=-1, keepdims=True), _TINY)
