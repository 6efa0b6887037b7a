"""The planner's answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gdt.costs import Costs
from gdt.criteria import Criterion
from gdt.design import Design
from gdt.display import Tabular


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Tabular):
    """The best design for a problem; made by `optimal_plan`.

    Attributes
    ----------
    design
        The units and inspection times.
    objective
        The criterion's value φ for this design, under `process` and `resolution`.
    cost
        What the design costs. A whole-number plan, or one at a limit, may leave money unspent.
    case
        The case, 1 to 8, of Theorem 3.4 (periodic) or 4.3 (aperiodic); None where none applies.
    method
        How the design was found, in words.
    numerical
        True where a numerical search found it, and no theorem or bound vouches for it.
    worst_efficiency
        For a `WorstCase` plan, its lowest relative efficiency over the points that were checked.
    process, criterion, costs, schedule, resolution
        The problem, as it was given.
    warnings
        Why the plan should not be run as it stands; usually there are none.
    """

    design: Design
    objective: float
    cost: float
    case: int | None
    method: str
    numerical: bool
    worst_efficiency: float | None
    process: Any
    criterion: Criterion
    costs: Costs
    schedule: str
    resolution: float | None
    warnings: tuple[str, ...] = ()

    def _title(self) -> str:
        kind = "destructive" if self.design.destructive else self.schedule
        return f"{self.criterion.name}-optimal {kind} plan"

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            *self.design._rows(),
            ("objective", f"{self.objective:.4g}"),
            ("cost", f"{self.cost:,.6g} of {self.costs.budget:,.6g}"),
            ("found by", self.method),
        ]
        if self.resolution is not None:
            rows.append(("resolution", f"{self.resolution:g}"))
        if self.worst_efficiency is not None:
            rows.append(("worst efficiency", f"{self.worst_efficiency:.1%}"))
        return rows
