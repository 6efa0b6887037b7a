"""A fitted process: its estimates, their intervals and the checks of the model."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from gdt.criteria import VOptimality, life_if_any
from gdt.display import Summary, Tabular
from gdt.errors import probability, say
from gdt.lab.inference import choice, summary
from gdt.lab.inference.diagnostics import advice, anderson, checks
from gdt.lab.inference.diagnostics.checks import Check
from gdt.lab.inference.forms import Form
from gdt.lab.inference.intervals import Interval, finite_limits, interval, z_value
from gdt.lab.inference.profile import LIFE, Profile
from gdt.lab.models import stress
from gdt.lab.models.base import Model
from gdt.lab.models.gauge import gauges as gauge
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums, observed
from gdt.progress import working


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(Tabular):
    """The result of `gdt.fit`.

    Attributes
    ----------
    process : GammaProcess
        The maximum-likelihood estimate.
    data : Readings or IntervalSums
        What was fitted.
    candidates : tuple of Fit
        With `model="auto"`, the fit of each model that was tried, the best first.
    """

    process: Any
    data: Readings | IntervalSums
    candidates: tuple[Fit, ...] = ()
    _form: Form
    _family: Model  # the form that was fitted, seen through any gauge
    _point: np.ndarray
    _reduced: Any  # the data, as its likelihood takes them
    _found: dict[Any, Interval] = field(default_factory=dict)
    _others: dict[str, Fit | None] = field(default_factory=dict, init=False)

    @cached_property
    def _model(self) -> Model:
        return self._family.moved_to(self._point)

    @cached_property
    def _covariance(self) -> np.ndarray:
        covariance = self._model.covariance(observed(self.data), self._reduced)
        if np.isnan(covariance).any():
            raise ValueError("These data cannot tell the parameters apart; add inspection times.")
        covariance.flags.writeable = False
        return covariance

    @property
    def covariance(self) -> np.ndarray:
        """The inverse Fisher information, in the order of `process.parameters`.

        With noise or limits it is from the observed information, and allows for a fitted noise.
        """
        size = len(self.process.scales)
        return self._covariance[:size, :size]

    @cached_property
    def log_likelihood(self) -> float:
        """The log-likelihood at its maximum."""
        return self._model.log_likelihood(self._reduced).item()

    @property
    def resolution(self) -> float | None:
        """The step that the fit allowed for, by rounding or by censoring, or None."""
        return gauge.resolution_of(self._model)

    @property
    def increments(self) -> int:
        """The number of increments, censored ones included."""
        return self.data.end.size if isinstance(self.data, Readings) else int(self.data.count.sum())

    @property
    def censored(self) -> int:
        """The number of increments below the resolution."""
        return gauge.censored_count(self._model, observed(self.data))

    def intervals(self, *, level: float = 0.95) -> dict[str, Interval]:
        """Return (estimate, low, high) for each parameter, by name.

        They are profile-likelihood intervals. `gdt.simulate` shows how often they hold the truth.
        """
        return {name: self._interval(name, level, None) for name in self._family.scales}

    def quantile(
        self, *, threshold: float, p: float = 0.1, level: float = 0.95, fixed_level: bool = False
    ) -> Interval:
        """Return (estimate, low, high) for the time by which a fraction `p` of units has failed.

        A unit fails when it has degraded by `threshold`. The interval is by profile likelihood.
        Under stress it is the life in use. `fixed_level` is as in `VOptimality`.
        """
        return self._interval(
            LIFE, level, VOptimality(threshold=threshold, p=p, fixed_level=fixed_level)
        )

    def threshold(self, fails_at: float | str) -> float:
        """As `Readings.threshold`, but from the fitted start if that was estimated."""
        if not isinstance(self.data, Readings):
            raise ValueError("Sums do not show the start; give the wear to failure itself.")
        if self.process.start_unknown:
            return replace(self.data, start=0 * self.data.start + self.process.start).threshold(
                fails_at
            )
        return self.data.threshold(fails_at)

    @cached_property
    def checks(self) -> dict[str, Check]:
        """Tests of the model, each with a `statistic` and a `p_value`.

        "curvature" is the likelihood-ratio test of the straight path against the power path.
        "intervals" asks whether the drift strays from the fitted path in any other way, and
        "units" whether units wear at different rates; with `units_differ` it is the test of a
        spread of 0. "link" asks whether the effect of stress bends away from its link.
        A test that the data cannot support, such as "units" with one reading a unit,
        is left out. For rounded readings with ties, the last two also censor increments of one
        step, which would otherwise raise false alarms.
        """
        return checks.run_all(self._model, self.data)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is wrong with the model for these data; each check is made at the 1% level."""
        return self._cautions(None)

    def _cautions(self, life: VOptimality | None) -> tuple[str, ...]:
        """The warnings, with what other models and the units' own starts make of the life."""
        limits = partial(self._interval, level=0.95, life=None)
        rivals = [*self.candidates[1:], *map(self._in_form, choice.rivals(self, life is not None))]
        return (
            *advice.warnings(self.checks, self._model, self.data, limits),
            *choice.advice(self, [rival for rival in rivals if rival], life),
            *summary.unequal_starts(self, life),
        )

    @working("other models")
    def _in_form(self, form: Form) -> Fit | None:
        """The same data fitted in another form, if they can support it."""
        from gdt.lab.inference.fitting import fitted

        if (key := repr(form)) not in self._others:
            try:
                self._others[key] = fitted(self.data, form)
            except ValueError:
                self._others[key] = None
        return self._others[key]

    def anderson_darling(self, *, runs: int = 2000, seed: int = 0) -> Check:
        """Test whether the increments follow the fitted gamma distributions.

        Each increment goes through its own interval's distribution function, so intervals may be
        unequal. The p-value comes from `runs` simulated copies of the test, each refitted.
        Rounded readings with ties are censored below one and a half steps, and so are the copies,
        after the same rounding. The time taken grows as `runs` × `increments`.
        """
        if not isinstance(self.data, Readings):
            raise ValueError("Sums do not show single increments; fit the readings themselves.")
        return anderson.bootstrap(self._model, self.data, runs, seed)

    @np.errstate(over="ignore", invalid="ignore")  # a limit may be endless
    def acceleration_factors(self, *, level: float = 0.95) -> dict[tuple[float, ...], Interval]:
        """Return (estimate, low, high) of the factor A at each tested level of the stresses.

        With one stress the limits follow from its profile interval. With two they are Wald
        limits for log A. Without stress there are none.
        """
        if self.data.stress is None:
            return {}
        levels, links = np.unique(self.data.stress, axis=0), self.process.links
        x, names = stress.scaled(links, levels), list(self.process.coefficients)
        if len(links) == 1:
            logs = x * self._interval(names[0], level, None)
        else:
            at = [list(self.process.scales).index(name) for name in names]
            error = np.sqrt((x @ self.covariance[np.ix_(at, at)] * x).sum(axis=1, keepdims=True))
            sides = z_value(probability("level", level)) * np.array([0, -1, 1])
            logs = (x @ np.take(self.process.parameters, at))[:, None] + error * sides
        factors = np.exp(np.where(x.any(axis=1, keepdims=True), logs, 0)).tolist()
        pairs = zip(levels.tolist(), factors, strict=True)
        return {tuple(row): Interval(value, *sorted(ends)) for row, (value, *ends) in pairs}

    def summary(
        self,
        *,
        threshold: float | None = None,
        p: float = 0.1,
        level: float = 0.95,
        fixed_level: bool = False,
    ) -> Summary:
        """Return the fit as a table; with a `threshold`, it has the lifetime quantile too."""
        return Summary(
            self._title(), summary.rows(self, life_if_any(threshold, p, fixed_level), level)
        )

    def comparison(self, *, threshold: float | None = None, p: float = 0.1) -> Summary:
        """Return a table of the `candidates`; with a `threshold`, it has each one's life too."""
        if not self.candidates:
            raise ValueError(say('No models were compared; fit with `model="auto"`.'))
        return choice.as_table(self.candidates, life_if_any(threshold, p, False))

    def to_dict(self, *, level: float = 0.95) -> dict[str, Any]:
        """Return the fit as plain numbers, lists and text, ready for JSON."""
        intervals = self.intervals(level=level)
        return {
            **self.process.to_dict(),
            "level": level,
            "intervals": {name: finite_limits(x) for name, x in intervals.items()},
            "covariance": self.covariance.tolist(),
            "acceleration_factors": [
                {"stress": list(levels), "factor": x.estimate, "interval": finite_limits(x)}
                for levels, x in self.acceleration_factors(level=level).items()
            ],
            "log_likelihood": self.log_likelihood,
            "increments": self.increments,
            "censored": self.censored,
            "resolution": self.resolution,
            "checks": {name: asdict(check) for name, check in self.checks.items()},
            "warnings": list(self.warnings),
        }

    def _interval(self, name: str, level: float, life: VOptimality | None) -> Interval:
        key = name, probability("level", level), life
        if key not in self._found:
            family, model = (
                life._tied(x, self._model) if life else x for x in (self._family, self._model)
            )
            profile = Profile(family, self._reduced, self._point[None], level, life)
            with working(f"interval for {name}"):
                self._found[key] = interval(profile, name, model, self._covariance)
        return self._found[key]

    def _title(self) -> str:
        return self.process.title

    def _rows(self) -> list[tuple[str, str]]:
        return self.summary().rows
