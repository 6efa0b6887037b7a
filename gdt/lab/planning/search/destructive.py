"""The layout of a destructive test, in which each visit to each chamber has its own units."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gdt.costs import Costs
from gdt.design import Design
from gdt.lab.models.schedule import Schedule
from gdt.lab.planning.search.layout import MIDDLE, DesignSpace, Layout, Stage

UNAGED = 2  # units at time 0 where the start is unknown; one could not show their scatter
_TINY_SHARE = 2e-3  # of the units: a group that the search would have emptied if it could


def one_inspection_each(prices: Costs) -> Costs:
    """The prices when a unit pays for one inspection, however many visits there are."""
    return replace(prices, unit=prices.unit + prices.inspection, inspection=0)


@dataclass(frozen=True)
class DestructiveSpace(DesignSpace):
    """The designs in which a reading destroys the unit."""

    unaged: bool  # whether breaking units at time 0 tells anything
    ages_apart: bool  # whether a fifth of the units must be broken by about mid-test
    free_visits: ClassVar[bool] = False

    def _layout_class(self) -> type[Layout]:
        return DestructiveLayout

    def last_stage(self) -> Stage:
        last = super().last_stage()
        return last._replace(share=0.5) if self.ages_apart else last


class DestructiveLayout(Layout):
    """There is a group for each chamber and visit, and then perhaps one for time 0."""

    space: DestructiveSpace

    @property
    def groups(self) -> int:
        return self.chambers * self.visits + self.space.unaged

    @property
    def _groups_in_chamber(self) -> int:
        return self.visits

    def least_units(self, total: float) -> list[np.ndarray]:
        # A tiny group may be useless, or needed to estimate anything.
        floors = [np.ones(self.groups), 1.0 * (self.units > _TINY_SHARE * self.units.sum())]
        if floors[-1].sum() > total - UNAGED:  # there may be too few units to go round
            floors.append(np.zeros(self.groups))
        for floor in floors if self.space.unaged else ():
            floor[-1] = UNAGED
        return list(np.unique(floors, axis=0))

    @property
    def filled(self) -> bool:
        return bool(self.units.min() >= 0 and (self.units[-1] >= UNAGED or not self.space.unaged))

    @cached_property
    def quotas(self) -> list[tuple[np.ndarray, float]]:
        index, space, each, found = np.arange(self.groups), self.space, self.visits, super().quotas
        visit = np.where(index < self.chambers * each, index % each, -1)
        if space.ages_apart:
            early = each // 2 if space.periodic else each - 1  # the last stage has half the time
            found += [((visit >= 0) & (visit < early), MIDDLE), (visit == each - 1, MIDDLE)]
        if space.compromise:
            middle = each - 1 - (self.stages[-1].intervals + 1) // 2
            found += [(visit == middle, MIDDLE), (visit == each - 1, MIDDLE / 2)]
        return found

    def schedule(self, lengths: np.ndarray, levels: np.ndarray) -> Schedule:
        stages = Schedule.ending(np.cumsum(self.counts * lengths, axis=-1), self.counts)
        times = np.tile(stages.intervals()[1], self.chambers)
        ends = np.pad(times, ((0, 0), (0, int(self.space.unaged))))
        which = np.arange(self.groups)[:, None] // self.visits % self.chambers
        stress = levels[:, which][:, :, None] if self.space.stress_ranges else None
        return Schedule.ending(ends[..., None, None], np.ones(1), stress, True)

    def _one_unit(self, ends: np.ndarray, group: int, stress: np.ndarray | None) -> Design:
        return Design.broken_at(units=1, time=ends[group, 0], stress=stress)
