"""What a model needs of a design, and what a search for one may assume."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from gdt.design import Design
from gdt.lab.models import stress
from gdt.lab.models.schedule import Schedule, ages_seen, require_destructive

if TYPE_CHECKING:
    from gdt.lab.models.base import Model


class Minimum(NamedTuple):
    """The fewest units or inspections from which a model can be estimated, and why."""

    least: int = 1
    why: str = ""
    apart: bool = False  # whether broken units need very different ages to show every parameter

    def check(self, count: float) -> None:
        """Refuse a design with fewer."""
        if count < self.least:
            raise ValueError(f"{self.why}; give {self.least} or more.")


class DesignRules:
    """By default a model needs a reading for each parameter, and a search may assume nothing."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @property
    def stationary(self) -> bool:
        """Whether only the intervals' lengths matter, so that their counts may be fractions."""
        return False

    @property
    def fewest_units(self) -> Minimum:
        """The fewest units in a test."""
        return Minimum()

    @property
    def fewest_inspections(self) -> Minimum:
        """The fewest inspections of each unit."""
        return Minimum()

    @property
    def fewest_readings(self) -> int:
        """The fewest in all: one for each parameter."""
        return len(self.model.scales)

    def require_suited(self, design: Design) -> None:
        """Refuse a design that is of another kind than the model."""
        if self.model.start_unknown:
            require_destructive(design)
        stress.require_suited(self.model.links, design)

    def require_enough(self, design: Design) -> None:
        """Refuse a design whose readings could not be fitted."""
        self.require_suited(design)
        stress.require_levels(
            self.model.links, design.levels, "stress_levels", self.model.stress.known
        )
        self.fewest_units.check(design.units)
        self.fewest_inspections.check(ages_seen(design))

    def cautions(self, schedule: Schedule) -> list[str]:
        """Reasons to distrust the model's information for a schedule."""
        return []

    @property
    def information_is_approximate(self) -> bool:
        """Whether it errs by a few percent, so that a search need not follow every slight gain."""
        return False

    def approximate(self) -> Model:
        """The model, or one that approximates its information for the sake of a long search."""
        return self.model
