"""One planning problem: checked once, and then solved as it is or with one thing changed."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from gdt import plan
from gdt.criteria import A_LIFE, VOptimality
from gdt.design import Design
from gdt.errors import (
    NoOptimumError,
    bad,
    positive,
    probability,
    require,
    require_among,
    say,
    whole,
)
from gdt.lab.models.base import Model
from gdt.lab.models.design_rules import Minimum
from gdt.lab.models.gamma.process import as_model
from gdt.lab.models.gauge.gauges import checked_resolution, through_gauge
from gdt.lab.models.special import one_sided
from gdt.lab.planning import dates
from gdt.lab.planning.allowance import Allowance
from gdt.lab.planning.margin import Life
from gdt.lab.planning.search.destructive import DestructiveSpace, one_inspection_each
from gdt.lab.planning.search.layout import DesignSpace, StressRange
from gdt.lab.planning.uncertainty import EitherScatter, OnAverage, WorstCase
from gdt.lab.times import checked_unit
from gdt.theorems.constraints import Constraints, round_down


@dataclass(frozen=True, kw_only=True)
class Problem(plan.Problem):
    """The arguments of `gdt.optimal_plan` and `gdt.plan_test`, which document them.

    They have this one home: every planning function and front passes them on by these names.
    """

    process: Model
    resolution: float | None = None
    uncertainty: OnAverage | WorstCase | EitherScatter | None = None
    stress_range: Any = None
    max_chambers: int | None = None
    destructive: bool | None = None
    compromise: bool = False
    require: float | None = None
    life: VOptimality | None = None
    level: float = 0.95
    time_unit: str | None = None
    begin: Any = None
    unit_from_pilot: bool = False  # and not from the caller, whose sheet then stays as released
    allowance: Allowance | None = None  # no argument: it comes with a pilot's chosen model

    def __post_init__(self) -> None:
        super().__post_init__()
        require("life", self.life, (VOptimality, type(None)), A_LIFE)
        unsure = OnAverage, WorstCase, EitherScatter, type(None)
        require("uncertainty", self.uncertainty, unsure, "gdt.OnAverage or gdt.WorstCase")
        process = as_model(self.process)
        destructive = process.start_unknown if self.destructive is None else self.destructive
        require_among("destructive", destructive, True, False)
        require_among("compromise", self.compromise, True, False)
        if process.start_unknown and not destructive:
            process = process.but(start=None)  # units that survive a reading show their own starts
        probability("level", self.level)
        vars(self).update(time_unit=checked_unit(self.time_unit))
        if self.begin is not None:
            vars(self).update(begin=dates.checked_begin(self.begin, self.time_unit))
        if self.max_chambers is not None:
            whole("max_chambers", self.max_chambers, 1)
        vars(self).update(process=process, destructive=destructive)
        if self.stress_range is not None:
            self.stress_ranges()
        vars(self).update(resolution=checked_resolution(self.resolution))
        if self.life is None and isinstance(self.criterion, VOptimality):
            vars(self).update(life=self.criterion)
        if self.require is not None:
            vars(self).update(require=positive("require", self.require))
            one_sided(self.level)
            if self.life is None:
                raise ValueError(say("`require` is a life; give a `threshold`, as criterion V."))

    @cached_property
    def alternatives(self) -> list[Model]:
        """The planning values: one process, or each that two lives leave open."""
        if isinstance(self.uncertainty, EitherScatter):
            return self.uncertainty.processes(self.process)
        return [self.process]

    @cached_property
    def model(self) -> Model:
        """The process, as the gauge sees it."""
        return through_gauge(self.process, self.resolution)

    @cached_property
    def cases(self) -> tuple[list[Model], np.ndarray | None]:
        """The models that a design is judged under, and their weights; None for the worst."""
        if self.uncertainty is None:
            return [self.model], np.ones(1)
        processes, weights = self.uncertainty.scenarios(self.process)
        return [through_gauge(process, self.resolution) for process in processes], weights

    @property
    def needs(self) -> tuple[Minimum, Minimum]:
        """The fewest units, and the fewest inspections."""
        rules = self.cases[0][0].design_rules
        wanted = self.allowance.inspections if self.allowance else Minimum()
        return rules.fewest_units, max(rules.fewest_inspections, wanted, key=lambda x: x.least)

    @property
    def least_cost(self) -> float:
        """That of the fewest units and inspections."""
        costs, (n, m) = self.prices, (need.least for need in self.needs)
        least = n * (costs.unit + m * costs.inspection) + m * costs.time * self.shortest
        return least + (m * costs.visit + costs.chamber)

    def stress_ranges(self) -> tuple[StressRange, ...]:
        """The range of each stress."""
        links = self.process.links
        if not links and self.stress_range is not None:
            fault = "`stress_range` needs an accelerated process"
            raise ValueError(say(f"{fault}; give an `acceleration`, or a pilot with its `stress`."))
        try:
            ranges = np.array(self.stress_range if links else [], float).reshape(len(links), 2)
        except (TypeError, ValueError):
            each = (
                f"(low, high) for each of {len(links)} stresses"
                if links[1:]
                else "the lowest and the highest level that the test may use"
            )
            if self.stress_range is not None:
                raise bad("stress_range", self.stress_range, each) from None
            fault = "An accelerated plan needs `stress_range`"
            raise ValueError(say(f"{fault}; give {each}.")) from None
        for link, (low, high) in zip(links, ranges.tolist(), strict=True):
            one_oven = low == high and self.process.stress.known
            if not (one_oven or -math.inf < low < high < math.inf):
                fault = f"`stress_range` runs from {low:g} to {high:g}, and a test needs two levels"
                raise ValueError(say(f"{fault}; give a low end, and then a higher one."))
            link.require_possible([low, high], "stress_range")
        return tuple(
            StressRange(link, *ends) for link, ends in zip(links, ranges.tolist(), strict=True)
        )

    def space(self) -> DesignSpace:
        """What the search over groups is to plan."""
        stress_ranges, chambers = self.stress_ranges(), self.max_chambers or math.inf
        if len(stress_ranges) > 2:
            raise ValueError("A plan can have one stress or two; hold the others fixed.")
        if stress_ranges or self.destructive or self.compromise:
            for corner in product(*((span.low, span.high) for span in stress_ranges)):
                sample = Design.from_times(
                    units=1, times=[1], stress=[corner] if stress_ranges else None
                )
                self.cases[0][0].design_rules.require_suited(
                    replace(sample, destructive=bool(self.destructive))
                )
        known = self.process.stress.known
        least = 1 if known else len(stress_ranges) + 1 + self.compromise
        if stress_ranges and chambers < least and (chambers > 1 or self.destructive):
            fault = f"This plan needs {least} levels of stress, and so {least} chambers"
            step = "" if self.destructive else ", or make it 1 for a step-stress plan"
            raise NoOptimumError(say(f"{fault}; raise `max_chambers`{step}."))
        shared: dict[str, Any] = {
            "limits": self.constraints(),
            "stress_ranges": stress_ranges,
            "periodic": self.schedule == "periodic",
            "integer": self.integer,
            "compromise": self.compromise,
            "max_chambers": chambers,
            "one_level": known,
        }
        if not self.destructive:
            return DesignSpace(**shared)
        ages_apart = self.needs[1].apart and not self.compromise
        return DestructiveSpace(**shared, unaged=self.process.start_unknown, ages_apart=ages_apart)

    def constraints(self) -> Constraints:
        """The designs to choose from: affordable, within the limits, and enough for the model."""
        limits = self.affordable(
            one_inspection_each(self.prices) if self.destructive else self.prices
        )
        units, inspections = self.needs
        m, fault = inspections.least, None
        if m > 1 and round_down(limits.most_inspections(1.0)) < m:
            fault = f"{inspections.why}, and {m} inspections cannot be had"
            remedy = "raise `budget` or `max_duration`, or lower `min_interval`"
        elif units.least > 1 and round_down(limits.units(m, m * self.shortest)) < units.least:
            fault = f"{units.why}, and {units.least} units cannot be had"
            remedy = "raise `budget` or `max_units`"
        if fault:
            raise NoOptimumError(say(f"{fault}; {remedy}."))
        return replace(limits, min_units=units.least, min_inspections=m)

    def but(self, *, budget: float | None = None, **changes: Any) -> Problem:
        """The problem with another budget, or other arguments."""
        if budget is not None:
            changes["costs"] = replace(self.prices, budget=budget)
        return replace(self, **changes)

    def by_margin(self) -> Problem:
        """The problem for a test that must be precise enough, whatever two lives leave open."""
        unsure = self.uncertainty
        if not isinstance(unsure, EitherScatter) or unsure.ranges or self.criterion != self.life:
            return self
        return self.but(uncertainty=replace(unsure, by_margin=True))

    def other_schedule(self) -> Problem | None:
        """The rival to set beside its plan. Equal intervals are none, where units are broken."""
        if self.schedule == "periodic":
            return self.but(schedule="aperiodic")
        return None if self.destructive else self.but(schedule="periodic")

    def in_one_chamber(self) -> Problem | None:
        """The problem with its stress stepped up; a destructive test cannot be."""
        return None if self.destructive else self.but(max_chambers=1)

    def dates_of(self, times: Iterable[float]) -> list[date] | None:
        """The date of each time, if the test has a day to begin on."""
        if self.begin is None or self.time_unit is None:
            return None
        return dates.dates_of(times, self.begin, self.time_unit)

    def value(self, design: Design) -> float:
        """The criterion's value φ for a design. From two lives, a variance is the worst case's."""
        if self.alternatives[1:] and self.criterion == self.life and (life := self.life_of(design)):
            return life.standard_error**2
        return self.criterion.value(self.process, design, self.resolution)

    def life_of(self, design: Design) -> Life | None:
        """What a design tells of the lifetime, if there is a threshold."""
        if not self.life:
            return None
        processes = *self.alternatives, *(self.allowance.rivals if self.allowance else ())
        lives = [Life.of(x, self.life, design, self.resolution, self.level) for x in processes]
        widest = max(lives, key=lambda life: life.precision)
        error = widest.standard_error * (lives[0].quantile / widest.quantile)
        return replace(lives[0], standard_error=error)

    def lives_of(self, design: Design) -> list[tuple[Model, Life]]:
        """The same for each of the `alternatives`, beside its model as the gauge sees it."""
        each = [self.but(process=x, uncertainty=None) for x in self.alternatives]
        return [(one.model, life) for one in each if (life := one.life_of(design))]
