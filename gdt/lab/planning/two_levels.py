"""A quick search for two constant levels of one stress, where the objective has a closed form.

Theorem 4.1 settles the spacing, and time takes the money that is left. That leaves five whole
numbers. Coarse grids cover them all, and ever finer ones follow their best points. The answer is
a numerical optimum, not a proved one.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gdt.criteria import Criterion
from gdt.design import Design
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess, is_the_papers_at_each_level
from gdt.special import Values, q
from gdt.theorems.constraints import Constraints, round_down
from gdt.theorems.optimum import NUMERICAL, Optimum

_THREE, _FIVE = np.arange(-1.0, 2), np.arange(-2.0, 3)  # a grid's offsets, in strides
_REACH = np.array([2, 1, 1, 2, 1])  # the furthest offset of each number


class Grids(NamedTuple):
    """Designs, along five axes: the grid, the low level, the high level, the split and the size."""

    low: Values  # a place in the list of settings
    high: Values
    high_units: Values
    units: Values
    inspections: Values


def best_two_levels(
    model: Model, criterion: Criterion, limits: Constraints, periodic: bool, settings: np.ndarray
) -> Optimum | None:
    """The best design at two of these settings; None where the general search is needed."""
    if limits.time_step or limits.chamber >= 1 or not is_the_papers_at_each_level(model):
        return None
    if settings[0] < model.links[0].use < settings[-1]:
        return None
    search = _Search(model, criterion, limits.with_chambers(2), periodic, settings)
    return search.run() if search.most_units >= 2 else None


class _Search:
    def __init__(
        self,
        process: ExtendedGammaProcess,
        criterion: Criterion,
        limits: Constraints,
        periodic: bool,
        settings: np.ndarray,
    ) -> None:
        self.limits, self.periodic, self.settings = limits, periodic, settings
        self.step, self.clock = self.limits.min_interval, process.stress_on == "clock"
        self.most_units = round_down(self.limits.units(1.0, self.step))
        self.x = process.links[0].scaled(self.settings)
        log_factors = np.clip(process.acceleration[0] * self.x, -200, 200)
        self.alpha, self.alphas = process.alpha, process.alpha * np.exp(log_factors * self.clock)
        self.q_short = q(self.alphas * self.step)
        contrasts = criterion.contrasts(process)
        self.contrasts = None if contrasts is None else contrasts * [process.alpha, 1, 1]

    def stages(self, at: Grids, spent: Values = 1.0) -> tuple[Values, Values, Values]:
        """How many intervals are at the minimum, how many are free, and the length of those."""
        free = at.inspections if self.periodic else 1
        spare = self.limits.duration(at.units, at.inspections) - at.inspections * self.step
        return at.inspections - free, free, self.step + spent * np.maximum(spare, 0) / free

    @np.errstate(all="ignore")
    def loss(self, at: Grids, spent: Values = 1.0) -> np.ndarray:
        """φ, if this share of the spare time is spent.

        It comes from eliminating c from Σ n(S·uuᵀ + K·vvᵀ), as in the chapter on accelerated tests.
        """
        short, free, length = self.stages(at, spent)

        def information(level: Values, units: Values) -> tuple[Values, Values]:
            alpha, duration = self.alphas[level], short * self.step + free * length
            scatter = short * self.q_short[level] + free * q(alpha * length)
            return units * scatter, units * (alpha * duration)

        s_low, k_low = information(at.low, at.units - at.high_units)
        s_high, k_high = information(at.high, at.high_units)
        shape, mean, x = s_low + s_high, k_low + k_high, self.x[at.low]
        s_share, k_share, gap = self.clock * s_high / shape, k_high / mean, self.x[at.high] - x
        squares = (s_low * s_share + k_low * k_share) * gap**2
        total = self.alpha**2 / (shape * mean * squares) if self.contrasts is None else 0.0
        for u, v, w in () if self.contrasts is None else self.contrasts:
            lever = (self.clock * u + v) * x - w + gap * (u * s_share + v * k_share)
            total = total + u * u / shape + v * v / mean + lever * lever / squares
        return np.where((gap > 0) & (total > 0), total, np.inf)

    def allowed(self, low: Values, high: Values, split: Values, n: Values, m: Values) -> Grids:
        """The nearest whole designs that can be afforded."""
        top, n = self.settings.size - 1, _round(n, 2, self.most_units)
        m = _round(m, 1, round_down(self.limits.most_inspections(n)))
        low, high = _round(low, 0, top - 1).astype(int), _round(high, 1, top).astype(int)
        return Grids(low, high, _round(split, 1, n - 1), n, m)

    def best(self, grids: Grids) -> tuple[np.ndarray, np.ndarray]:
        """The least loss in each grid, and a row of its five numbers."""
        loss = self.loss(grids)
        first = loss.reshape(len(loss), -1).argmin(axis=1)
        at = np.array([np.arange(len(loss)), *np.unravel_index(first, loss.shape[1:])])
        return loss[*at], np.transpose([x[*(at.T % x.shape).T] for x in grids])

    def coarse(self) -> Grids:
        """A grid for each of several numbers of inspections, which have their own best levels."""
        often, low, high, split, size = np.ix_(
            [0, 0.18, 0.36, 0.54, 0.72, 0.9],
            [0, 0.2, 0.4, 0.6, 0.8],
            [0.3, 0.65, 1],
            [0.03, 0.15, 0.55],
            [0.3, 0.47, 0.64, 0.8, 0.97],
        )
        top, m = self.settings.size - 1, np.rint(self.limits.most_inspections(2.0) ** often)
        most = replace(self.limits, max_units=np.inf).units(m, m * self.step)
        n = _round(size * most, 2, self.most_units)
        return self.allowed(low * top, high * top, split * n, n, m)

    def around(self, centres: np.ndarray, strides: np.ndarray) -> Grids:
        """A grid about each centre. Of n and m, the larger pays for a change in the other."""
        at, by = (Grids(*x.T[..., None, None, None, None]) for x in (centres, strides))
        low, high, split, size = np.ix_(_FIVE, _THREE, _THREE, np.arange(15))
        near, far, limits = _THREE[size // 5], _FIVE[size % 5], self.limits
        duration, many = limits.duration(at.units, at.inspections), at.units > at.inspections
        n = np.maximum(at.units + near * by.units, 2)
        m = np.maximum(at.inspections + near * by.inspections, 1)
        n, m = (
            np.where(many, limits.units(m, duration) + far * by.units, n),
            np.where(many, m, limits.inspections(n, duration, 0) + far * by.inspections),
        )
        split = at.high_units * _round(n, 2, self.most_units) / at.units + split * by.high_units
        return self.allowed(at.low + low * by.low, at.high + high * by.high, split, n, m)

    def run(self) -> Optimum | None:
        loss, centres = self.best(self.coarse())
        sizes = np.hstack([np.full((len(loss), 2), self.settings.size), centres[:, 2:]])
        strides, margin = np.ceil(sizes * [0.06, 0.15, 0.4, 0.08, 0.3]), 0.5
        rows = np.flatnonzero(loss < np.inf)
        while (rows := rows[loss[rows] <= loss.min() * (1 + margin)]).size:
            found, points = self.best(self.around(centres[rows], by := strides[rows]))
            gained = found < loss[rows] * (1 - 1e-12)
            at_edge = gained[:, None] & (np.abs(points - centres[rows]) >= by * _REACH)
            loss[rows[gained]], centres[rows[gained]] = found[gained], points[gained]
            strides[rows] = np.where(at_edge, by, np.ceil(by / 2))
            rows, margin = rows[gained | (by > 1).any(axis=1)], max(margin / 2, 0.02)
        best = self.allowed(*centres[loss.argmin()])
        # Where waiting does harm, money should be left over, and time cannot simply take it.
        shorter = self.loss(best, np.array([0.999, 0.5, 0.1, 0.01, 0]))
        if (least := float(loss.min())) == np.inf or shorter.min() < least:
            return None
        return Optimum(self.design(best), least, NUMERICAL)

    def design(self, at: Grids) -> Design:
        short, free, length = self.stages(at)
        end = min(short * self.step + free * length, self.limits.max_duration)
        groups = (at.units - at.high_units, at.low), (at.high_units, at.high)
        return Design.from_groups(
            Design.from_stages(n, [(short, short * self.step), (free, end)], self.settings[level])
            for n, level in groups
        )


def _round(x: Values, least: Values, most: Values) -> Values:
    return np.maximum(np.minimum(np.rint(x), most), least)
