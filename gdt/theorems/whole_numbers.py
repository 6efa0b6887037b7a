"""The exact optimum in whole units and inspections, by branch and bound.

No design in a box n₁ ≤ n ≤ n₂, m₁ ≤ m ≤ m₂ can beat n₂ units inspected m₂ times for as long as
(n₁, m₁) could afford, because within a given time more inspections never do harm (Theorems 3.3
and 4.2). A box whose bound is no better than a design in hand is dropped; the rest are split.
The duration stays continuous, and is the best one for (n, m), which may leave money unspent.
With a time step, designs have the best duration on that grid, and bounds keep a continuous one.
Of designs that tie, the one with the fewest units wins, and then the one with fewest inspections.
"""

from __future__ import annotations

import numpy as np

from gdt.errors import NoOptimumError, say
from gdt.theorems.cases import Candidate
from gdt.theorems.constraints import Constraints, round_down
from gdt.theorems.duration import Durations

_BATCH = 20_000  # boxes at a time, which bounds the memory
_FEW = 5000  # designs that are quicker to try than to bound
_FIRST = 40  # the first boxes along n, and along m
_MOST_BOXES = 50_000_000
_TIE = 1e-13


def integer_optimum(durations: Durations) -> Candidate:
    """The whole-number design with the least loss."""
    limits, step = durations.limits, durations.limits.min_interval
    n0, m0 = float(limits.min_units), float(limits.min_inspections)
    most = round_down(np.array([limits.units(m0, m0 * step), limits.most_inspections(n0)]))
    everything = np.array([[n0], [max(most[0], n0)], [m0], [max(most[1], m0)]])
    waiting = [_split(_split(everything, np.array([True]), _FIRST), np.array([False]), _FIRST)]
    best, visited = Candidate(np.inf, n0, m0, m0 * step), 0
    while waiting:
        n1, n2, m1, m2 = waiting.pop()
        n2 = np.minimum(n2, round_down(limits.units(m1, m1 * step)))
        m2 = np.minimum(m2, round_down(limits.most_inspections(n1)))
        n1, n2, m1, m2 = boxes = np.array([n1, n2, m1, m2])[:, (n1 <= n2) & (m1 <= m2)]
        if n1.size == 0:
            continue
        visited += n1.size
        if visited > _MOST_BOXES:
            cause = "The plan has too many units and inspections for an exact search"
            raise NoOptimumError(say(f"{cause}; give `max_units`, or in Python integer=False."))

        # The design at one corner of each box, and then the box's bound.
        longest = limits.duration(n1, m1)
        if not durations.objective.monotone:
            # A test too short for m₂ inspections is no better than itself carried on until it is
            # long enough for them, which overshoots by at most one of its intervals.
            longest = np.maximum(longest, m2 * step * (1 + (m1 < m2) / m1))
        lengths, on_grid = np.append(limits.duration(n1, m2), longest), [True, False]
        loss, duration = durations.best(np.tile(m2, 2), lengths, np.repeat(on_grid, n1.size))
        corner, bound = loss.reshape(2, -1) / [n1, n2]
        best = _better(best, corner, n1, m2, duration)

        earlier = (n1 < best.units) | ((n1 == best.units) & (m1 < best.inspections))
        sizes = (n2 - n1 + 1) * (m2 - m1 + 1)
        alive = (bound < best.loss * np.where(earlier, 1 + _TIE, 1 - _TIE)) & (sizes > 1)
        if sizes[alive].sum() > _FEW:
            # Split on whichever of n and m leaves the bound the looser.
            by_units = (n2 / n1) ** 2 >= corner / bound
            by_units = (by_units & (n1 < n2)) | (m1 == m2)
            parts = _split(boxes[:, alive], by_units[alive], max(800 // alive.sum(), 4))
            waiting += np.array_split(parts, 1 + parts.shape[1] // _BATCH, axis=1)
        elif alive.any():
            n, m = _designs_in(boxes[:, alive], limits)
            loss, duration = durations.best(m, limits.duration(n, m))
            best = _better(best, loss / n, n, m, duration)
    return best


def _better(
    best: Candidate, loss: np.ndarray, n: np.ndarray, m: np.ndarray, duration: np.ndarray
) -> Candidate:
    """The best of these designs and the one in hand."""
    least = min(best.loss, float(loss.min()))
    rivals = [best[1:4]] if best.loss <= least * (1 + _TIE) else []
    level = np.flatnonzero(loss <= least * (1 + _TIE))
    for at in level[np.lexsort((m[level], n[level]))[:1]]:
        rivals.append((n[at], m[at], duration[at]))
    return Candidate(least, *min(rivals))


def _designs_in(boxes: np.ndarray, limits: Constraints) -> tuple[np.ndarray, np.ndarray]:
    """Every affordable (n, m) in the boxes."""
    n1, n2, m1, m2 = boxes.astype(np.int64)
    sizes = (n2 - n1 + 1) * (m2 - m1 + 1)
    box = np.repeat(np.arange(sizes.size), sizes)
    row, column = np.divmod(np.arange(box.size) - (sizes.cumsum() - sizes)[box], (m2 - m1 + 1)[box])
    n, m = (n1[box] + row).astype(float), (m1[box] + column).astype(float)
    affordable = m <= round_down(limits.most_inspections(n))
    return n[affordable], m[affordable]


def _split(boxes: np.ndarray, by_units: np.ndarray, parts: int) -> np.ndarray:
    """Cut each box (a column n₁, n₂, m₁, m₂) along n or m, in geometric steps."""
    low, high = np.where(by_units, boxes[:2], boxes[2:])
    shares = np.arange(parts + 1)[:, None] / parts
    edges = np.clip(np.rint(low * ((high + 1) / low) ** shares), low, high + 1)
    edges[-1] = high + 1
    first, last = edges[:-1], edges[1:] - 1
    pieces = [
        np.where(by_units, first, boxes[0]),
        np.where(by_units, last, boxes[1]),
        np.where(by_units, boxes[2], first),
        np.where(by_units, boxes[3], last),
    ]
    return np.array(pieces)[:, first <= last]
