"""One form of the model, fitted: its maximum, and the intervals and checks that follow from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gdt.criteria import VOptimality
from gdt.errors import probability
from gdt.lab.inference import widest
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import checks, refusals
from gdt.lab.inference.forms import Form
from gdt.lab.inference.intervals import Interval, interval
from gdt.lab.inference.maxima import Maxima
from gdt.lab.inference.profile import LIFE, Profile, measuring
from gdt.lab.models import stress
from gdt.lab.models.base import Model
from gdt.lab.models.gauge import gauges
from gdt.lab.models.special import z_value
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums
from gdt.progress import working


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimation:
    """What stands behind a `Fit`. Each result is computed once, when it is first asked for.

    Attributes
    ----------
    family
        The model that was searched, seen through any gauge.
    point
        Where its likelihood is highest.
    model, process
        The model at that point, with the gauge and without.
    reduced
        The data, as the likelihood takes them.
    maxima
        Those of all the models that have been fitted to these data.
    candidates
        If this form was chosen from several, the estimation of each, with this one first.
    given_up
        The forms that were tried beside those and had no fit, each with the reason.
    asked
        In that case, the form from which the search set out.
    """

    data: Readings | IntervalSums
    form: Form
    family: Model
    point: np.ndarray
    model: Model
    process: Any
    reduced: Any
    maxima: Maxima
    candidates: tuple[Estimation, ...] = ()
    given_up: tuple[tuple[Form, ValueError], ...] = ()
    asked: Form | None = None
    _done: dict[Any, Any] = field(default_factory=dict, init=False)
    _intervals: dict[Any, Interval] = field(default_factory=dict)
    _profiles: dict[Any, Profile] = field(default_factory=dict, init=False)
    _others: dict[str, Estimation | None] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls, data: Readings | IntervalSums, form: Form, maxima: Maxima | None = None
    ) -> Estimation:
        """Fit the data in this form, or say why they cannot support it."""
        sample, family, maxima = observed(data), form.model(data), maxima or Maxima()
        reduced = family.reduce(sample)
        refusals.require_fittable(family, data, reduced)
        (point,) = maxima.of(family, reduced)
        if np.isnan(point).any():
            raise ValueError(refusals.why_no_maximum(family, data))
        try:
            model = family.moved_to(point)
            process = gauges.without_gauge(model)
        except ValueError:
            raise ValueError(refusals.why_unusable(family, data, point)) from None
        refusals.require_sound(process, sample)
        found: dict[str, Any] = {"point": point, "model": model, "process": process}
        return cls(data=data, form=form, family=family, reduced=reduced, maxima=maxima, **found)

    @working("other models")
    def in_form(self, form: Form) -> Estimation | None:
        """The same data fitted in another form, if they can support it."""
        if tried := [each for each in self.candidates if each.form == form]:
            return tried[0]
        if (key := repr(form)) not in self._others:
            try:
                self._others[key] = Estimation.of(self.data, form, self.maxima)
            except ValueError:
                self._others[key] = None
        return self._others[key]

    def once(self, work: Callable[[Estimation], Any]) -> Any:
        """What some slow work makes of this estimation. It is done only the first time."""
        if work not in self._done:
            self._done[work] = work(self)
        return self._done[work]

    def threshold(self, fails_at: float | str) -> float:
        """The wear to a level of failure, from the fitted start if that was estimated."""
        if not isinstance(data := self.data, Readings):
            raise ValueError("Sums do not show the start; give the wear to failure itself.")
        if self.process.start_unknown:
            data = replace(data, start=0 * data.start + data.off_scale(self.process.start))
        return data.threshold(fails_at)

    @cached_property
    def widest(self) -> tuple[Estimation, ...]:
        """If this form was chosen, the widest that the data cannot rule out."""
        return widest.models(self) if self.candidates else ()

    @cached_property
    def log_likelihood(self) -> float:
        """That at the maximum."""
        return self.model.log_likelihood(self.reduced).item()

    @cached_property
    def _covariance(self) -> np.ndarray:
        covariance = self.model.estimator.covariance(observed(self.data), self.reduced)
        if np.isnan(covariance).any():
            raise ValueError("These data cannot tell the parameters apart; add inspection times.")
        covariance.flags.writeable = False
        return covariance

    @property
    def covariance(self) -> np.ndarray:
        """That of the process's parameters, which come before any of the gauge."""
        size = len(self.process.scales)
        return self._covariance[:size, :size]

    @property
    def increments(self) -> int:
        """How many there are, censored ones included."""
        return self.data.end.size if isinstance(self.data, Readings) else int(self.data.count.sum())

    @property
    def time_unit(self) -> str | None:
        """That of the readings, if it is known."""
        return self.data.time_unit if isinstance(self.data, Readings) else None

    @property
    def censored(self) -> int:
        """How many are below the resolution."""
        return gauges.censored_count(self.model, observed(self.data))

    @cached_property
    def checks(self) -> dict[str, checks.Check]:
        """The tests of the model, by name."""
        return checks.run_all(self.model, self.data, self.maxima)

    @np.errstate(all="ignore")  # on the way to an endless limit, a search overflows
    def interval(self, name: str, level: float = 0.95, life: VOptimality | None = None) -> Interval:
        """The profile-likelihood interval of a parameter, or of the life.

        If this form was chosen from several, the life's allows for the `widest` too.
        """
        if name == LIFE and self.candidates:
            return widest.life_interval(self, level, life)
        key = name, probability("level", level), life
        if key not in self._intervals:
            family, model = (measuring(life, x, self.model) for x in (self.family, self.model))
            profile = Profile(family, self.reduced, self.point[None], level, life)
            profile = self._profiles.setdefault(key[1:], profile)  # the parameters share one
            with working(f"interval for {name}"):
                self._intervals[key] = interval(profile, name, model, self._covariance)
        return self._intervals[key]

    def intervals(self, level: float) -> dict[str, Interval]:
        """Those of all the parameters."""
        return {name: self.interval(name, level) for name in self.family.scales}

    @np.errstate(over="ignore", invalid="ignore")  # a limit may be endless
    def acceleration_factors(self, level: float) -> dict[tuple[float, ...], Interval]:
        """The factor A at each tested level of the stresses."""
        if self.data.stress is None:
            return {}
        levels, links = np.unique(self.data.stress, axis=0), self.process.links
        x, names = stress.scaled(links, levels), list(self.process.stress.coefficients)
        if self.process.stress.known:
            logs = np.tile(self.process.stress.log_factor(levels)[:, None], 3)
        elif len(links) == 1:
            logs = x * self.interval(names[0], level)
        else:
            at = [list(self.process.scales).index(name) for name in names]
            error = np.sqrt((x @ self.covariance[np.ix_(at, at)] * x).sum(axis=1, keepdims=True))
            sides = z_value(probability("level", level)) * np.array([0, -1, 1])
            logs = (x @ np.take(self.process.parameters, at))[:, None] + error * sides
        factors = np.exp(np.where(x.any(axis=1, keepdims=True), logs, 0)).tolist()
        pairs = zip(levels.tolist(), factors, strict=True)
        return {tuple(row): Interval(value, *sorted(ends)) for row, (value, *ends) in pairs}
