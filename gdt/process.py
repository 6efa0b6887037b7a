"""The gamma process, in the parametrisation of Tung and Chen (Section 2)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import update_wrapper
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from gdt import errors
from gdt.lifetime import Lifetime
from gdt.special import Values

Seed = int | np.random.Generator | np.random.SeedSequence | None


class Process(ABC):
    """What a criterion and a sensitivity table ask of a model of wear, the paper's or another."""

    @property
    @abstractmethod
    def values(self) -> dict[str, Values]:
        """The parameters, by name."""

    @abstractmethod
    def is_positive(self, name: str) -> bool:
        """Whether this parameter cannot be negative."""

    @abstractmethod
    def quantile_gradient(self, threshold: float, p: float, fixed_level: bool = False) -> Values:
        """The paper's h: the derivative of the life ξ_p in the parameters. See `VOptimality`."""

    @property
    def parameters(self) -> tuple[float, ...]:
        """The parameters' values, in the order of every information and covariance matrix."""
        return tuple(self.values.values())

    @property
    def extends_the_paper(self) -> bool:
        """Whether it is more than the paper's model, or another."""
        return True

    def but(self, **values: Any) -> Self:
        """A process like this one, with these values."""
        return replace(self, **values)  # type: ignore[type-var]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GammaProcess(Process):
    """Wear Z(t) with independent gamma increments: shape α·t, mean e^γ·t.

    Parameters
    ----------
    alpha
        Shape gained in one unit of time. The larger it is, the smoother the paths.
    gamma
        Logarithm of the mean wear in one unit of time.
    power, unit_spread, noise, acceleration, link, use, stress_on, start, acceleration_known
        Beyond the paper. Any of them makes it an `ExtendedGammaProcess`, which describes them.

    Examples
    --------
    >>> process = GammaProcess(alpha=0.065, gamma=-0.77)
    >>> print(f"{process.mean(100):.1f}")
    46.3
    """

    alpha: float
    gamma: float

    # Beyond the paper: all None here. See "The door to the lab", below.
    power: float | None = None
    unit_spread: float | None = None
    noise: float | None = None
    acceleration: Any = None
    link: Any = None
    use: Any = None
    stress_on: str | None = None
    start: Any = None
    acceleration_known: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", errors.positive("alpha", self.alpha))
        object.__setattr__(self, "gamma", errors.finite("gamma", self.gamma))
        # Past these limits, e^γ or α² would overflow.
        if abs(self.gamma) > 300:
            raise errors.bad("gamma", self.gamma, "the logarithm of the mean wear per unit of time")
        if not 1e-100 < self.alpha < 1e100:
            wanted = "it in another unit of time, to bring it in range"
            raise errors.bad("alpha", self.alpha, wanted)

    @classmethod
    def from_shape_rate(
        cls, *, shape: float, rate: float, power: float | None = None
    ) -> GammaProcess:
        """The process with Z(t) ~ Gamma(shape·t, rate), for which γ = log(shape/rate)."""
        gamma = math.log(errors.positive("shape", shape)) - math.log(errors.positive("rate", rate))
        return cls(alpha=shape, gamma=gamma, power=power)

    @property
    def rate(self) -> Values:
        """The rate β = α·e^(−γ) of every increment's gamma distribution."""
        return self.alpha * math.exp(-self.gamma)

    def clock(self, t: ArrayLike) -> Values:
        """Time as the wear feels it: t, or t^b on a curved path."""
        times = errors.numbers("t", t)
        if not (times >= 0).all():
            raise ValueError("t holds a negative or missing time; give times from 0 on.")
        return times

    def mean(self, t: ArrayLike) -> Values:
        """Mean wear at time t."""
        return math.exp(self.gamma) * self.clock(t)

    def variance(self, t: ArrayLike) -> Values:
        """Variance of the wear at time t."""
        return self.mean(t) / self.rate

    def lifetime(self, threshold: float) -> Lifetime:
        """Distribution of the time at which the wear first reaches the amount `threshold`."""
        return Lifetime(self, threshold)

    def min_interval(self, *, resolution: float, probability: float) -> float:
        """The Δt with P(Z(Δt) > resolution) = probability: the paper's rule, with a and b.

        On a curved path it holds for the first interval only.
        """
        life = self.lifetime(errors.positive("resolution", resolution))
        return float(life.ppf(errors.probability("probability", probability)))

    # Simulation

    def sample_paths(self, times: ArrayLike, *, units: int, seed: Seed = None) -> np.ndarray:
        """Simulated wear of each unit (rows) at each of `times` (columns)."""
        if not errors.at_least("units", units, 1).is_integer():
            raise ValueError(f"units is {units:g}; give a whole number.")
        return np.exp(self.sample_log_increments(times, size=int(units), seed=seed)).cumsum(axis=1)

    def sample_log_increments(
        self, times: ArrayLike, *, size: int | tuple[int, ...], seed: Seed = None
    ) -> np.ndarray:
        """Logarithms of simulated increments up to each of `times`, in shape size + (m,).

        An increment of small shape underflows to 0, but its logarithm does not.
        """
        ends = errors.checked_times(times)
        units = tuple(errors.whole("size", count, 0) for count in np.array(size, object, ndmin=1))
        errors.require_size(errors.finite("size", math.prod(units)) * ends.size, "readings", 10**9)
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise errors.bad("seed", seed, "a whole number from 0, or a NumPy generator") from None
        return self._log_increments(rng, ends, units)

    def _log_increments(
        self, rng: np.random.Generator, times: np.ndarray, units: tuple[int, ...]
    ) -> np.ndarray:
        shapes = self.alpha * np.diff(times, prepend=0)
        return log_gamma_draws(rng, shapes, (*units, times.size)) - math.log(self.rate)

    # What `Process` asks

    @property
    def values(self) -> dict[str, Values]:
        return {"alpha": self.alpha, "gamma": self.gamma}

    def is_positive(self, name: str) -> bool:
        return name == "alpha"

    def quantile_gradient(self, threshold: float, p: float, fixed_level: bool = False) -> Values:
        return self.lifetime(threshold).quantile_gradient(p)

    @property
    def extends_the_paper(self) -> bool:
        return False

    # The door to the lab. A reader of the paper can stop here.

    def __new__(cls, *_: Any, **given: Any) -> Any:
        beyond = any(given[name] is not None for name in given.keys() - {"alpha", "gamma"})
        return object.__new__(lab().extended(cls) if beyond or cls is not GammaProcess else cls)

    def acceleration_factor(self, level: ArrayLike) -> float:
        """A: how many times sooner the mean wear is reached at this level (one for each stress)."""
        return lab().as_model(self).acceleration_factor(level)

    def at_stress(self, level: ArrayLike) -> GammaProcess:
        """The process of a unit that is held at this level, with no acceleration left in it."""
        return lab().as_model(self).at_stress(level)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """The lab's other methods, such as `to_dict`, serve the paper's process too."""
            if name.startswith("_") or type(self) is not GammaProcess:
                return object.__getattribute__(self, name)
            return getattr(lab().as_model(self), name)

    @property
    def arguments(self) -> dict[str, Any]:
        """Those that would make this process again.

        :meta private:
        """
        found = {each.name: getattr(self, each.name) for each in fields(GammaProcess)}
        return {name: value for name, value in found.items() if value is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GammaProcess) and self.arguments == other.arguments

    def __hash__(self) -> int:
        return hash(tuple(self.arguments.items()))

    def __repr__(self) -> str:
        return f"GammaProcess({', '.join(f'{k}={x!r}' for k, x in self.arguments.items())})"


# So that help() and editors show the fields as the arguments.
update_wrapper(GammaProcess.__new__, GammaProcess.__init__, assigned=())


def lab() -> Any:
    """The lab's side of the door, for a process, a design or a gauge that the paper lacks."""
    return import_module("gdt.lab.models.door")


def log_gamma_draws(rng: np.random.Generator, shapes: Values, size: tuple[int, ...]) -> np.ndarray:
    """Logarithms of Gamma(shape, 1) variables, which do not underflow for small shapes."""
    # Gamma(k) is Gamma(k + 1)·U^(1/k), and −log U is exponential.
    logs = np.log(rng.standard_gamma(shapes + 1, size))
    return logs - rng.standard_exponential(size) / shapes


def is_the_papers(process: Process) -> TypeGuard[GammaProcess]:
    """Whether all the paper's theorems hold for this process."""
    return not process.extends_the_paper


def require_process(process: object) -> None:
    """Refuse anything but a process; a fit is the usual mistake."""
    errors.require("process", process, Process, "a gdt.GammaProcess, like fit.process")
