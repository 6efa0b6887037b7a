"""The designs that can be afforded: the cost constraint, and the limits of the lab."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gdt.costs import Costs, require_costs
from gdt.design import ROUNDING
from gdt.errors import NoOptimumError, positive, say
from gdt.special import Values

_NO_LIMIT = 1e300  # stands for infinity where it must survive multiplication by a zero price


@dataclass(frozen=True)
class Constraints:
    """Prices as shares of the budget (the paper's C_b = 1), with the limits on a design.

    The first chamber has been paid for.
    """

    unit: float
    inspection: float
    time: float
    min_interval: float
    max_units: float = math.inf
    max_duration: float = math.inf
    min_units: int = 1
    min_inspections: int = 1
    visit: float = 0.0
    chamber: float = 0.0
    time_step: float | None = None

    @classmethod
    def of(cls, costs: Costs, *limits: Any) -> Constraints:
        prices = costs.unit, costs.inspection, costs.time
        whole = replace(cls(*prices, *limits), visit=costs.visit, chamber=costs.chamber)
        return whole.per(max(costs.budget - costs.chamber, 1e-300))

    def per(self, total: float) -> Constraints:
        """With each price as a share of this total."""
        names = "unit", "inspection", "time", "visit", "chamber"
        return replace(self, **{name: getattr(self, name) / total for name in names})

    def with_chambers(self, count: int) -> Constraints:
        """What is left once this many chambers are paid for."""
        return self.per(1 - (count - 1) * self.chamber) if self.chamber else self

    def on_grid(self, time: Values) -> Values:
        """The last time up to this one that is a whole number of any `time_step`."""
        return round_down(time / self.time_step) * self.time_step if self.time_step else time

    @classmethod
    def checked(
        cls,
        costs: Costs,
        min_interval: float,
        max_units: float | None = None,
        max_duration: float | None = None,
    ) -> Constraints:
        """Constraints that allow at least one design, and not an endless one."""
        require_costs(costs)
        step, length = positive("min_interval", min_interval), max_duration or math.inf
        limits = cls.of(costs, step, max_units or math.inf, length)
        least = costs.unit + costs.inspection + costs.time * step + costs.visit + costs.chamber
        if least > costs.budget * (1 + ROUNDING):
            fault = (
                f"One unit inspected once after `min_interval` costs {least:.6g}, over the budget "
                f"of {costs.budget:.6g}; raise `budget`, or lower a cost or `min_interval`."
            )
        elif length < step:
            fault = (
                f"`max_duration` ({length:g}) leaves no time for one interval of {step:g}; "
                "raise `max_duration` or lower `min_interval`."
            )
        elif costs.time == 0 and max_duration is None:
            fault = (
                "The time cost is 0, so nothing limits the length of the test; "
                "give a time cost above 0, or `max_duration`."
            )
        elif costs.unit == costs.inspection == 0 and max_units is None:
            fault = (
                "The unit cost and the inspection cost are 0, so nothing limits the number of "
                "units; give either a cost above 0, or `max_units`."
            )
        elif not limits.countable:
            fault = (
                "The budget buys more than 1e15 units or intervals; lower `budget`, "
                "raise `min_interval`, or give `max_units` and `max_duration`."
            )
        else:
            return limits
        raise NoOptimumError(say(fault))

    @property
    def countable(self) -> bool:
        """Whether floats can count all the units and intervals that this buys."""
        step = self.min_interval
        return self.units(1.0, step) <= 1e15 and self.duration(1.0, 1.0) <= 1e15 * step

    def units(self, inspections: Values, duration: Values) -> Values:
        """The most units that can follow this schedule."""
        left = 1 - self.time * duration - self.visit * inspections
        left = _divide(left, self.unit + self.inspection * inspections)
        return _at_most(left, self.max_units)

    def duration(self, units: Values, inspections: Values) -> Values:
        """The longest test that these units and inspections leave money for."""
        left = 1 - units * (self.unit + self.inspection * inspections) - self.visit * inspections
        return _at_most(_divide(left, self.time), self.max_duration)

    def inspections(self, units: Values, offset: Values, step: Values) -> Values:
        """The largest m that the money allows, in a test that lasts offset + m·step."""
        left = 1 - self.unit * units - self.time * offset
        return _divide(left, self.inspection * units + self.time * step + self.visit)

    def most_inspections(self, units: Values) -> Values:
        """The largest m for these units, with every interval at the minimum."""
        step = self.min_interval
        return _at_most(self.inspections(units, 0.0, step), self.max_duration / step)


def _at_most(amount: Values, limit: float) -> Values:
    return amount if limit == math.inf else np.minimum(amount, limit)


def _divide(money: Values, price: Values) -> Values:
    """How much of something the money buys; a free thing has no limit unless money is short."""
    if (price if isinstance(price, float) else price.min(initial=1)) > 0:
        return money / price
    free = np.where(money >= -ROUNDING, _NO_LIMIT, -_NO_LIMIT)
    return np.where(price > 0, money / np.where(price > 0, price, 1.0), free)[()]


def round_down(count: Values) -> Values:
    """Round down, but not for a shortfall that floating point alone has made."""
    return np.floor(count + np.minimum(np.abs(count) * ROUNDING, 1e-3))
