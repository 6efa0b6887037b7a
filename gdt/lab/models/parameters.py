"""A model's named parameters, and the scales on which searches and averages move them."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from gdt.lab.models.stress import Link
from gdt.process import Process
from gdt.special import Values


class Scale(NamedTuple):
    """How a parameter ranges. Searches and averages work on it or, if `logged`, its logarithm."""

    logged: bool = False
    positive: bool = False
    may_be_zero: bool = False  # then the likelihood is even in it, and a search ignores its sign
    unit: float = 1.0  # for one that is not logged: a size that makes it about 1
    log_of: str | None = None  # for a parameter that is itself a logarithm: of what, in words
    link: Link | None = None  # for a coefficient c in log A = Σ c·x: the link that gives x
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


class Parametric(Process):
    """A frozen dataclass with a field for each parameter. A point has each on its `Scale`."""

    @property
    @abstractmethod
    def scales(self) -> dict[str, Scale]:
        """The parameters' names and scales, in the order of every matrix."""

    @property
    def values(self) -> dict[str, Values]:
        return {name: getattr(self, name) for name in self.scales}

    def is_positive(self, name: str) -> bool:
        return self.scales[name].positive

    def to_dict(self) -> dict[str, Any]:
        """The parameters and the form of the model, ready for JSON."""
        return self.values

    def require_parameter(self, name: str) -> None:
        """Refuse a name that cannot be given a range of values."""
        if name not in self.scales:
            choices = ", ".join(self.scales)
            raise ValueError(f"{name} is no parameter of the process; choose from {choices}.")

    def point(self) -> np.ndarray:
        """The parameters on their scales."""
        pairs = zip(self.scales.values(), self.parameters, strict=True)
        return np.array([scale.place(value) for scale, value in pairs], float)

    def jacobian(self) -> np.ndarray:
        """The derivative of each parameter in its entry of the point."""
        pairs = zip(self.scales.values(), self.parameters, strict=True)
        return np.array([value if scale.logged else scale.unit for scale, value in pairs])

    def moved_to(self, point: np.ndarray) -> Self:
        """One model like this one, at this point."""
        places = zip(self.scales.items(), point, strict=True)
        return self.but(**{name: float(scale.value(place)) for (name, scale), place in places})

    def at(self, points: np.ndarray) -> Self:
        """A batch of models like this one, at these points (..., p).

        Its parameters are arrays with a last axis of length 1, so answers that are written in
        NumPy serve one model and a batch alike.
        """
        scales = enumerate(self.scales.items())
        return self.unchecked(**{name: x.value(points[..., i : i + 1]) for i, (name, x) in scales})

    def unchecked(self, **values: Any) -> Self:
        """As `but`, with values that may be arrays, or out of range."""
        batch = object.__new__(type(self))
        vars(batch).update(vars(self), **values)
        return batch
