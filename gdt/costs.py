"""What a test costs."""

from __future__ import annotations

from dataclasses import dataclass, field

from gdt.design import Design, require_design
from gdt.errors import at_least, positive, require


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Prices and budget, in any one currency. A test costs C_it·n + C_mea·n·m + C_op·T.

    Parameters
    ----------
    unit
        C_it, the price of one test unit.
    inspection
        C_mea, the price of inspecting one unit once.
    time
        C_op, the price of running the whole test for one unit of time.
    budget
        C_b, the most that the test may cost.
    visit
        The price of each time at which units are read, however many they are. Time 0 is free.
    chamber
        The price of each chamber: one for each level of a constant stress, or one in all.

    Examples
    --------
    >>> costs = Costs(unit=100, inspection=2, time=0.5, budget=2000)
    >>> costs.of(Design.periodic(units=12, inspections=5, duration=250))
    1445.0
    """

    unit: float
    inspection: float
    time: float
    budget: float = 1.0
    visit: float = field(default=0.0, repr=False)
    chamber: float = field(default=0.0, repr=False)

    def __post_init__(self) -> None:
        for name in ("unit", "inspection", "time", "visit", "chamber"):
            object.__setattr__(self, name, at_least(f"The {name} cost", getattr(self, name), 0))
        object.__setattr__(self, "budget", positive("budget", self.budget))

    def by_item(self, design: Design) -> dict[str, float]:
        """What the design spends on `units`, `inspections`, `time`, and any other priced item."""
        require_design(design)
        items = {
            "units": self.unit * design.units,
            "inspections": sum(self.inspection * g.units * g.inspections for g in design.groups),
            "time": self.time * design.duration,
        }
        if self.visit:
            items["visits"] = self.visit * design.visits
        if self.chamber:
            items["chambers"] = self.chamber * design.chambers
        return items

    def of(self, design: Design) -> float:
        """The design's total cost."""
        return sum(self.by_item(design).values())


def require_costs(costs: object) -> None:
    """Refuse anything but prices."""
    require("costs", costs, Costs, "a gdt.Costs")
