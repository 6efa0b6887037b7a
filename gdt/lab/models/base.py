"""The seam: all that fitting, intervals, simulation, planning and reports may ask of a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from gdt.design import Design
from gdt.errors import require
from gdt.lab.models import stress
from gdt.lab.models.maximum import Maximum, maximise
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Groups, Intervals, Schedule
from gdt.special import Values, bisect, invert


class Scale(NamedTuple):
    """How a parameter ranges. Searches and averages work on it or, if `logged`, its logarithm."""

    logged: bool = False
    positive: bool = False
    may_be_zero: bool = False  # then the likelihood is even in it, and a search ignores its sign
    unit: float = 1.0  # for one that is not logged: a size that makes it about 1
    log_of: str | None = None  # for a parameter that is itself a logarithm: of what, in words
    link: stress.Link | None = None  # for a coefficient c in log A = Σ c·x: the link that gives x
    multiplied_by: str | None = None  # a positive parameter, if the data show only their product
    of_gauge: bool = False  # whether it describes the readings alone, so that it needs no range

    def place(self, value: Values) -> Values:
        """Where a value lies on the scale."""
        return np.log(value) if self.logged else value / self.unit

    def value(self, place: Values) -> Values:
        """The value at a place on the scale."""
        if self.logged:
            return np.exp(place)
        return self.unit * (np.abs(place) if self.may_be_zero else place)


POSITIVE, LOG = Scale(positive=True), Scale(logged=True, positive=True)


class Minimum(NamedTuple):
    """The fewest units or inspections from which a model can be estimated, and why."""

    least: int = 1
    why: str = ""
    apart: bool = False  # whether broken units need very different ages to show every parameter

    def check(self, count: float) -> None:
        """Refuse a design with fewer."""
        if count < self.least:
            raise ValueError(f"{self.why}; give {self.least} or more.")


class Model(ABC):
    """A model of wear: a frozen dataclass with a field for each parameter.

    It answers the five abstract questions. All else here follows from them, and may be overridden
    by something quicker. `at` makes a batch of models, whose parameters are arrays with a last
    axis of length 1, so answers written in NumPy serve one model and a batch alike.
    """

    @property
    @abstractmethod
    def scales(self) -> dict[str, Scale]:
        """The parameters' names and scales, in the order of every matrix."""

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

    # What a search may take for granted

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
        return len(self.scales)

    @property
    def links(self) -> tuple[stress.Link, ...]:
        """A link for each stress that accelerates the wear."""
        return tuple(self.coefficients.values())

    @property
    def coefficients(self) -> dict[str, stress.Link]:
        """The same links, by the name of each one's coefficient."""
        return {name: scale.link for name, scale in self.scales.items() if scale.link}

    @property
    def start_unknown(self) -> bool:
        """Whether the units' common level at time 0 is a parameter, in the field `start`."""
        return False

    def require_suited(self, design: Design) -> None:
        """Refuse a design that is of another kind than the model."""
        stress.require_suited(self.links, design)

    def require_enough(self, design: Design) -> None:
        """Refuse a design whose readings could not be fitted."""
        self.require_suited(design)
        stress.require_levels(self.links, design._levels, "stress_levels")
        self.fewest_units.check(design.units)
        self.fewest_inspections.check(design.visits if design.destructive else design.inspections)

    def cautions(self, schedule: Schedule) -> list[str]:
        """Reasons to distrust this model's information for a schedule."""
        return []

    def quick(self) -> Model:
        """This model, or one that approximates its information for the sake of a long search."""
        return self

    # Parameters

    @property
    def title(self) -> str:
        """What a fit of the model is called."""
        return f"{type(self).__name__} fit"

    def to_dict(self) -> dict[str, Any]:
        """The parameters and the form of the model, ready for JSON."""
        return dict(zip(self.scales, self.parameters, strict=True))

    @property
    def parameters(self) -> tuple[float, ...]:
        """The parameters' values, in the order of every information and covariance matrix."""
        return tuple(map(self._value, self.scales))

    def require_parameter(self, name: str) -> None:
        """Refuse a name that cannot be given a range of values."""
        if name not in self.scales:
            choices = ", ".join(self.scales)
            raise ValueError(f"{name} is no parameter of the process; choose from {choices}.")

    def _value(self, name: str) -> Values:
        return getattr(self, name)

    def _as_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        return values

    @property
    def _single(self) -> bool:
        return np.ndim(self.parameters[0]) == 0

    def point(self) -> np.ndarray:
        """The parameters on their scales."""
        return np.array([x.place(self._value(name)) for name, x in self.scales.items()], float)

    def jacobian(self) -> np.ndarray:
        """The derivative of each parameter in its scale."""
        return np.array([self._value(n) if x.logged else x.unit for n, x in self.scales.items()])

    def at(self, points: np.ndarray) -> Self:
        """A batch of models like this one, at these points (..., p). They are not checked."""
        scales = enumerate(self.scales.items())
        return self._unchecked({name: x.value(points[..., i : i + 1]) for i, (name, x) in scales})

    def _unchecked(self, values: dict[str, Values]) -> Self:
        batch = object.__new__(type(self))
        vars(batch).update(vars(self), **self._as_fields(values))
        return batch

    def moved_to(self, point: np.ndarray) -> Self:
        """One model like this one, at this point."""
        places = zip(self.scales.items(), point, strict=True)
        return self.but(**{name: float(scale.value(place)) for (name, scale), place in places})

    def but(self, **values: Any) -> Self:
        """One model like this one, with these values."""
        return replace(self, **self._as_fields(values))  # type: ignore[type-var]

    # Estimation

    def reduce(self, sample: Sample) -> Any:
        """What the likelihood needs of a sample. It must have a length, and be indexed by run."""
        require("data", sample, Sample, "the readings themselves")
        return sample

    def estimate(self, data: Any) -> np.ndarray:
        """The maximum-likelihood point of each run; a row of NaN where there is none."""
        return self.multistart(data, np.tile(self.point(), (len(data), 1))).maximum

    def multistart(self, data: Any, start: np.ndarray) -> Maximum:
        """The highest maximum of each run, from its own start or from the `other_starts`."""
        best = self.maximise_from(data, start)
        for runs, other in self.other_starts(data, best.point):
            found = self.maximise_from(data[runs], other)
            found.loglik[~found.converged] = -np.inf
            best = best.or_higher(runs, found)
        return best

    def other_starts(self, data: Any, points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Pairs of some runs, and points from which they may reach another peak than `points`."""
        return []

    def maximise_from(self, data: Any, start: np.ndarray) -> Maximum:
        """Search for each run's maximum, from its own start."""

        def loglik(points: np.ndarray, runs: np.ndarray) -> np.ndarray:
            return self.at(points).log_likelihood(data if runs.size == len(data) else data[runs])

        return self.search(loglik, start, 1e-10)

    def search(self, loglik: Any, start: np.ndarray, tolerance: float) -> Maximum:
        """Maximise a height made from this model's likelihood, as closely as that allows."""
        # A profile needs only the height, which may level off long before a search would end.
        return maximise(loglik, start, tolerance, plateau=1e-6 if tolerance > 1e-9 else 0.0)

    @property
    def effort(self) -> int:
        """How many times fewer runs than usual a batch of simulations should hold."""
        return 1

    @property
    def accuracy(self) -> float:
        """The share of an interval's width to which its limits are worth finding."""
        return 1e-8

    def covariance(self, sample: Any, data: Any) -> np.ndarray:
        """That of the estimates from a sample, which reduces to `data`."""
        return invert(self.total_information(sample._groups()))[0]

    def replicates(self, data: Any, name: str) -> Values:
        """How many independent readings each run's estimate of this quantity rests on."""
        return data.unit.size

    @np.errstate(all="ignore")
    def total_information(self, groups: Groups) -> np.ndarray:
        """The information in a whole design. Its units are independent, so theirs adds up."""
        return sum(
            np.tensordot(units, self.information(schedule), np.ndim(units))
            for units, schedule in groups
        )  # type: ignore[return-value]

    # Lifetime

    def anchored(self, at: Any) -> Self:
        """This model, with thresholds measured from the start of `at`, wherever its own may be."""
        return self

    def quantile(self, threshold: float, p: float) -> Values:
        """ξ_p, the time by which a share p of the units has failed."""
        return np.exp(bisect(lambda x: self.failed_by(np.exp(x), threshold) < p, -100, 100))

    def quantile_gradient(self, threshold: float, p: float) -> np.ndarray:
        """The derivative of ξ_p in the parameters."""
        point, life, step = self.point(), self.quantile(threshold, p), 1e-7

        def rise(shift: Values, delay: float) -> Values:
            up = self.at(point + shift).failed_by(life * np.exp(delay), threshold)
            down = self.at(point - shift).failed_by(life * np.exp(-delay), threshold)
            return ndtri(up) - ndtri(down)  # nearly linear, however narrow the distribution

        rises = [rise(shift, 0.0) for shift in step * np.eye(point.size)]
        return -life * np.concatenate(rises) / rise(0.0, step) / self.jacobian()

    @property
    def pace(self) -> str:
        """The parameter that makes every life longer or shorter; by default, the first."""
        return next(iter(self.scales))

    def with_quantile(self, time: float, threshold: float, p: float) -> Self:
        """This batch of models, each with its `pace` changed so that ξ_p is the given time."""
        scale = self.scales[self.pace]

        def moved(place: Values) -> Any:
            return self._unchecked({self.pace: scale.value(place)})

        def early(place: Values) -> Values:
            return moved(place).failed_by(time, threshold) > p

        centre = scale.place(self._value(self.pace))
        at_first = early(centre - 20)
        return moved(bisect(lambda place: early(place) == at_first, centre - 20, centre + 20))

    def wear_quantile(self, time: Values, p: float) -> Values:
        """The wear that a share p of the units is under at each time."""
        return np.exp(bisect(lambda x: self.failed_by(time, np.exp(x)) > 1 - p, -100, 100))

    def typical_wear(self, time: Values) -> tuple[str, Values]:
        """A central path to draw and to judge a test's length by, and its name."""
        return "median", self.wear_quantile(time, 0.5)

    # Under stress, which these take to speed up the clock. Override them if it acts otherwise.

    @property
    def stress_place(self) -> str | None:
        """What stress acts on, if `gdt.fit` takes that as `stress_on`. A sheet then records it."""
        return None

    def _log_factor(self, levels: np.ndarray | None) -> Values:
        """log A at these levels."""
        if levels is None:
            return 0.0
        pairs = enumerate(self.coefficients.items())
        return sum((self._value(c) * link.scaled(levels[..., i]) for i, (c, link) in pairs), 0.0)

    def _felt(self, rows: Intervals) -> tuple[Values, Values]:
        """When each interval begins and ends, as the unit feels time."""
        return stress.exposure(rows, np.exp(self._log_factor(rows.stress)))

    def quantile_at(self, levels: np.ndarray, threshold: float, p: float) -> Values:
        """ξ_p for units that are held at these levels."""
        return self.quantile(threshold, p) / np.exp(self._log_factor(levels))

    def wear_under(self, schedule: Schedule) -> tuple[str, Values]:
        """The typical wear at the end of each stage of a schedule, and its name."""
        return self.typical_wear(self._felt(schedule)[1])

    def share_failed(self, sample: Sample, threshold: float) -> float:
        """The share of a sample's units that should have failed by its end."""
        if sample.stress is None and not sample.destructive:
            return float(self.failed_by(sample.end.max(), threshold))
        ages = np.maximum.reduceat(self._felt(sample)[1], sample.first)  # at each last reading
        return float(self.failed_by(ages, threshold).mean())


def require_model(process: object) -> None:
    """Refuse anything but a model; a fit is the usual mistake."""
    require("process", process, Model, "a gdt.GammaProcess, like fit.process")
