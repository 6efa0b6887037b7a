"""Whether some readings show that a life is at least what is required."""

from __future__ import annotations

from dataclasses import dataclass, replace
from inspect import signature
from typing import Any

from gdt import errors
from gdt.criteria import VOptimality
from gdt.display import Tabular, number
from gdt.errors import positive, say
from gdt.lab.inference import little_wear
from gdt.lab.inference.fitting import fit
from gdt.lab.inference.forms import Form
from gdt.lab.inference.result import Fit
from gdt.lab.inference.trust import Trust
from gdt.lab.models.special import one_sided
from gdt.lab.readings import Readings
from gdt.lab.times import with_unit


@dataclass(frozen=True, kw_only=True, repr=False)
class Demonstration(Tabular):
    """The result of `demonstrate`.

    Attributes
    ----------
    life : float
        The life that is required.
    lower_bound : float
        The one-sided lower confidence bound of the life of interest.
    fit : Fit or None
        None where the readings show too little wear for an estimate.
    trust : Trust
        How far the verdict can be trusted.
    """

    life: float
    lower_bound: float
    fit: Fit | None
    trust: Trust
    _target: VOptimality
    _data: object
    _level: float
    _unit: str | None
    _if_unmet: str
    _basis: tuple[tuple[str, str], ...] = ()

    @property
    def met(self) -> bool:
        """Whether the bound reaches the requirement."""
        return bool(self.lower_bound >= self.life)

    def to_dict(self) -> dict[str, Any]:
        """Return `life`, `lower_bound` and `met`, ready for JSON."""
        return {"life": self.life, "lower_bound": self.lower_bound, "met": self.met}

    def terms(self) -> tuple[Readings | None, VOptimality, float]:
        """The readings, the life and the confidence that it is about.

        :meta private:
        """
        return self._data if isinstance(self._data, Readings) else None, self._target, self._level

    def verdict(self) -> list[tuple[str, str]]:
        """Its rows, without those on trust.

        :meta private:
        """
        required, bound = (with_unit(x, self._unit) for x in (self.life, self.lower_bound))
        if required == bound:  # they must be seen to differ
            bound = with_unit(number(self.lower_bound, 8), self._unit)
        return [
            ("required", f"a {100 * self._target.p:g}% life of at least {required}"),
            ("lower bound", f"{bound}, with {100 * self._level:g}% confidence (one-sided)"),
            ("verdict", "met" if self.met else self._if_unmet),
            *self._basis,
        ]

    def _title(self) -> str:
        return "Requirement"

    def _rows(self) -> list[tuple[str, str]]:
        return self.trust.around(self.verdict())


def demonstrate(
    source: Fit | Readings,
    *,
    require: float,
    threshold: float | None = None,
    fails_at: float | str | None = None,
    p: float = 0.1,
    level: float = 0.95,
    **options: Any,
) -> Demonstration:
    """Say whether the readings show that a life is at least `require`.

    The bound is the lower end of `Fit.quantile`'s interval, with all the risk on that side.
    Readings that show too little wear for a fit get a bound that holds whatever α and γ are.

    Parameters
    ----------
    source : Fit or Readings
        If no reading may have changed, read the file with `allow_no_wear=True`.
    require : float
        The least life that will do. Under stress, it is the life in use.
    threshold, fails_at
        When a unit fails; give one of them.
    **options
        Those of `gdt.fit`, with which readings are fitted.

    Examples
    --------
    >>> import gdt
    >>> paths = [[1.2, 2.0, 3.9], [0.7, 2.4, 3.1], [1.6, 2.5, 3.4]]
    >>> readings = gdt.Readings.from_paths([100, 200, 300], paths)
    >>> demonstrate(readings, threshold=20, require=1000).met
    True
    """
    errors.require("source", source, (Fit, Readings), "a gdt.fit result, or its readings")
    if (threshold is None) == (fails_at is None):
        raise ValueError(say("Say when a unit fails; give `threshold` or `fails_at`, not both."))
    if isinstance(source, Fit) and options:
        raise ValueError(say(f"`{min(options)}` is for fitting; give it with the readings."))
    asked = _Asked(positive("require", require), threshold, fails_at, p, one_sided(level))
    if isinstance(source, Fit):
        return asked.of_fit(source)
    arguments = signature(fit).bind(source, **{"warn": False, **options})
    arguments.apply_defaults()
    given = {name: arguments.arguments.get(name) for name in Form._fields}
    form = Form.asked(source, **given)
    try:
        if not source.increments.any():
            raise ValueError("No reading changes with time.")
        return asked.of_fit(fit(*arguments.args, **arguments.kwargs))
    except ValueError as refusal:
        if found := asked.of_little_wear(source, form, refusal):
            return found
        raise


@dataclass(frozen=True)
class _Asked:
    require: float
    threshold: float | None
    fails_at: float | str | None
    p: float
    level: float

    def _life(self, source: Fit | Readings) -> VOptimality:
        wear: Any = self.threshold if self.fails_at is None else source.threshold(self.fails_at)
        fixed = not isinstance(self.fails_at, str | None)
        return VOptimality(threshold=wear, p=self.p, fixed_level=fixed)

    def _answer(self, source: Fit | Readings, **found: Any) -> Demonstration:
        asked: dict[str, Any] = {"_level": self.level, "_unit": source.time_unit}
        asked["_data"] = source.data if isinstance(source, Fit) else source
        return Demonstration(life=self.require, **asked, **found)

    def of_fit(self, fitted: Fit) -> Demonstration:
        life = vars(self._life(fitted))
        estimate, low, high = fitted.quantile(**life, level=2 * self.level - 1)
        unit = fitted.time_unit
        if high < self.require:
            unmet = f"not met: with the same confidence, the life is under {with_unit(high, unit)}"
        else:
            unmet = f"not shown: the estimate is {with_unit(estimate, unit)}, and "
            unmet += "it would take more units or a longer test to decide"
        trust = fitted.trust(**life)
        found = {"lower_bound": low, "fit": fitted, "trust": trust}
        return self._answer(fitted, **found, _target=self._life(fitted), _if_unmet=unmet)

    def of_little_wear(self, data: Readings, form: Form, why: ValueError) -> Demonstration | None:
        try:
            life = self._life(data)
        except ValueError:  # with no wear to see, the readings' direction was only a guess
            other = "rising" if data.direction == "falling" else "falling"
            life = self._life(replace(data, direction=other))
        bound = little_wear.lower_bound(data, form, life.threshold, life.p, self.level)
        if bound is None:
            return None
        unit = data.time_unit
        unmet = "not shown: wear may come in rare jumps, which this test was too small to meet"
        needed = f"{bound.units_needed} units with no wear in {with_unit(self.require, unit)}"
        unmet += f". It would take {needed}, or a gauge or a stress that shows the wear"
        basis = [("assumes", _assumed(data, form))]
        if bound.wear and bound.if_steady:
            wear = f"no unit wore by more than {bound.wear:.3g}, of {life.threshold:.4g} to failure"
            steady = f"if wear is known to be steady, that takes {with_unit(bound.if_steady, unit)}"
            basis.append(("wear", f"{wear}; {steady} or more"))
        elif not bound.wear:
            basis.append(("wear", say("none seen; a bound past the test's end needs `resolution`")))
        warning = say(
            "There is too little wear for an estimate, so there is only a bound. {}", *why.args
        )
        found = {"lower_bound": bound.life, "fit": None, "trust": Trust.of([warning])}
        return self._answer(data, **found, _target=life, _if_unmet=unmet, _basis=tuple(basis))


def _assumed(data: Readings, form: Form) -> str:
    path = "any curve" if form.path == "power" else "a straight path"
    units = "units that may differ" if form.units_differ else "units that are alike"
    stress = "" if data.stress is None else "; that more stress is no gentler than use"
    if form.acceleration and form.stress_on != "size":
        stress = "; the acceleration as given"
    return f"a gamma process with {path} and {units}, however rough its wear{stress}"
