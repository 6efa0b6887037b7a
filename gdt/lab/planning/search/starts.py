"""The layouts from which the search sets out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gdt.lab.planning.search.layout import MIDDLE, DesignSpace, Layout, Stage
from gdt.lab.planning.search.loss import DesignLoss
from gdt.lab.planning.search.tuning import Tuner


def starts(loss: DesignLoss, space: DesignSpace) -> list[list[Layout]]:
    """Sets of layouts, from each of which to descend; the most promising first."""
    simple = loss.stationary and len(space.stress_ranges) < 2 and not space.destructive
    tuners = (Tuner(loss, first, whole=False) for first in _first_layouts(space, loss))
    count = 1 if simple or space.plain else 3
    found = [tuner.scattered(count) for tuner in tuners if tuner.possible]
    if found and len(space.stress_ranges) == 1 and not space.destructive and loss.stationary:
        found.append(_crowded(loss, found[0][0]))
    found = sorted(filter(None, found))
    return [each for each in found if not simple or each[0].loss < found[0][0].loss + 0.25]


def starts_beside(loss: DesignLoss, even: Layout) -> list[list[Layout]]:
    """Fewer starts, given the best equal intervals, which are of about the right number."""

    def ranked(layouts: list[Layout]) -> list[Layout]:
        return sorted(Tuner(loss, layout, whole=False).tuned(1e-4) for layout in layouts)

    near = ranked([even, *_with_gaps(even, loss.stationary)])
    others = ranked([each[0] for each in starts(loss, even.space)])
    if loss.stationary:  # a descent is quick
        return [[layout] for layout in sorted([near[0], *others[:2]])]
    found = sorted([*near[:2], *others[:1]])
    return [[layout] for layout in found if layout.loss < found[0].loss + 0.05]


def _with_gaps(even: Layout, stationary: bool) -> Iterator[Layout]:
    """From equal intervals: one long gap at each of several places, or a steady rise."""
    m, step = even.visits, even.limits.min_interval
    if even.duration < (m + 0.5) * step:  # they fill the time, so some must make room
        m = max(int(0.75 * m), even.limits.min_inspections)
    spare = max(even.duration - m * step, m * step)
    short, long = step + 0.2 * spare / m, step + 0.8 * spare
    for before in np.unique(np.linspace(m - 1, 0, 1 if stationary else 6).round()).tolist():
        stages = Stage(before, short), Stage(1, long), Stage(m - 1 - before, short)
        yield replace(even, stages=tuple(x for x in stages if x.intervals))
    if not stationary:
        counts = np.diff(np.linspace(0, m, min(m, 6) + 1).round())
        weights = np.geomspace(1, 300, counts.size)
        lengths = step + spare * weights / (counts @ weights)
        yield replace(even, stages=tuple(map(Stage, counts.tolist(), lengths.tolist())))


def _first_layouts(space: DesignSpace, loss: DesignLoss) -> Iterator[Layout]:
    """One for each number of levels, and each pattern of times, that is worth trying."""
    stresses = len(space.stress_ranges)
    extra = stresses > 1 or (stresses and loss.cases > 1 and not space.compromise)
    for levels in range(stresses + 1, stresses + 2 + bool(extra)):
        for stages in _first_stages(space, levels, loss.stationary):
            first = Layout(np.inf, space, np.ones(1), tuple(stages), np.zeros((levels, stresses)))
            further = (first.chambers - 1) * space.limits.chamber
            if first.chambers <= space.max_chambers and further < 1:
                yield replace(first, units=np.ones(first.groups))


def _first_stages(space: DesignSpace, levels: int, stationary: bool) -> Iterator[list[Stage]]:
    step = space.limits.min_interval
    if space.stepped:
        stages = [Stage(1, step, level, 1) for level in range(levels)]
        if space.compromise:  # a middle time at the first level, and then the middle level
            stages[:1] = Stage(2, step, 0, 2, 0.3), Stage(1, step, levels, 1, MIDDLE)
        yield stages
        for i, stage in enumerate(stages):  # further inspections gather at one level
            more = stage._replace(intervals=stage.intervals + 2)
            added = [more] if space.periodic else [Stage(2, step, stage.level), stage]
            yield [*stages[:i], *added, *stages[i + 1 :]]
        return
    last = Stage(2, step, 0, 2, 0.8) if space.compromise else Stage(1, step, 0, 1)
    last = last._replace(share=0.5) if space.ages_apart else last
    for extra in (0, 1, 2) if space.destructive else (0,) if stationary else (0, 2):
        visits = space.limits.min_inspections + space.compromise + extra
        before = [Stage(1, step)] * int(visits - last.intervals)
        yield [last._replace(intervals=visits)] if space.periodic else [*before, last]
    if not space.destructive:
        # Many short intervals can tell more through their scatter than a few through their mean.
        limits = space.limits
        worth = limits.unit / max(limits.inspection + limits.visit / 5, 1e-300)
        count = int(max(min(worth, limits.most_inspections(levels + 1.0) / 3, 30) / 2, 2))
        many = Stage(count, step)
        layout = [Stage(2 * count, step), last] if stationary else [many, *before[:1], last, many]
        yield [last._replace(intervals=2 * count)] if space.periodic else layout


def _crowded(loss: DesignLoss, like: Layout) -> list[Layout]:
    """With the ends of the range, and all the inspections that fit.

    Short intervals show the acceleration through their scatter, even where they hardly wear.
    That makes a second optimum, which no small steps lead to.
    """
    limits, step = like.limits, like.limits.min_interval
    units = max(min(limits.max_units, 0.3 / max(limits.unit, 1e-300)), 3.0)
    more = int(min(limits.most_inspections(units), 1e4) - like.visits) // len(like.stages)
    if more < 1:
        return []
    stages = []
    for stage in like.stages:
        longer = stage._replace(intervals=stage.intervals + more, length=step)
        stages += [longer] if like.space.periodic else [Stage(more, step, stage.level), stage]
    ends = replace(like, stages=tuple(stages), units=np.ones(like.groups), places=np.eye(2, 1, -1))
    return [Tuner(loss, ends, whole=False).tuned(1e-4)]
