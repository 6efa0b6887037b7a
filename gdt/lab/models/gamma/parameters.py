"""The extended process's parameters, and how they set each increment's shape and mean."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from gdt import errors
from gdt.errors import bad, say
from gdt.lab.models import stress
from gdt.lab.models.base import Model
from gdt.lab.models.gamma import curve, spread
from gdt.lab.models.parameters import LOG, POSITIVE, Scale
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Intervals
from gdt.lab.models.special import LARGEST_SQUARED
from gdt.process import GammaProcess
from gdt.special import Values

_DRIFT = Scale(log_of="the rate of wear")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GammaParameters(Model, GammaProcess):
    """The fields of `ExtendedGammaProcess`, which documents them, and the increments they give."""

    # The first size of each parameter that has a unit. It stays as the parameter moves.
    _sizes: dict[str, float] | None = field(default=None, compare=False)
    _anchor: float | None = field(default=None, compare=False)  # see `Quantiles.anchored`

    def __post_init__(self) -> None:
        super().__post_init__()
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
        self._set(
            acceleration_known=errors.switch("acceleration_known", self.acceleration_known) or None
        )
        if self.acceleration_known or any(
            x is not None for x in (self.acceleration, self.link, self.use, self.stress_on)
        ):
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
        self._add_sizes({name: abs(c) or 1.0 for name, c in self.slopes.items()})

    def _check_start(self) -> None:
        if not self.noise:
            cause = "With no scatter at time 0, one broken unit shows the start exactly"
            raise ValueError(say(f"{cause}; give that scatter as `noise`, or a known `start`."))
        self._set(start=0.0 if self.start == "estimate" else errors.finite("start", self.start))
        self._add_sizes({"start": self.noise})

    def _add_sizes(self, sizes: dict[str, float]) -> None:
        self._set(_sizes=sizes | (self._sizes or {}))

    @property
    def process_fields(self) -> dict[str, Any]:
        """All the fields but a gauge's, from which to make the same process with another gauge."""
        return {each.name: getattr(self, each.name) for each in fields(GammaParameters)}

    def to_dict(self) -> dict[str, Any]:
        values = {k: list(x) if isinstance(x, tuple) else x for k, x in self.arguments.items()}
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
        sizes, found = self._sizes or {}, {"alpha": LOG, "gamma": _DRIFT}
        if self.power is not None:
            found["power"] = POSITIVE
        factor = None if self.power is None else "power"
        for name, link in () if self.acceleration_known else self.stress.coefficients.items():
            found[name] = Scale(unit=sizes[name], link=link, multiplied_by=factor)
        if self.units_differ:
            found["unit_spread"] = Scale(positive=True, may_be_zero=True)
        if self.start is not None:
            found["start"] = Scale(unit=sizes["start"], of_gauge=True)
        return found

    @property
    def slopes(self) -> dict[str, Values]:
        """Each stress's coefficient c, by its name among the parameters."""
        slopes = self.acceleration or []
        if len(slopes) == 1:
            return {"acceleration": slopes[0]}
        return {f"acceleration_{i}": c for i, c in enumerate(slopes, 1)}

    def require_parameter(self, name: str) -> None:
        if name in ("power", "unit_spread") and getattr(self, name) is None:
            fault = f"{name} has a range but the process has none"
            raise ValueError(say(f"{fault}; give it a `{name}`."))
        if self.acceleration_known and name in self.slopes:
            fault = "The acceleration is taken as known, so it has no range"
            raise ValueError(say(f"{fault}; plan with each end as the `acceleration` in turn."))
        if name != "unit_spread":  # a spread of 0 has no scale, but may have a range
            super().require_parameter(name)

    @property
    def values(self) -> dict[str, Values]:
        slopes = self.slopes
        return {
            name: slopes[name] if name in slopes else getattr(self, name) for name in self.scales
        }

    def but(self, **values: Any) -> Self:
        return super().but(**self._as_fields(values))

    def unchecked(self, **values: Any) -> Self:
        return super().unchecked(**self._as_fields(values))

    def _as_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        """The stresses' coefficients are parameters of their own, but share one field."""
        if self.acceleration is None:
            return values
        whole = values.get("acceleration", 0.0)  # a list or None replaces them all
        slopes = {} if whole is None or isinstance(whole, list | tuple) else self.slopes
        rest = {name: value for name, value in values.items() if name not in slopes}
        gathered = tuple(values.get(name, c) for name, c in slopes.items())
        return {"acceleration": gathered, **rest} if slopes else rest

    @property
    def units_differ(self) -> bool:
        """Whether the spread is a parameter. At exactly 0 it is not."""
        return isinstance(self.unit_spread, np.ndarray) or bool(self.unit_spread)

    @property
    def scatter_is_shared(self) -> bool:
        """Whether a spread or noise can explain scatter, as α does."""
        return bool(self.units_differ or self.noise)

    @property
    def spread(self) -> Values | None:
        """The spread if it is a parameter, and otherwise None."""
        return self.unit_spread if self.units_differ else None

    @property
    def sign(self) -> int:
        """Which way wear moves the readings, on whose scale `start` is."""
        return 1

    def cut(self, threshold: Values) -> Values:
        """The wear to failure, in units of 1/rate."""
        if self._anchor is not None:
            threshold = threshold - self.sign * (self.start - self._anchor)
        return self.rate * threshold

    @property
    def is_anchored(self) -> bool:
        """Whether failure is at a fixed level, so that the life depends on `start`."""
        return self._anchor is not None

    @property
    def start_unknown(self) -> bool:
        return self.start is not None

    @property
    def rate(self) -> Values:
        """The rate β = α·e^(−γ) of every increment's gamma distribution, in use."""
        return self.alpha * (math.exp if isinstance(self.gamma, float) else np.exp)(-self.gamma)

    # Increments

    def _log_size(self, rows: Intervals) -> Values:
        """The logarithm of what multiplies each increment."""
        return self._log_gain(rows) if self.stress_on == "size" else 0.0

    def _log_gain(self, rows: Intervals) -> Values:
        """log A^b, which is what a constant stress adds to the log of the mean wear."""
        return self.stress.log_factor(rows.stress) * (1.0 if self.power is None else self.power)

    def rates(self, rows: Intervals) -> Values:
        """The rate of each increment, or of all."""
        return self.rate * np.exp(-self._log_size(rows)) if self.stress_on == "size" else self.rate

    def shape_and_log_mean(self, rows: Intervals) -> tuple[Values, Values]:
        """The shape and the log mean of the increment over each interval."""
        if self.stress_on == "clock" and not stress.steps(rows):
            # An interval's search may take b so near 0 that A overflows, though A^b does not.
            step = curve.clock_step(rows.begin, rows.end, self.power)[0]
            step = step * np.exp(self._log_gain(rows))
        else:
            step = curve.clock_step(*self.stress.exposure(rows), self.power)[0]
        return np.fmax(self.alpha * step, 1e-300), self.gamma + np.log(step) + self._log_size(rows)

    def unit_shapes(self, sample: Sample) -> Values:
        """The shape of each unit's whole wear."""
        if stress.steps(sample):
            return sample.by_unit(self.shape_and_log_mean(sample)[0])
        return self.shape_and_log_mean(sample.spans)[0]

    def shapes_and_derivatives(self, rows: Intervals) -> tuple[Values, curve.Derivatives]:
        """Each interval's shape, and how the power and each c move its log shape and log mean."""
        (begin, end), power = self.stress.exposure(rows), 1.0 if self.power is None else self.power
        step, lever = curve.clock_step(begin, end, self.power)
        on_size, derivatives = self.stress_on == "size", []
        if lever is not None:
            derivatives.append(
                (lever, lever + self.stress.log_factor(rows.stress) if on_size else lever)
            )
        for i, link in enumerate(self.links):
            x = 0 * end if rows.stress is None else link.scaled(rows.stress[..., i])
            move = power * x
            if not on_size and self.power is not None and stress.steps(rows):
                early, late = stress.exposure(rows, x * np.exp(self.stress.log_factor(rows.stress)))
                early = early * np.where(begin > 0, begin, 1.0) ** (power - 1)
                move = power * (late * end ** (power - 1) - early) / step
            derivatives.append((0 * move if on_size else move, move))
        return np.fmax(self.alpha * step, 1e-300), derivatives
