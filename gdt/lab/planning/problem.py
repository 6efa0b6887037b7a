"""One planning problem: checked once, and then solved as it is or with one thing changed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from gdt.costs import Costs
from gdt.criteria import A_LIFE, Criterion, VOptimality, require_criterion
from gdt.design import Design
from gdt.errors import (
    NoOptimumError,
    at_least,
    bad,
    positive,
    probability,
    require,
    require_among,
    say,
    whole,
)
from gdt.lab.inference.result import Fit
from gdt.lab.models.base import Minimum, Model
from gdt.lab.models.gauge.gauges import checked_resolution, through_gauge
from gdt.lab.planning.margin import Life
from gdt.lab.planning.search.layout import DesignSpace, StressRange
from gdt.lab.planning.uncertainty import OnAverage, WorstCase
from gdt.lab.readings import Readings
from gdt.theorems.constraints import Constraints, round_down
from gdt.theorems.optimum import schedule_named


def breaks_units(source: Model | Fit) -> bool:
    """Whether a test is destructive by default: its pilot was, or its start is unknown."""
    if isinstance(source, Fit):
        return isinstance(source.data, Readings) and source.data.destructive
    return isinstance(source, Model) and source.start_unknown


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The arguments of `gdt.optimal_plan` and `gdt.plan_test`, which document them."""

    source: Model | Fit
    criterion: Criterion
    costs: Costs | None
    min_interval: float
    schedule: str = "aperiodic"
    integer: bool = True
    max_units: float | None = None
    max_duration: float | None = None
    resolution: float | None = None
    uncertainty: OnAverage | WorstCase | None = None
    life: VOptimality | None = None
    level: float = 0.95
    time_step: float | None = None
    stress_range: Any = None
    max_chambers: int | None = None
    destructive: bool | None = None
    compromise: bool = False

    def __post_init__(self) -> None:
        require("source", self.source, (Model, Fit), "a gdt.GammaProcess or a gdt.fit result")
        require_criterion(self.criterion)
        for name, kind, wanted in [
            ("costs", (Costs,), "a gdt.Costs"),
            ("life", (VOptimality,), A_LIFE),
            ("uncertainty", (OnAverage, WorstCase), "gdt.OnAverage or gdt.WorstCase"),
        ]:
            require(name, getattr(self, name), (*kind, type(None)), wanted)
        if self.destructive is None:
            object.__setattr__(self, "destructive", breaks_units(self.source))
        for name in ("integer", "destructive", "compromise"):
            require_among(name, getattr(self, name), True, False)
        schedule_named(self.schedule)
        probability("level", self.level)
        positive("min_interval", self.min_interval)
        if self.max_units is not None:
            at_least("max_units", self.max_units, 1)
        for name in ("max_duration", "time_step"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))
        if self.time_step and self.time_step < 1e-9 * self.min_interval:
            fault = f"`time_step` is {self.time_step:g}, too fine to matter beside `min_interval`"
            raise ValueError(say(f"{fault}; leave it out."))
        if self.max_chambers is not None:
            whole("max_chambers", self.max_chambers, 1)
        if self.stress_range is not None:
            self.stress_ranges()
        object.__setattr__(self, "resolution", checked_resolution(self.resolution))
        if self.life is None and isinstance(self.criterion, VOptimality):
            object.__setattr__(self, "life", self.criterion)

    @property
    def pilot(self) -> Readings | None:
        """The readings from which the planning values were fitted, if they were."""
        data = self.source.data if isinstance(self.source, Fit) else None
        return data if isinstance(data, Readings) else None

    @property
    def process(self) -> Model:
        """The planning values."""
        process = self.source.process if isinstance(self.source, Fit) else self.source
        # Units that survive a reading show their own starts.
        return (
            process.but(start=None)
            if process.start_unknown and self.destructive is False
            else process
        )

    @cached_property
    def model(self) -> Model:
        """The process, as the gauge sees it."""
        return through_gauge(self.process, self.resolution)

    @cached_property
    def cases(self) -> tuple[list[Model], np.ndarray | None]:
        """The models that a design is judged under, and their weights; None for the worst."""
        if self.uncertainty is None:
            return [self.model], np.ones(1)
        processes, weights = self.uncertainty._scenarios(self.process)
        return [through_gauge(process, self.resolution) for process in processes], weights

    @property
    def needs(self) -> tuple[Minimum, Minimum]:
        """The fewest units, and the fewest inspections."""
        model = self.cases[0][0]
        return model.fewest_units, model.fewest_inspections

    @property
    def prices(self) -> Costs:
        """The costs, for a question that cannot do without them."""
        if self.costs is None:
            raise ValueError("costs is None; give a gdt.Costs.")
        return self.costs

    @property
    def shortest(self) -> float:
        """The least interval that the minimum and any time step allow."""
        step = self.time_step
        return step * math.ceil(self.min_interval / step - 1e-9) if step else self.min_interval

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
            if not -math.inf < low < high < math.inf:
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
                self.cases[0][0].require_suited(replace(sample, destructive=bool(self.destructive)))
        least = len(stress_ranges) + 1 + self.compromise
        if stress_ranges and chambers < least and (chambers > 1 or self.destructive):
            fault = f"This plan needs {least} levels of stress, and so {least} chambers"
            step = "" if self.destructive else ", or make it 1 for a step-stress plan"
            raise NoOptimumError(say(f"{fault}; raise `max_chambers`{step}."))
        return DesignSpace(
            limits=self.constraints(),
            stress_ranges=stress_ranges,
            periodic=self.schedule == "periodic",
            integer=self.integer,
            destructive=bool(self.destructive),
            unaged=self.process.start_unknown,
            ages_apart=bool(self.destructive) and self.needs[1].apart and not self.compromise,
            compromise=self.compromise,
            max_chambers=chambers,
        )

    def constraints(self) -> Constraints:
        """The designs to choose from: affordable, within the limits, and enough for the model."""
        prices, deadline = self.prices, self.max_duration
        if self.destructive:  # a unit pays for one inspection, however many visits there are
            prices = replace(prices, unit=prices.unit + prices.inspection, inspection=0)
        limits = Constraints.checked(prices, self.shortest, self.max_units, deadline)
        limits = replace(limits, time_step=self.time_step)
        limits = replace(limits, max_duration=limits.on_grid(deadline)) if deadline else limits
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

    def value(self, design: Design) -> float:
        """The criterion's value φ for a design."""
        return self.criterion.value(self.process, design, self.resolution)

    def life_of(self, design: Design) -> Life | None:
        """What a design tells of the lifetime, if there is a threshold."""
        return (
            Life.of(self.process, self.life, design, self.resolution, self.level)
            if self.life
            else None
        )
