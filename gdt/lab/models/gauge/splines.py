"""Bicubic splines through several tables on one grid, which a search reads millions of times."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# From four neighbouring B-splines to the coefficients of 1, t, t² and t³ between two knots.
_TO_POWERS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Splines:
    """They pass through `tables` (tables × rows × columns), and are level at the edges."""

    def __init__(self, tables: np.ndarray) -> None:
        self.rows, self.columns = tables.shape[1:]
        down, across = _pieces(self.rows), _pieces(self.columns)
        pieces = np.einsum("api,tij,bqj->abtpq", down, tables, across, optimize=True)
        self.pieces = pieces.reshape(-1, len(tables), 16)

    def __call__(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """Each table's value, along a new first axis, at these fractional rows and columns."""
        (i, down), (j, across) = _located(row, self.rows), _located(column, self.columns)
        powers = np.einsum("...p,...q->...pq", down, across)
        pieces = self.pieces.take(i * (self.columns - 1) + j, axis=0)
        return np.einsum("...tk,...k->t...", pieces, powers.reshape(*powers.shape[:-2], 16))


def _pieces(size: int) -> np.ndarray:
    """From values at the knots to each interval's polynomial: intervals × powers × knots."""
    mirrored = np.pad(np.eye(size), ((1, 1), (0, 0)), mode="reflect")
    at_knots = (mirrored[:-2] + 4 * mirrored[1:-1] + mirrored[2:]) / 6
    weights = sliding_window_view(mirrored @ np.linalg.inv(at_knots), 4, axis=0)
    return _TO_POWERS @ weights.swapaxes(1, 2)


def _located(place: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The interval that holds each place, or the nearest, and the powers of how far along it is."""
    place = np.fmin(np.fmax(place, 0), size - 1)
    knot = np.minimum(place.astype(int), size - 2)
    powers = np.ones((*place.shape, 4))
    powers[..., 1] = t = place - knot
    powers[..., 2], powers[..., 3] = t * t, t * t * t
    return knot, powers
