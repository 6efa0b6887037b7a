"""The search over designs of groups, and over times on a grid.

It first lets the groups have any shares of the units, and then makes them whole. In both passes
it moves between layouts that differ by a unit or an inspection, and tunes the most promising.
On a grid it goes on while any layout, with its times free, could beat the best one found.
Its answer is a numerical optimum, not a proved one.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from gdt.design import Design
from gdt.errors import NoOptimumError, say
from gdt.planning.layout import MIDDLE, Kind, Layout, Stage
from gdt.planning.moves import neighbours, rounded
from gdt.planning.score import Score
from gdt.planning.tuning import Tuner, on_time_grid, with_other_levels, with_round_levels

_GAIN = 1e-6  # a smaller improvement is not followed up
_MOST_TUNED = 150  # layouts in one pass


def best_groups(score: Score, kind: Kind, start: Design | None = None) -> Design:
    """The best design found. `start` is the best for a single group with its times free."""
    if start:
        found = [_climb(score, [Layout.of(start, kind)], whole=True)]
    else:
        plain = score.stationary and len(kind.spans) < 2 and not kind.destructive
        tuners = (Tuner(score, first, whole=False) for first in _first_layouts(kind, score))
        starts = [tuner.scattered(1 if plain else 3) for tuner in tuners if tuner.possible]
        if starts and len(kind.spans) == 1 and not kind.destructive and score.stationary:
            starts.append(_crowded(score, starts[0][0]))
        starts = sorted(filter(None, starts))
        close = [each for each in starts if not plain or each[0].score < starts[0][0].score + 0.25]
        found, seen = [], set[object]()
        for shares in sorted(_climb(score, each, whole=False) for each in close):
            hopeful = shares.score < min(found).score + 0.01 if found else shares.score < np.inf
            if hopeful and (whole := list(rounded(shares, shares.units.sum()))):
                found.append(_climb(score, whole, whole=True, seen=seen))
    best = min(found, default=None)
    if best is None or best.score == np.inf:
        cause = "No affordable test has the units, levels and times to estimate the parameters"
        remedy = "raise `budget` or a limit, or lower `min_interval`"
        raise NoOptimumError(say(f"{cause}; {remedy}."))
    best, free = with_round_levels(score, best), best
    # Two levels that had nearly met, at the level of use, have now been forced apart.
    forced = best.score > free.score + 1e-3
    if forced and len(kind.spans) == 1 and not (kind.compromise or kind.stepped):
        best = min(_climb_on_settings(score, start) for start in _beside_use(best))
    best = min(best, on_time_grid(score, Tuner(score, best, whole=True).tuned(1e-13)))
    if score.stationary and not (kind.destructive or kind.compromise):  # short intervals first
        stages = sorted(best.stages, key=lambda stage: (stage.level, stage.length))
        best = replace(best, stages=tuple(stages))
    return best.design()


def _climb_on_settings(score: Score, layout: Layout) -> Layout:
    """Move the units and the round levels in turn, while that gains."""
    best = _climb(score, [layout], whole=True)
    while (moved := with_other_levels(score, best)).score < best.score - _GAIN:
        best = _climb(score, [moved], whole=True)
    return best


def _beside_use(layout: Layout) -> Iterator[Layout]:
    """The layout; and at the settings nearest to use, also with nearly all units at the first."""
    (span,), units = layout.kind.spans, layout.units
    settings = span.settings()
    nearest = settings[np.argsort(np.abs(span.link.scaled(settings)))[: len(layout.places)], None]
    yield from (layout, replace(layout, settings=nearest))
    if not layout.kind.destructive:
        lone = np.where(np.arange(units.size), 1, units.sum() - units.size + 1)
        yield replace(layout, settings=nearest, units=lone)


def _first_layouts(kind: Kind, score: Score) -> Iterator[Layout]:
    """One for each number of levels, and each pattern of times, that is worth trying."""
    stresses = len(kind.spans)
    extra = stresses > 1 or (stresses and score.cases > 1 and not kind.compromise)
    for levels in range(stresses + 1, stresses + 2 + bool(extra)):
        for stages in _first_stages(kind, levels, score.stationary):
            first = Layout(np.inf, kind, np.ones(1), tuple(stages), np.zeros((levels, stresses)))
            further = (first.chambers - 1) * kind.limits.chamber
            if first.chambers <= kind.max_chambers and further < 1:
                yield replace(first, units=np.ones(first.groups))


def _first_stages(kind: Kind, levels: int, stationary: bool) -> Iterator[list[Stage]]:
    step = kind.limits.min_interval
    if kind.stepped:
        stages = [Stage(1, step, level, 1) for level in range(levels)]
        if kind.compromise:  # a middle time at the first level, and then the middle level
            stages[:1] = Stage(2, step, 0, 2, 0.3), Stage(1, step, levels, 1, MIDDLE)
        yield stages
        for i, stage in enumerate(stages):  # further inspections gather at one level
            more = stage._replace(intervals=stage.intervals + 2)
            added = [more] if kind.periodic else [Stage(2, step, stage.level), stage]
            yield [*stages[:i], *added, *stages[i + 1 :]]
        return
    last = Stage(2, step, 0, 2, 0.8) if kind.compromise else Stage(1, step, 0, 1)
    last = last._replace(share=0.5) if kind.ages_apart else last
    for extra in (0, 1, 2) if kind.destructive else (0,) if stationary else (0, 2):
        visits = kind.limits.min_inspections + kind.compromise + extra
        before = [Stage(1, step)] * (visits - last.intervals)
        yield [last._replace(intervals=visits)] if kind.periodic else [*before, last]
    if not kind.destructive:
        # Many short intervals can tell more through their scatter than a few through their mean.
        limits = kind.limits
        worth = limits.unit / max(limits.inspection + limits.visit / 5, 1e-300)
        count = int(max(min(worth, limits.most_inspections(levels + 1.0) / 3, 30) / 2, 2))
        many = Stage(count, step)
        layout = [Stage(2 * count, step), last] if stationary else [many, *before[:1], last, many]
        yield [last._replace(intervals=2 * count)] if kind.periodic else layout


def _crowded(score: Score, like: Layout) -> list[Layout]:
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
        stages += [longer] if like.kind.periodic else [Stage(more, step, stage.level), stage]
    ends = replace(like, stages=tuple(stages), units=np.ones(like.groups), places=np.eye(2, 1, -1))
    return [Tuner(score, ends, whole=False).tuned(1e-4)]


def _climb(
    score: Score, starts: list[Layout], whole: bool, seen: set[object] | None = None
) -> Layout:
    """The best layout that steps to neighbours can reach, apart from those already `seen`."""
    best, waiting = replace(starts[0], score=np.inf), list[Layout]()
    seen = set() if seen is None else seen
    tuners, tuned = [Tuner(score, start, whole) for start in starts], 0
    while tuned < _MOST_TUNED and (tuned == 0 or len(seen) < 4 * _MOST_TUNED):
        for tuner in tuners:
            seen.add(_key(tuner.layout, whole))
            found, tuned = tuner.tuned(1e-9 if whole else 1e-7), tuned + 1
            if found.score < best.score - (_GAIN if found.groups < 4 else 100 * _GAIN):
                seen.add(_key(found, whole))
                heapq.heappush(waiting, found)
                best = min(best, on_time_grid(score, found) if whole else found)
        if not waiting or (now := heapq.heappop(waiting)).score > best.score:
            break
        fresh = {_key(x, whole): x for x in neighbours(now, score.stationary, whole)}
        tuners = [Tuner(score, x, whole) for key, x in fresh.items() if key not in seen]
        tuners = _hopeful(tuners, best.score, wide=whole and bool(now.limits.time_step))
    return best


def _hopeful(tuners: list[Tuner], best: float, wide: bool) -> list[Tuner]:
    """Those worth tuning: the most promising as they stand, and if `wide`, of each size too."""
    ranked = sorted((tuner.rough(), i) for i, tuner in enumerate(tuners))
    near = [tuners[i] for rough, i in ranked if rough < best + 0.25]
    simple = all(x.score.stationary and not x.layout.kind.stepped for x in tuners[:1])
    few = (3 if simple else 6) * (1 + wide)
    sizes = {(x.layout.units.sum(), x.layout.visits): x for x in reversed(near) if wide}
    return list(dict.fromkeys([*near[:few], *sizes.values()]))


def _key(layout: Layout, whole: bool) -> tuple[object, ...]:
    """Layouts with one key tune to the same place."""
    short = 1.01 * layout.limits.min_interval
    runs = groupby(layout.stages, key=lambda stage: (stage.level, stage.length < short or stage))
    stages = [(level, flag is True, sum(x.intervals for x in run)) for (level, flag), run in runs]
    return *stages, len(layout.places), *(layout.units.tolist() if whole else ())
