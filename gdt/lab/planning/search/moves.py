"""The layouts that are one whole-number step from another: a unit, an inspection or a stage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, permutations, product

import numpy as np

from gdt.lab.planning.search.layout import Layout, Stage
from gdt.theorems.constraints import round_down

# Where the order of the intervals matters:
MOST_PLACED = 1000  # inspections
_MOST_STAGES, _MOST_LOOSE = 12, 100  # stages during the search, and in its last tuning

AT_MINIMUM = 1.01  # an interval under this many minimum intervals counts as one of them
_ROOM_TO_SPLIT = 1.5  # minimum intervals, from which one interval is tried as two
_SAME_LENGTH = 0.02  # the relative difference under which two stages are joined
_JUMPS = (0.25, 3, 12, 50, 250)  # a stage's count changes by itself over each, so any size is near


def neighbours(layout: Layout, stationary: bool, whole: bool) -> list[Layout]:
    """With other stages and, if the units are `whole`, with one more, one fewer or one moved."""
    fewest = layout.limits.min_inspections + layout.space.compromise
    most = np.inf if stationary else MOST_PLACED
    return [x for x in _moved(layout, stationary, whole) if fewest <= x.visits <= most]


def _moved(layout: Layout, stationary: bool, whole: bool) -> Iterator[Layout]:
    layout = _merged(layout) if layout.space.free_visits else layout
    for stages in _other_stages(layout, stationary) if layout.space.free_visits else ():
        other = replace(layout, stages=stages)
        yield other
        if whole and abs(other.visits - layout.visits) == 1:  # or let the units pay
            yield from rounded(other, other.affordable)
    if whole:
        one = np.eye(layout.groups)
        for move in [*one, *-one, *(a - b for a, b in permutations(one, 2))]:
            if _allowed(other := replace(layout, units=layout.units + move)):
                yield other
                if move.sum() and layout.space.free_visits:
                    yield from _paid_by_inspections(other, layout.duration)


def _paid_by_inspections(layout: Layout, duration: float) -> Iterator[Layout]:
    """With the inspections that these units can afford, in the same time or at the same pace."""
    units, limits = float(layout.units.sum()), layout.limits
    for offset, pace in (duration, 0.0), (0.0, duration / layout.visits):
        wanted = min(limits.inspections(units, offset, pace), limits.most_inspections(units))
        change = int(round_down(wanted)) - layout.visits
        changes = np.trunc(change * layout.counts / layout.visits)
        changes[layout.counts.argmax()] += change - changes.sum()
        pairs = list(zip(layout.stages, changes.tolist(), strict=True))
        if change and all(stage.intervals + by >= max(stage.fewest, 1) for stage, by in pairs):
            stages = tuple(_resized(stage, by, limits.min_interval)[0] for stage, by in pairs)
            yield replace(layout, stages=stages)


def _resized(stage: Stage, by: float, step: float) -> list[Stage]:
    """With more or fewer intervals in the same time, unless they are at the minimum."""
    count = stage.intervals + by
    kept = (
        stage.length * stage.intervals / max(count, 1) if stage.length > AT_MINIMUM * step else step
    )
    return [stage._replace(intervals=count, length=max(kept, step))] * (count > 0)


def _other_stages(layout: Layout, stationary: bool) -> Iterator[tuple[Stage, ...]]:
    """With more or fewer intervals in a stage, with one moved, or with a new stage."""
    stages, step = layout.stages, layout.limits.min_interval

    def resized(stage: Stage, by: float) -> list[Stage]:
        return _resized(stage, by, step)

    def changed(changes: dict[int, list[Stage]]) -> tuple[Stage, ...]:
        return tuple(new for i, old in enumerate(stages) for new in changes.get(i, [old]))

    for i, stage in enumerate(stages):
        jumps = {max(stage.intervals // part, 1) for part in _JUMPS} | {1}
        for by in sorted({*jumps, *(-jump for jump in jumps)}):
            if stage.intervals + by >= max(stage.fewest, len(stages) == 1):
                yield changed({i: resized(stage, by)})
        alike = sum(other.level == stage.level for other in stages)
        if layout.space.periodic or alike >= (2 if stationary else _MOST_STAGES):
            continue
        short = Stage(1, step, stage.level)
        yield changed({i: [short, stage]})
        if not stationary:
            yield changed({i: [stage, short]})
        if not stationary and not stage.share and (third := stage.intervals // 3):
            after = stage._replace(intervals=third)
            gap = Stage(1, (third + 1) * stage.length, stage.level)
            yield changed({i: [stage._replace(intervals=stage.intervals - 2 * third), gap, after]})
        if not stationary and not stage.share and stage.length > _ROOM_TO_SPLIT * step:
            parts = resized(stage, stage.intervals == 1)[0]
            rest = parts._replace(intervals=parts.intervals - 1)
            # Unequal, since two equal intervals may be a saddle, which no descent leaves.
            one = Stage(1, (parts.length + step) / 2, stage.level)
            yield from (changed({i: [one, rest]}), changed({i: [rest, one]}))
    for i in range(len(stages) - 1) if not stationary else ():
        if stages[i].level == stages[i + 1].level:
            yield changed({i: [stages[i + 1]], i + 1: [stages[i]]})
    for (i, one), (j, other) in product(enumerate(stages[:_MOST_STAGES]), repeat=2):
        spare = one.intervals - one.fewest
        for by in sorted({1, max(spare // 4, 1)}) if i != j and spare > 0 else ():
            yield changed({i: resized(one, -by), j: resized(other, by)})
    if stationary and not (layout.space.periodic or layout.space.compromise):
        yield tuple(_one_long(stages, step))


def _one_long(stages: tuple[Stage, ...], step: float) -> Iterator[Stage]:
    """The same inspections and time at each level, spaced as Theorem 4.1 would have them."""
    for level, run in groupby(stages, key=lambda stage: stage.level):
        counts, lengths = np.transpose([(stage.intervals, stage.length) for stage in run])
        if short := int(counts.sum()) - 1:
            yield Stage(short, step, level)
        yield Stage(1, counts @ lengths - short * step, level, 1)


def _merged(layout: Layout) -> Layout:
    """With neighbouring stages of nearly one length joined."""
    stages = [layout.stages[0]]
    for stage in layout.stages[1:]:
        last, count = stages[-1], stages[-1].intervals + stage.intervals
        free = last.level == stage.level and not (last.fewest or stage.fewest)
        if free and abs(stage.length / last.length - 1) < _SAME_LENGTH:
            time = last.intervals * last.length + stage.intervals * stage.length
            stages[-1] = Stage(count, time / count, stage.level)
        else:
            stages.append(stage)
    return replace(layout, stages=tuple(stages))


def loosened(layout: Layout) -> Layout:
    """The same times, with each interval a stage of its own; of very many, a few together."""
    stages, size = [], np.ceil(layout.visits / _MOST_LOOSE)
    for stage in layout.stages:
        parts = 1 if stage.share else np.ceil(stage.intervals / size)
        counts = np.diff(np.linspace(0, stage.intervals, int(parts) + 1).round())
        stages += [stage._replace(intervals=count) for count in counts.tolist()]
    return replace(layout, stages=tuple(stages))


def rounded(layout: Layout, total: float) -> Iterator[Layout]:
    """With whole units in the same shares, just under and just over this total."""
    most = np.floor(layout.limits.max_units)
    for least, more in product(layout.least_units(total), (0, 1)):
        size = min(max(round_down(total) + more, least.sum(), layout.limits.min_units), most)
        wanted = layout.units * size / layout.units.sum()
        units = np.maximum(np.floor(wanted), least)
        for members, share in layout.quotas:
            lacking = np.ceil(share * size - 1e-9) - units @ members
            units[(wanted * members).argmax()] += max(lacking, 0)
        while (gap := np.sign(size - units.sum())) != 0:
            moves = gap * np.eye(layout.groups)[np.argsort((units - wanted) * gap)]
            kept = [x for x in units + moves if (x >= least).all() and _shared(layout, x, size)]
            if not kept:
                break
            units = kept[0]
        if _allowed(other := replace(layout, units=units)):
            yield other


def _shared(layout: Layout, units: np.ndarray, total: float) -> bool:
    return all(units @ members >= share * total - 1e-9 for members, share in layout.quotas)


def _allowed(layout: Layout) -> bool:
    units, limits = layout.units, layout.limits
    shared = _shared(layout, units, units.sum())
    return shared and layout.filled and limits.min_units <= units.sum() <= limits.max_units
