"""What a page is about, whether that is a fit, a verdict or a plan; and the lives that it shows."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gdt.criteria import VOptimality
from gdt.lab.inference.demonstration import Demonstration
from gdt.lab.inference.intervals import Interval
from gdt.lab.inference.result import Fit
from gdt.lab.inference.trust import Trust
from gdt.lab.readings import Readings
from gdt.lab.reports.report import Report
from gdt.lab.times import with_unit

TABULATED = 0.01, 0.1, 0.5  # the shares failed at the lives in the table
_ALSO_DRAWN = 0.9, 0.99  # these carry the band on to the end of the curve


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A fit has no `report`, a plan may have no `fit`, and a verdict on no wear has neither."""

    trust: Trust
    life: VOptimality | None
    level: float
    fit: Fit | None = None
    readings: Readings | None = None
    report: Report | None = None
    verdict: Demonstration | None = None

    @classmethod
    def of_fit(cls, fit: Fit, life: VOptimality | None, level: float) -> Subject:
        """A fit, with any life of interest."""
        trust = fit.trust(**vars(life)) if life else fit.trust()
        return cls(trust=trust, life=life, level=level, fit=fit, readings=_readings(fit))

    @classmethod
    def of_verdict(cls, verdict: Demonstration) -> Subject:
        """A verdict on a requirement."""
        readings, life, level = verdict.terms()
        found: dict[str, Any] = {"fit": verdict.fit, "readings": readings, "verdict": verdict}
        return cls(trust=verdict.trust, life=life, level=level, **found)

    @classmethod
    def of_plan(cls, report: Report) -> Subject:
        """A plan or a user's design, with any pilot."""
        problem = report.problem
        found: dict[str, Any] = {"fit": report.pilot, "readings": _readings(report.pilot)}
        return cls(
            trust=report.trust, life=problem.life, level=problem.level, report=report, **found
        )

    @property
    def process(self) -> Any:
        """The model as fitted, or else as typed; None if there was too little wear for one."""
        return self.fit.process if self.fit else self.report and self.report.process

    @property
    def time_unit(self) -> str | None:
        """That of every time."""
        known = self.report or self.readings
        return known.time_unit if known else None

    @property
    def confidence(self) -> str:
        """The level, as "95%"."""
        return f"{100 * self.level:g}%"

    def timed(self, time: float | str) -> str:
        """A time with its unit."""
        return with_unit(time, self.time_unit)

    @cached_property
    def lives(self) -> dict[float, Interval]:
        """The life at several shares, with the fit's interval or else that which the test promises.

        One that is out of the range of numbers is left out.
        """
        found = {}
        for p in sorted({*TABULATED, *_ALSO_DRAWN, self.life.p}) if self.life else ():
            with suppress(ValueError):
                if interval := self._interval(p):
                    found[p] = interval
        return found

    def _interval(self, p: float) -> Interval | None:
        if self.life and self.fit:
            return self.fit.quantile(**vars(replace(self.life, p=p)), level=self.level)
        if not self.life or (margin := self.margin(p)) is None:
            return None
        life = float(self.process.quantile(self.life.threshold, p))
        factor = math.exp(min(margin, 100))  # on the log scale, so that no limit is below 0
        return Interval(life, life / factor, life * factor)

    def margin(self, p: float) -> float | None:
        """The precision that the planned test should give the life at this share."""
        if not (self.report and self.life):
            return None
        with suppress(ValueError):
            life = self.report.problem.but(life=replace(self.life, p=p)).life_of(self.report.design)
            return life.precision if life else None
        return None


def _readings(fit: Fit | None) -> Readings | None:
    return fit.data if fit and isinstance(fit.data, Readings) else None
