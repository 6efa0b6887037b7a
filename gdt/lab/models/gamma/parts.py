"""The gamma process's parameters, and how its parts set each increment's shape and mean."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from gdt import errors
from gdt.errors import bad, say
from gdt.lab.models import stress
from gdt.lab.models.base import LOG, POSITIVE, Model, Scale
from gdt.lab.models.gamma import curve, spread
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Intervals
from gdt.special import LARGEST_SQUARED, Values


@dataclass(frozen=True, kw_only=True, repr=False)
class Parts(Model):
    """The fields of `GammaProcess`, which documents them."""

    alpha: float
    gamma: float
    power: float | None = None
    unit_spread: float | None = None
    noise: float | None = None
    acceleration: Any = None
    link: Any = None
    use: Any = None
    stress_on: str | None = None
    start: Any = None
    # The first size of each parameter that has a unit. It stays as the parameter moves.
    _sizes: dict[str, float] = field(default_factory=dict, compare=False)
    _anchor: float | None = field(default=None, compare=False)  # see `anchored`

    def __post_init__(self) -> None:
        self._set(alpha=errors.positive("alpha", self.alpha))
        self._set(gamma=errors.finite("gamma", self.gamma))
        if self.power is not None:
            self._set(power=errors.positive("power", self.power))
        if self.unit_spread is not None:
            self._set(unit_spread=errors.finite("unit_spread", self.unit_spread))
            if not 0 <= self.unit_spread <= spread.MOST:
                raise bad("unit_spread", self.unit_spread, "0 to 10 (20% is 0.2)")
        if self.noise is not None:
            self._set(noise=errors.at_least("noise", self.noise, 0))
            if self.noise > LARGEST_SQUARED:
                raise bad("noise", self.noise, "the standard deviation of a reading's error")
        if abs(self.gamma) > 300:
            raise bad("gamma", self.gamma, "the logarithm of the mean wear per unit of time")
        if not 1e-100 < self.alpha < 1e100:
            raise bad("alpha", self.alpha, "it in another unit of time, to bring it in range")
        if any(x is not None for x in (self.acceleration, self.link, self.use, self.stress_on)):
            self._check_stress()
        if self.start is not None:
            self._check_start()

    def _set(self, **values: Any) -> None:
        vars(self).update(values)

    def _check_stress(self) -> None:
        slopes = tuple(errors.finite("acceleration", c) for c in stress.listed(self.acceleration))
        if not slopes:
            raise ValueError(say("`link`, `use` and `stress_on` need an `acceleration`; give it."))
        link, use = zip(*stress.checked_links(self.link, self.use, len(slopes)), strict=True)
        if self.stress_on is not None:
            errors.require_among("stress_on", self.stress_on, *stress.PLACES)
        self._set(acceleration=slopes, link=link, use=use, stress_on=self.stress_on or "clock")
        self._set(_sizes={name: abs(c) or 1.0 for name, c in self._slopes.items()} | self._sizes)

    def _check_start(self) -> None:
        if not self.noise:
            cause = "With no scatter at time 0, one broken unit shows the start exactly"
            raise ValueError(say(f"{cause}; give that scatter as `noise`, or a known `start`."))
        self._set(start=0.0 if self.start == "estimate" else errors.finite("start", self.start))
        self._set(_sizes={"start": self.noise} | self._sizes)

    def _fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Parts)}

    def _given(self) -> dict[str, Any]:
        return {name: x for name, x in self._fields().items() if x is not None and name[0] != "_"}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={x!r}' for k, x in self._given().items())})"

    def to_dict(self) -> dict[str, Any]:
        values = {k: list(x) if isinstance(x, tuple) else x for k, x in self._given().items()}
        return {**values, "path": "linear" if self.power is None else "power"}

    @property
    def title(self) -> str:
        parts = {
            f"{self.to_dict()['path']} path": True,
            f"stress on the {self.stress_on}": self.acceleration,
            "units may differ": self.unit_spread is not None,
            "noisy gauge": self.noise is not None,
        }
        return ", ".join(["Gamma process fit", *(words for words, used in parts.items() if used)])

    # The parameters

    @property
    def scales(self) -> dict[str, Scale]:
        found = {"alpha": LOG, "gamma": Scale(log_of="the rate of wear")}
        if self.power is not None:
            found["power"] = POSITIVE
        factor = None if self.power is None else "power"
        for name, link in self.coefficients.items():
            found[name] = Scale(unit=self._sizes[name], link=link, multiplied_by=factor)
        if self._differs:
            found["unit_spread"] = Scale(positive=True, may_be_zero=True)
        if self.start is not None:
            found["start"] = Scale(unit=self._sizes["start"], of_gauge=True)
        return found

    @property
    def _slopes(self) -> dict[str, Values]:
        """Each stress's coefficient c, by its name among the parameters."""
        slopes = self.acceleration or []
        if len(slopes) == 1:
            return {"acceleration": slopes[0]}
        return {f"acceleration_{i}": c for i, c in enumerate(slopes, 1)}

    def require_parameter(self, name: str) -> None:
        if name in ("power", "unit_spread") and getattr(self, name) is None:
            fault = f"{name} has a range but the process has none"
            raise ValueError(say(f"{fault}; give it a `{name}`."))
        if name != "unit_spread":  # a spread of 0 has no scale, but may have a range
            super().require_parameter(name)

    def _value(self, name: str) -> Values:
        return self._slopes[name] if name.startswith("acceleration") else getattr(self, name)

    def _as_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        whole = values.get("acceleration", 0.0)  # a list or None replaces them all
        slopes = {} if whole is None or isinstance(whole, list | tuple) else self._slopes
        rest = {name: value for name, value in values.items() if name not in slopes}
        gathered = tuple(values.get(name, c) for name, c in slopes.items())
        return {"acceleration": gathered, **rest} if slopes else rest

    @property
    def _differs(self) -> bool:
        return isinstance(self.unit_spread, np.ndarray) or bool(self.unit_spread)

    @property
    def coefficients(self) -> dict[str, stress.Link]:
        links = map(stress.Link, self.link or (), self.use or ())
        return dict(zip(self._slopes, links, strict=True))

    @property
    def stress_place(self) -> str | None:
        return self.stress_on

    @property
    def start_unknown(self) -> bool:
        return self.start is not None

    def anchored(self, at: Any) -> Self:
        return self._unchecked({"_anchor": at.start})

    @property
    def rate(self) -> Values:
        """The rate β = α·e^(−γ) of every increment's gamma distribution, in use."""
        return self.alpha * (math.exp if isinstance(self.gamma, float) else np.exp)(-self.gamma)

    # Increments

    def _felt(self, rows: Intervals) -> tuple[Values, Values]:
        return super()._felt(rows) if self.stress_on == "clock" else (rows.begin, rows.end)

    def _log_size(self, rows: Intervals) -> Values:
        """The logarithm of what multiplies each increment."""
        return self._log_gain(rows) if self.stress_on == "size" else 0.0

    def _log_gain(self, rows: Intervals) -> Values:
        """log A^b, which is what a constant stress adds to the log of the mean wear."""
        return self._log_factor(rows.stress) * (1.0 if self.power is None else self.power)

    def _rates(self, rows: Intervals) -> Values:
        """The rate of each increment, or of all."""
        return self.rate * np.exp(-self._log_size(rows)) if self.stress_on == "size" else self.rate

    def _increments(self, rows: Intervals) -> tuple[Values, Values]:
        """The shape and the log mean of the increment over each interval."""
        if self.stress_on == "clock" and not stress.steps(rows):
            # An interval's search may take b so near 0 that A overflows, though A^b does not.
            step = curve.clock_step(rows.begin, rows.end, self.power)[0]
            step = step * np.exp(self._log_gain(rows))
        else:
            step = curve.clock_step(*self._felt(rows), self.power)[0]
        return np.fmax(self.alpha * step, 1e-300), self.gamma + np.log(step) + self._log_size(rows)

    def _unit_shapes(self, sample: Sample) -> Values:
        """The shape of each unit's whole wear."""
        if stress.steps(sample):
            return sample.by_unit(self._increments(sample)[0])
        return self._increments(sample.spans)[0]

    def _shapes(self, rows: Intervals) -> tuple[Values, curve.Derivatives]:
        """Each interval's shape, and how the power and each c move its log shape and log mean."""
        (begin, end), power = self._felt(rows), 1.0 if self.power is None else self.power
        step, lever = curve.clock_step(begin, end, self.power)
        on_size, derivatives = self.stress_on == "size", []
        if lever is not None:
            derivatives.append((lever, lever + self._log_factor(rows.stress) if on_size else lever))
        for i, link in enumerate(self.links):
            x = 0 * end if rows.stress is None else link.scaled(rows.stress[..., i])
            move = power * x
            if not on_size and self.power is not None and stress.steps(rows):
                early, late = stress.exposure(rows, x * np.exp(self._log_factor(rows.stress)))
                early = early * np.where(begin > 0, begin, 1.0) ** (power - 1)
                move = power * (late * end ** (power - 1) - early) / step
            derivatives.append((0 * move if on_size else move, move))
        return np.fmax(self.alpha * step, 1e-300), derivatives
