"""The layouts from which the search sets out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gdt.lab.planning.search.layout import MIDDLE, DesignSpace, Layout, Stage
from gdt.lab.planning.search.loss import DesignLoss
from gdt.lab.planning.search.tuning import Tuner

# A loss is a log variance, so a gap of 0.05 is about 5%. Starts are only places to set out from:
# the sizes below decide how soon the search ends, and the tests compare its end with brute force.
ROUGH_GAP = 0.25  # an untuned layout that is this far behind the best is not followed
_TUNED_GAP = 0.05  # the same, once it has been roughly tuned
_ROUGHLY = 1e-4  # the tolerance of that tuning
_KEPT = 0.75  # the share of inspections kept when they fill the time, to make room for a gap
_IN_GAP, _IN_OTHERS = 0.8, 0.2  # shares of the spare time: the gap's, and the other intervals'
_PLACES = 6  # the most places tried for that gap, and the most stages of a steady rise
_RISE = 300  # the last stage's spare time over the first's, in that rise
_FIRST_LEVEL_SHARE = 0.3  # of a stepped compromise's time, before the step to its middle level
_TYPICAL_UNITS = 5  # among which the price of a visit is shared, before their number is known
_MANY, _MOST_CROWDED = 30, 1e4  # the most inspections in a start with many, and in a crowded one
_ON_UNITS = 0.3  # the share of the budget that a crowded start spends on units


def starts(loss: DesignLoss, space: DesignSpace) -> list[list[Layout]]:
    """Sets of layouts, from each of which to descend; the most promising first."""
    simple = loss.stationary and len(space.stress_ranges) < 2 and space.free_visits
    tuners = (Tuner(loss, first, whole=False) for first in _first_layouts(space, loss))
    count = 1 if simple or space.plain else 3
    found = [tuner.scattered(count) for tuner in tuners if tuner.possible]
    if found and space.fewest_levels == 2 and space.free_visits and loss.stationary:
        found.append(_crowded(loss, found[0][0]))
    found = sorted(filter(None, found))
    return [each for each in found if not simple or each[0].loss < found[0][0].loss + ROUGH_GAP]


def starts_beside(loss: DesignLoss, even: Layout) -> list[list[Layout]]:
    """Fewer starts, given the best equal intervals, which are of about the right number."""

    def ranked(layouts: list[Layout]) -> list[Layout]:
        return sorted(Tuner(loss, layout, whole=False).tuned(_ROUGHLY) for layout in layouts)

    near = ranked([even, *_with_gaps(even, loss.stationary)])
    others = ranked([each[0] for each in starts(loss, even.space)])
    if loss.stationary:  # a descent is quick
        return [[layout] for layout in sorted([near[0], *others[:2]])]
    found = sorted([*near[:2], *others[:1]])
    return [[layout] for layout in found if layout.loss < found[0].loss + _TUNED_GAP]


def _with_gaps(even: Layout, stationary: bool) -> Iterator[Layout]:
    """From equal intervals: one long gap at each of several places, or a steady rise."""
    m, step = even.visits, even.limits.min_interval
    if even.duration < (m + 0.5) * step:  # they fill the time, so some must make room
        m = max(int(_KEPT * m), even.limits.min_inspections)
    spare = max(even.duration - m * step, m * step)
    short, long = step + _IN_OTHERS * spare / m, step + _IN_GAP * spare
    for before in np.unique(np.linspace(m - 1, 0, 1 if stationary else _PLACES).round()).tolist():
        stages = Stage(before, short), Stage(1, long), Stage(m - 1 - before, short)
        yield replace(even, stages=tuple(x for x in stages if x.intervals))
    if not stationary:
        counts = np.diff(np.linspace(0, m, min(m, _PLACES) + 1).round())
        weights = np.geomspace(1, _RISE, counts.size)
        lengths = step + spare * weights / (counts @ weights)
        yield replace(even, stages=tuple(map(Stage, counts.tolist(), lengths.tolist())))


def _first_layouts(space: DesignSpace, loss: DesignLoss) -> Iterator[Layout]:
    """One for each number of levels, and each pattern of times, that is worth trying."""
    stresses = space.fewest_levels - 1
    extra = stresses > 1 or (stresses and loss.cases > 1 and not space.compromise)
    for levels in range(stresses + 1, stresses + 2 + bool(extra)):
        for stages in _first_stages(space, levels, loss.stationary):
            first = space.layout(stages, levels)
            further = (first.chambers - 1) * space.limits.chamber
            if first.chambers <= space.max_chambers and further < 1:
                yield first


def _first_stages(space: DesignSpace, levels: int, stationary: bool) -> Iterator[list[Stage]]:
    step = space.limits.min_interval
    if space.stepped:
        stages = [Stage(1, step, level, 1) for level in range(levels)]
        if space.compromise:  # a middle time at the first level, and then the middle level
            stages[:1] = Stage(2, step, 0, 2, _FIRST_LEVEL_SHARE), Stage(1, step, levels, 1, MIDDLE)
        yield stages
        for i, stage in enumerate(stages):  # further inspections gather at one level
            more = stage._replace(intervals=stage.intervals + 2)
            added = [more] if space.periodic else [Stage(2, step, stage.level), stage]
            yield [*stages[:i], *added, *stages[i + 1 :]]
        return
    last, extras = space.last_stage(), (0,) if stationary else (0, 2)
    for extra in extras if space.free_visits else (0, 1, 2):  # no later move could add a visit
        visits = space.limits.min_inspections + space.compromise + extra
        before = [Stage(1, step)] * int(visits - last.intervals)
        yield [last._replace(intervals=visits)] if space.periodic else [*before, last]
    if space.free_visits:
        # Many short intervals can tell more through their scatter than a few through their mean.
        limits = space.limits
        worth = limits.unit / max(limits.inspection + limits.visit / _TYPICAL_UNITS, 1e-300)
        count = int(max(min(worth, limits.most_inspections(levels + 1.0) / 3, _MANY) / 2, 2))
        many = Stage(count, step)
        layout = [Stage(2 * count, step), last] if stationary else [many, *before[:1], last, many]
        yield [last._replace(intervals=2 * count)] if space.periodic else layout


def _crowded(loss: DesignLoss, like: Layout) -> list[Layout]:
    """With the ends of the range, and all the inspections that fit.

    Short intervals show the acceleration through their scatter, even where they hardly wear.
    That makes a second optimum, which no small steps lead to.
    """
    limits, step = like.limits, like.limits.min_interval
    units = max(min(limits.max_units, _ON_UNITS / max(limits.unit, 1e-300)), 3.0)
    more = int(min(limits.most_inspections(units), _MOST_CROWDED) - like.visits) // len(like.stages)
    if more < 1:
        return []
    stages = []
    for stage in like.stages:
        longer = stage._replace(intervals=stage.intervals + more, length=step)
        stages += [longer] if like.space.periodic else [Stage(more, step, stage.level), stage]
    ends = replace(like, stages=tuple(stages), units=np.ones(like.groups), places=np.eye(2, 1, -1))
    return [Tuner(loss, ends, whole=False).tuned(_ROUGHLY)]
