"""The likelihood of readings that only place the true level: a filter on a lattice of levels.

Noise, rounding and limits such as "<0.05" differ in one function, `_chance`, which is how likely
a reading is at each level. The level's distribution is held as masses in a window of cells about
each reading, and a gamma increment moves them on to the next window. Masses, unlike densities,
stay finite for shapes below 1. The error goes as the square of a cell's width, so the filter also
runs on cells twice as wide, and extrapolates.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammainc, gammaincc, ndtr

from gdt.lab.models.special import log_gamma_density, normal_pdf
from gdt.special import Values

_CHUNK = 512  # paths at a time, which bounds the memory
_MOST_CELLS = 1000  # in a window; only a wild step of a search asks for more
_NEAR = 9  # cells from 0, within which the density is too rough to interpolate
_TINY = 1e-300


class Paths(NamedTuple):
    """A row for each path. Columns are its readings, from time 0, or its intervals."""

    shape: np.ndarray
    rate: np.ndarray  # one column may stand for all the intervals
    noise: np.ndarray
    reach: np.ndarray  # how far the level may be from a reading, in deviations of the noise
    step: np.ndarray  # of the gauge's rounding, or 0
    width: np.ndarray  # of a cell
    floor: np.ndarray  # the lowest possible level
    value: np.ndarray
    side: np.ndarray  # −1 or 1 where the reading was only below or above the value
    repeats: np.ndarray  # how many readings the value is the mean of; 0 for none

    def take(self, rows: Values) -> Paths:
        """Some of the paths."""
        return Paths(*(column[rows] for column in self))


class Step(NamedTuple):
    """One reading of the paths that have it. The lists are for the narrow and the wide cells."""

    rows: np.ndarray
    edges: np.ndarray
    moves: np.ndarray  # (rows, narrow cells, narrow cells before)
    predicted: list[np.ndarray]
    chance: list[np.ndarray]
    under: Values  # the predicted mass under the window, if it was asked for


def cell_width(noise: Values, shape: Values, rate: Values) -> Values:
    """A cell that is narrow beside the noise and, within reason, beside an increment's scatter.

    Below a shape of 1 the extrapolation leaves more of the error, so cells are narrower still.
    """
    scale = np.hypot(np.sqrt(1 + shape) / rate, noise / 10)
    return 1 / np.hypot((3.5 + 2 / (1 + shape**2)) / noise, 2.5 / scale)


def log_likelihood(paths: Paths) -> np.ndarray:
    """That of each path's readings after the first, or of all if its start is exact."""
    logs = np.zeros((2, len(paths.rate)))
    # Paths go together if their windows are of a size, since all get the largest.
    sizes = (2 * paths.reach * paths.noise + paths.step) / paths.width
    order = np.argsort(np.round(np.log(sizes[:, 0]) * 4), kind="stable")
    for chunk in np.array_split(order, 1 + order.size // _CHUNK) if order.size else ():
        for step in _walk(paths.take(chunk)):
            totals = [(p * c).sum(axis=1) for p, c in zip(step.predicted, step.chance, strict=True)]
            logs[:, chunk[step.rows]] += np.log(np.maximum(totals, _TINY))
    return logs[0] + (logs[0] - logs[1]) / 3


def probabilities(paths: Paths) -> np.ndarray:
    """The chance of a smaller reading, given the earlier ones: uniform, if the model holds."""
    found = np.full(paths.shape.shape, np.nan)
    for j, step in enumerate(_walk(paths, with_under=True)):
        live, middle = paths.take(step.rows), _middles(step.edges)
        lower = ndtr((live.value[:, [j + 1]] - middle) / _noise(live, j + 1))
        found[step.rows, j] = step.under + (step.predicted[0] * lower).sum(axis=1)
    return found


def true_levels(paths: Paths) -> np.ndarray:
    """The mean of the true level at each reading, given all the readings."""
    found, later = np.full(paths.value.shape, np.nan), None
    steps = list(_walk(paths))
    for j, step in reversed(list(enumerate(steps))):
        evidence = step.chance[0].copy()
        if later is not None:
            evidence[np.isin(step.rows, steps[j + 1].rows)] *= later
        mass, middle = step.predicted[0] * evidence, _middles(step.edges)
        found[step.rows, j + 1] = (_scaled(mass) * middle).sum(axis=1)
        later = _scaled(np.einsum("rba,rb->ra", step.moves, evidence) + _TINY)
    _, edges, (mass, _) = _start(paths)
    found[:, 0] = (_scaled(mass * later) * _middles(edges)).sum(axis=1) * (paths.repeats[:, 0] > 0)
    return found


def _start(paths: Paths) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """The first window and its masses. Nothing but a reading tells where a unit starts."""
    first, edges = _window(paths, 0)
    masses, exact = [], paths.repeats[:, :1] == 0
    for stride, chance in zip((1, 2), _chance(paths, 0, edges), strict=True):
        beside = np.abs(_middles(edges[:, ::stride])) < stride * paths.width  # the two cells at 0
        masses.append(_scaled(np.where(exact, beside, chance)))
    return first, edges, masses


def _walk(paths: Paths, with_under: bool = False) -> Iterator[Step]:
    rows = np.arange(len(paths.rate))
    first, edges, masses = _start(paths)
    for j in range(1, paths.value.shape[1]):
        if not (going := paths.repeats[:, j] > 0).all():
            if not going.any():
                return
            paths, rows, first, edges = paths.take(going), rows[going], first[going], edges[going]
            masses = [mass[going] for mass in masses]
        shape, before, sources = paths.shape[:, [j - 1]], first, edges
        rate = paths.rate[:, [min(j, paths.rate.shape[1]) - 1]]
        first, edges = _window(paths, j)
        old, new = masses[0].shape[1], edges.shape[1] - 1
        some, which = _distinct(np.hstack([shape, rate, paths.width, first - before]))
        cells = (first - before)[some] + np.arange(-old - 1, new + 2)
        kernels = [x[which] for x in _kernels(shape[some], cells, (rate * paths.width)[some])]
        moves = [
            sliding_window_view(kernel[:, ::-1].copy(), mass.shape[1], axis=1)[:, ::-1]
            for kernel, mass in zip(kernels, masses, strict=True)
        ]
        predicted = [np.einsum("rba,ra->rb", *pair) for pair in zip(moves, masses, strict=True)]
        if (over := paths.side[:, j] > 0).any():  # all that is past the window is past the limit
            for stride, mass, onward in zip((1, 2), masses, predicted, strict=True):
                beyond = gammaincc(shape, rate * _distances(sources[:, ::stride], edges[:, -1:]))
                onward[over, -1] += (mass * beyond).sum(axis=1)[over]
        under = with_under and gammainc(shape, rate * _distances(sources, edges[:, :1])) * masses[0]
        chance = _chance(paths, j, edges)
        yield Step(rows, edges, moves[0], predicted, chance, with_under and np.sum(under, axis=1))
        masses = [_scaled(p * c) for p, c in zip(predicted, chance, strict=True)]


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row first stands, and which of those each row is."""
    keys = np.ascontiguousarray(rows).view(f"V{rows.itemsize * rows.shape[1]}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _scaled(masses: np.ndarray) -> np.ndarray:
    return masses / np.maximum(masses.sum(axis=1, keepdims=True), _TINY)


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[:, 1:] + edges[:, :-1]) / 2


def _distances(edges: np.ndarray, level: np.ndarray) -> np.ndarray:
    return np.maximum(level - _middles(edges), 0)


def _noise(paths: Paths, j: int) -> np.ndarray:
    return np.maximum(paths.noise, 1e-9 * paths.width) / np.maximum(paths.repeats[:, [j]], 1) ** 0.5


def _window(paths: Paths, j: int) -> tuple[np.ndarray, np.ndarray]:
    """The number on the lattice of the window's first cell, which is even, and the cells' edges."""
    value, reach = paths.value[:, [j]], paths.reach * _noise(paths, j) + paths.step / 2
    low = np.where(paths.side[:, [j]] < 0, paths.floor, value) - reach
    first = 2 * np.floor(low / (2 * paths.width) + 1e-6)
    needed = np.nan_to_num((value + reach) / paths.width - first).max()
    size = 2 * int(np.clip(np.ceil(needed / 2 - 1e-6), 1, _MOST_CELLS // 2))
    return first, first * paths.width + np.arange(size + 1) * paths.width


def _chance(paths: Paths, j: int, edges: np.ndarray) -> list[np.ndarray]:
    """The density of a reading, or the probability of a limit, from each narrow and wide cell."""
    value, side, noise = paths.value[:, [j]], paths.side[:, [j]], _noise(paths, j)
    if not paths.step.any():
        middles = _middles(edges), edges[:, 1::2]
        return [normal_pdf((value - middle) / noise) / noise for middle in middles]

    def under(level: np.ndarray) -> np.ndarray:
        """The chance of a reading under this level, averaged over each cell."""
        z = (level - edges) / noise
        integral = noise * (normal_pdf(z) - np.abs(z) * ndtr(-np.abs(z)))
        inside = np.clip(level - edges[:, :-1], 0, paths.width)
        return (inside + integral[:, :-1] - integral[:, 1:]) / paths.width

    half = np.where(side == 0, paths.step / 2, 0)
    upper = np.where(side > 0, 1.0, under(value + half))
    lower = np.where(side < 0, under(paths.floor) if j == 0 else 0.0, under(value - half))
    narrow = np.maximum(upper - lower, 0) / np.where(side == 0, paths.step, 1)
    return [narrow, (narrow[:, ::2] + narrow[:, 1::2]) / 2]


def _kernels(shape: Values, cells: Values, width: Values) -> list[np.ndarray]:
    """The chance that Gamma(shape, 1) takes a level from anywhere in a cell to so many further.

    That is the density's mean under a hat. There is none for the last two `cells` at each end.
    """
    z = np.maximum(cells * width, _TINY)
    scaled = np.exp(log_gamma_density(shape, np.log(z / shape)))  # z × its density
    density = np.where(cells > 0, scaled / np.maximum(cells, 1), 0)
    bend = np.diff(density, 2)
    narrow = density[:, 2:-2] + bend[:, 1:-1] / 12 - np.diff(bend, 2) / 240
    # Near 0, or if the cells are coarse, take second differences of E(z − Z)₊ instead. Its
    # straight part, past the mean, is left out and gives a corner.
    coarse = width > 0.6 * np.sqrt(1 + shape)
    needed = (cells > 0) & ((cells <= _NEAR) | coarse)
    k, x, integral = np.broadcast_to(shape, z.shape)[needed], z[needed], np.zeros(z.shape)
    tail, low = np.empty(x.shape), x < k
    tail[low], tail[~low] = gammainc(k[low], x[low]), gammaincc(k[~low], x[~low])
    integral[needed] = scaled[needed] - np.abs(x - k) * tail
    corner = np.maximum(1 - np.abs(cells[:, 2:-2] - shape / width), 0)
    exact = np.diff(integral[:, 1:-1], 2) / width + corner
    narrow = np.maximum(np.where((cells[:, 2:-2] < _NEAR) | coarse, exact, narrow), 0)
    return [narrow, (narrow[:, :-2:2] + narrow[:, 2::2]) / 2 + narrow[:, 1:-1:2]]
