"""The base class: all that fitting, intervals, simulation, planning and reports ask of a model."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from gdt.errors import require
from gdt.lab.models.design_rules import DesignRules
from gdt.lab.models.estimator import Estimator
from gdt.lab.models.parameters import Parametric
from gdt.lab.models.quantiles import Quantiles
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Groups, Schedule
from gdt.lab.models.stress import Link, Stress
from gdt.special import Values


class Model(Parametric):
    """A model of wear. It answers five questions: its `scales`, and the four below.

    All else follows from them, and is the work of its four parts. A model that knows a quicker or
    a safer way holds a subclass of that part.
    """

    @abstractmethod
    def log_likelihood(self, data: Any) -> Values:
        """The log-likelihood of each run of `reduce(sample)`, summed over the last axis."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, blank: Sample, runs: int) -> Sample:
        """Simulated runs over the intervals of `blank`."""

    @abstractmethod
    def information(self, schedule: Schedule) -> np.ndarray:
        """The Fisher information in one unit that follows the whole schedule: (..., p, p)."""

    @abstractmethod
    def failed_by(self, time: Values, threshold: Values) -> Values:
        """The probability that a unit has worn by `threshold` at this time."""

    @property
    def estimator(self) -> Estimator:
        """How its likelihood is maximised."""
        return Estimator(self)

    @property
    def quantiles(self) -> Quantiles:
        """Those of its life and of its wear."""
        return Quantiles(self)

    @property
    def stress(self) -> Stress:
        """How stress acts on it, if a parameter's `Scale` has a link."""
        return Stress(self)

    @property
    def design_rules(self) -> DesignRules:
        """What it needs of a design, and what a search for one may assume."""
        return DesignRules(self)

    @property
    def links(self) -> tuple[Link, ...]:
        """Those of its stresses, with which its own answers turn each level into an x."""
        return self.stress.links

    @property
    def title(self) -> str:
        """What a fit of the model is called."""
        return f"{type(self).__name__} fit"

    @property
    def start_unknown(self) -> bool:
        """Whether the units' common level at time 0 is a parameter, in the field `start`."""
        return False

    def reduce(self, sample: Sample) -> Any:
        """What the likelihood needs of a sample. It must have a length, and be indexed by run."""
        require("data", sample, Sample, "the readings themselves")
        return sample

    def other_starts(self, data: Any, points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Pairs of some runs, and points from which they may reach another peak than `points`."""
        return []

    @np.errstate(all="ignore")
    def total_information(self, groups: Groups) -> np.ndarray:
        """The information in a whole design. Its units are independent, so theirs adds up."""
        return sum(
            np.tensordot(units, self.information(schedule), np.ndim(units))
            for units, schedule in groups
        )  # type: ignore[return-value]

    def quick(self) -> Model:
        """The model with the information that a search uses. Released chapters call this."""
        return self.design_rules.approximate()

    def quantile(self, threshold: float, p: float) -> Values:
        """ξ_p, the time by which a share p of the units has failed."""
        return self.quantiles.life(threshold, p)

    def quantile_gradient(self, threshold: float, p: float, fixed_level: bool = False) -> Values:
        model = self.quantiles.anchored(self) if fixed_level else self
        return model.quantiles.life_gradient(threshold, p)
