"""The layouts that are one whole-number step from another: a unit, an inspection or a stage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, permutations, product

import numpy as np

from gdt.planning.layout import UNAGED, Layout, Stage
from gdt.planning.search import MOST_PLACED
from gdt.theorems.constraints import round_down

_MOST_STAGES = 8  # where the order of the intervals matters


def neighbours(layout: Layout, stationary: bool, whole: bool) -> Iterator[Layout]:
    """With other stages and, if the units are `whole`, with one more, one fewer or one moved."""
    duration, limits = layout.counts @ layout.lengths, layout.limits
    for stages in () if layout.kind.destructive else _other_stages(layout, stationary):
        other = replace(layout, stages=stages)
        fewest = limits.min_inspections + layout.kind.compromise
        if other.visits < fewest or (other.visits > MOST_PLACED and not stationary):
            continue
        yield other
        if whole:  # or keep the duration, and let the units pay
            yield from rounded(other, limits.units(float(other.visits), duration))
    if whole:
        one = np.eye(layout.groups)
        for move in [*one, *-one, *(a - b for a, b in permutations(one, 2))]:
            if _allowed(other := replace(layout, units=layout.units + move)):
                yield other
                if move.sum() and stationary and not layout.kind.destructive:
                    yield from _same_duration(other, duration)


def _same_duration(layout: Layout, duration: float) -> Iterator[Layout]:
    """With the inspections that these units leave money for, if that is two or more away."""
    units, limits, stages = float(layout.units.sum()), layout.limits, list(layout.stages)
    wanted = min(limits.inspections(units, duration, 0), limits.most_inspections(units))
    i, change = layout.counts.argmax(), int(round_down(wanted)) - layout.visits
    if abs(change) > 1 and stages[i].intervals + change >= max(stages[i].fewest, 3):
        stages[i] = _resized(stages[i], change, limits.min_interval)[0]
        yield replace(layout, stages=tuple(stages))


def _resized(stage: Stage, by: int, step: float) -> list[Stage]:
    """With more or fewer intervals in the same time, unless they are at the minimum."""
    count = stage.intervals + by
    kept = stage.length * stage.intervals / max(count, 1) if stage.length > 1.01 * step else step
    return [stage._replace(intervals=count, length=max(kept, step))] * (count > 0)


def _other_stages(layout: Layout, stationary: bool) -> Iterator[tuple[Stage, ...]]:
    """With more or fewer intervals in a stage, with one moved, or with a new stage."""
    stages, step = layout.stages, layout.limits.min_interval

    def resized(stage: Stage, by: int) -> list[Stage]:
        return _resized(stage, by, step)

    def changed(changes: dict[int, list[Stage]]) -> tuple[Stage, ...]:
        return tuple(new for i, old in enumerate(stages) for new in changes.get(i, [old]))

    for i, stage in enumerate(stages):
        jump = max(stage.intervals // 3, 1)
        for by in sorted({1, -1, jump, -jump}):
            if stage.intervals + by >= max(stage.fewest, len(stages) == 1):
                yield changed({i: resized(stage, by)})
        alike = sum(other.level == stage.level for other in stages)
        if layout.kind.periodic or alike >= (2 if stationary else _MOST_STAGES):
            continue
        short = Stage(1, step, stage.level)
        yield changed({i: [short, stage]})
        if not stationary:
            yield changed({i: [stage, short]})
        if not stationary and not stage.share and stage.length > 1.5 * step:
            parts = resized(stage, stage.intervals == 1)[0]
            rest = parts._replace(intervals=parts.intervals - 1)
            yield changed({i: [Stage(1, parts.length, stage.level), rest]})
    for (i, one), (j, other) in product(enumerate(stages[:_MOST_STAGES]), repeat=2):
        spare = one.intervals - one.fewest
        for by in sorted({1, max(spare // 4, 1)}) if i != j and spare > 0 else ():
            yield changed({i: resized(one, -by), j: resized(other, by)})
    if stationary and not (layout.kind.periodic or layout.kind.compromise):
        yield tuple(_one_long(stages, step))


def _one_long(stages: tuple[Stage, ...], step: float) -> Iterator[Stage]:
    """The same inspections and time at each level, spaced as Theorem 4.1 would have them."""
    for level, run in groupby(stages, key=lambda stage: stage.level):
        counts, lengths = np.transpose([(stage.intervals, stage.length) for stage in run])
        if short := int(counts.sum()) - 1:
            yield Stage(short, step, level)
        yield Stage(1, counts @ lengths - short * step, level, 1)


def rounded(layout: Layout, total: float) -> Iterator[Layout]:
    """With whole units in the same shares, just under and just over this total."""
    floors = [np.ones(layout.groups)]
    if layout.kind.destructive:  # a tiny group may be useless, or needed to estimate anything
        floors.append(1.0 * (layout.units > 2e-3 * layout.units.sum()))
    for floor in floors if layout.kind.unaged else ():
        floor[-1] = UNAGED
    most = np.floor(layout.limits.max_units)
    for least, more in product(np.unique(floors, axis=0), (0, 1)):
        size = min(max(round_down(total) + more, least.sum(), layout.limits.min_units), most)
        wanted = layout.units * size / layout.units.sum()
        units = np.maximum(np.floor(wanted), least)
        for members, share in layout.quotas():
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
    return all(units @ members >= share * total - 1e-9 for members, share in layout.quotas())


def _allowed(layout: Layout) -> bool:
    units, limits = layout.units, layout.limits
    shared = _shared(layout, units, units.sum())
    filled = units.min() >= (0 if layout.kind.destructive else 1)
    filled = filled and (units[-1] >= UNAGED or not layout.kind.unaged)
    return shared and filled and limits.min_units <= units.sum() <= limits.max_units
