"""A fitted process: its estimates, their intervals and the checks of the model."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gdt.criteria import VOptimality
from gdt.display import Summary, Tabular
from gdt.errors import say
from gdt.lab.inference import choice, summary
from gdt.lab.inference.assessment import assess
from gdt.lab.inference.diagnostics import anderson
from gdt.lab.inference.diagnostics.checks import Check
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.intervals import Interval, finite_limits
from gdt.lab.inference.profile import LIFE, life_if_any
from gdt.lab.inference.trust import Trust
from gdt.lab.models.gauge import gauges
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums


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
    estimation
        For the package's own use, and not stable.
    """

    process: Any
    data: Readings | IntervalSums
    candidates: tuple[Fit, ...] = ()
    estimation: Estimation

    @classmethod
    def of(cls, estimation: Estimation) -> Fit:
        """The result that a user gets.

        :meta private:
        """
        fit = cls(process=estimation.process, data=estimation.data, estimation=estimation)
        rivals = estimation.candidates[1:]
        candidates = (fit, *map(cls.of, rivals)) if estimation.candidates else ()
        object.__setattr__(fit, "candidates", candidates)
        return fit

    @property
    def covariance(self) -> np.ndarray:
        """The inverse Fisher information, in the order of `process.parameters`.

        With noise or limits it is from the observed information, and allows for a fitted noise.
        """
        return self.estimation.covariance

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood at its maximum."""
        return self.estimation.log_likelihood

    @property
    def resolution(self) -> float | None:
        """The step that the fit allowed for, by rounding or by censoring, or None."""
        return gauges.resolution_of(self.estimation.model)

    @property
    def increments(self) -> int:
        """The number of increments, censored ones included."""
        return self.estimation.increments

    @property
    def time_unit(self) -> str | None:
        """The unit of the readings' times, and so of every life, if it is known."""
        return self.estimation.time_unit

    @property
    def censored(self) -> int:
        """The number of increments below the resolution."""
        return self.estimation.censored

    def intervals(self, *, level: float = 0.95) -> dict[str, Interval]:
        """Return (estimate, low, high) for each parameter, by name.

        They are profile-likelihood intervals. `gdt.simulate` shows how often they hold the truth.
        """
        return self.estimation.intervals(level)

    def quantile(
        self, *, threshold: float, p: float = 0.1, level: float = 0.95, fixed_level: bool = False
    ) -> Interval:
        """Return (estimate, low, high) for the time by which a fraction `p` of units has failed.

        A unit fails when it has degraded by `threshold`. The interval is by profile likelihood.
        With `model="auto"` it allows for the models that the readings cannot rule out: it spans
        the chosen model's interval and the widest model's. Any other model is taken as known.
        Under stress it is the life in use. `fixed_level` is as in `VOptimality`.
        """
        return self.estimation.interval(
            LIFE, level, VOptimality(threshold=threshold, p=p, fixed_level=fixed_level)
        )

    def threshold(self, fails_at: float | str) -> float:
        """As `Readings.threshold`, but from the fitted start if that was estimated."""
        return self.estimation.threshold(fails_at)

    @property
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
        return self.estimation.checks

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is wrong with the model for these data, the gravest first; see also `trust`."""
        return self.trust().warnings

    def trust(
        self, *, threshold: float | None = None, p: float = 0.1, fixed_level: bool = False
    ) -> Trust:
        """Return one line on how far the fit can be trusted, and its warnings, the gravest first.

        Each test is made at the 1% level. With a `threshold`, the life is also set against
        the crossings seen and the length of the test.
        """
        return assess(self.estimation, life_if_any(threshold, p, fixed_level))

    def anderson_darling(self, *, runs: int = 2000, seed: int = 0) -> Check:
        """Test whether the increments follow the fitted gamma distributions.

        Each increment goes through its own interval's distribution function, so intervals may be
        unequal. The p-value comes from `runs` simulated copies of the test, each refitted.
        Rounded readings with ties are censored below one and a half steps, and so are the copies,
        after the same rounding. The time taken grows as `runs` × `increments`.
        """
        if not isinstance(self.data, Readings):
            raise ValueError("Sums do not show single increments; fit the readings themselves.")
        return anderson.bootstrap(self.estimation.model, self.data, runs, seed)

    def acceleration_factors(self, *, level: float = 0.95) -> dict[tuple[float, ...], Interval]:
        """Return (estimate, low, high) of the factor A at each tested level of the stresses.

        With one stress the limits follow from its profile interval. With two they are Wald
        limits for log A. Without stress there are none.
        """
        return self.estimation.acceleration_factors(level)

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
            self._title(),
            summary.rows(self.estimation, life_if_any(threshold, p, fixed_level), level),
        )

    def comparison(self, *, threshold: float | None = None, p: float = 0.1) -> Summary:
        """Return a table of the `candidates`; with a `threshold`, it has each one's life too."""
        if not self.candidates:
            raise ValueError(say('No models were compared; fit with `model="auto"`.'))
        return choice.as_table(self.estimation, life_if_any(threshold, p, False))

    def to_dict(self, *, level: float = 0.95) -> dict[str, Any]:
        """Return the fit as plain numbers, lists and text, ready for JSON."""
        intervals = self.intervals(level=level)
        return {
            **self.process.to_dict(),
            "time_unit": self.time_unit,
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
            **self.trust().to_dict(),
        }

    def _title(self) -> str:
        return self.process.title

    def _rows(self) -> list[tuple[str, str]]:
        return self.summary().rows
