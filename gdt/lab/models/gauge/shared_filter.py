"""The filter for thousands of simulated units that follow one schedule, under several processes.

Paths whose windows move by the same number of cells then share a matrix, so a step is a few large
matrix products. That is about ten times as quick as `filter`, in which each path has its own.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gdt.lab.models.gauge import transitions
from gdt.lab.models.gauge.lattice import EXTRAPOLATION, Paths, Windows

_CELLS_AT_ONCE = 2**20  # over all paths, and all processes or all readings


def log_likelihoods(paths: Paths, shapes: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Processes × paths, for these rows of each interval's shape and rate.

    The paths have one noise and one width of cell, and every reading is a plain one.
    """
    cells = len(paths.value) * paths.window_sizes[0] * max(shapes.shape)
    chunks = np.array_split(np.arange(len(paths.value)), 1 + cells // _CELLS_AT_ONCE)
    return np.hstack([_forward(Windows(paths.take(rows)), shapes, rates) for rows in chunks])


def _forward(windows: Windows, shapes: np.ndarray, rates: np.ndarray) -> np.ndarray:
    chances, widths = windows.chances(), rates * windows.width[0]
    count, furthest = chances[0].shape[1], windows.size - 1 + transitions.MARGIN
    starts = (chance[0] / chance[0].sum(axis=-1, keepdims=True) for chance in chances)
    masses = [np.tile(start, (len(shapes), 1, 1)) for start in starts]
    found = np.zeros((len(shapes), count))
    for j, offsets in enumerate(np.diff(windows.first[..., 0], axis=0)):
        order = np.argsort(offsets, kind="stable")
        distinct, firsts = np.unique(offsets[order], return_index=True)
        cells = np.tile(distinct[:, None] + np.arange(-furthest, furthest + 1), (len(shapes), 1))
        shape, width = (x[:, [j]].repeat(distinct.size, axis=0) for x in (shapes, widths))
        narrow = transitions.kernels(shape, cells, width, slopes=False)
        narrow = narrow.reshape(len(shapes), distinct.size, -1)
        kernels = narrow, transitions.widened(narrow)
        for weight, kernel, mass, chance in zip(
            EXTRAPOLATION, kernels, masses, chances, strict=True
        ):
            moves = sliding_window_view(kernel, mass.shape[-1], axis=-1)[:, :, ::-1]
            for group, rows in enumerate(np.split(order, firsts[1:])):
                joint = mass[:, rows] @ moves[:, group].copy()
                joint *= chance[j + 1, rows]
                mass[:, rows] = joint
            total = np.maximum(mass @ np.ones(mass.shape[-1]), 1e-300)
            mass /= total[..., None]
            found += weight * np.log(total)
    return found
