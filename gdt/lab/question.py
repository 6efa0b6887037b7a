"""From a front's options to the package's objects. The command line and the form share it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from inspect import signature
from typing import Any

import numpy as np

from gdt import plan
from gdt.costs import Costs
from gdt.criteria import AOptimality, Criterion, DOptimality, VOptimality
from gdt.design import Design
from gdt.errors import bad, probability
from gdt.lab.inference.demonstration import Demonstration, demonstrate
from gdt.lab.inference.fitting import fit
from gdt.lab.inference.profile import life_if_any
from gdt.lab.inference.result import Fit
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.planning.lives import Lives
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.uncertainty import OnAverage, WorstCase
from gdt.lab.readings import Readings
from gdt.lab.readings.log_scale import log_threshold
from gdt.lab.readings.read import read_readings
from gdt.lab.reports.page.subject import Subject
from gdt.lab.reports.pilot import breaks_units, worst_case_of
from gdt.process import GammaProcess
from gdt.progress import working

_FITTING = "path", "units_differ", "resolution", "model", "link", "use", "stress_on", "acceleration"


class Question:
    """Options under their flags' names. Each attribute is made when it is first asked for."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = {name: value for name, value in options.items() if value is not None}

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these options that were given, so that the others keep their defaults."""
        return {name: self.options[name] for name in names if name in self.options}

    @cached_property
    @working("Reading")
    def readings(self) -> Readings | None:
        """The pilot's readings, if there is a file."""
        if "file" not in self.options:
            return None
        options = self.given(*signature(read_readings).parameters)
        options["allow_no_wear"] = "require" in self.options
        if "model" in self.options:
            options.setdefault("noise", "auto")
        return read_readings(self.options["file"], **options)

    @cached_property
    def fit(self) -> Fit | None:
        """The fit to those readings."""
        if not self.readings:
            return None
        if not self.readings.increments.any():
            raise ValueError("No reading changes with time; a plan needs a pilot that shows wear.")
        self._refuse_early(self.readings)
        return fit(self.readings, warn=False, **self.given(*_FITTING))

    @cached_property
    def demonstration(self) -> Demonstration | None:
        """The readings' verdict on any requirement. They need not be enough for a fit."""
        if "require" not in self.options or not self.readings:
            return None
        asked = self.given("require", "threshold", "fails_at", "level")
        asked["p"] = self.options.get("quantile", 0.1)
        if logged := "threshold" in asked and self.readings.scale == "log":
            asked["threshold"] = log_threshold(self.readings, asked["threshold"], None)
        found = demonstrate(self.readings, **asked, **self.given(*_FITTING))
        if found.fit:
            self.fit = found.fit
            if logged and self.life:  # the threshold now counts from any fitted start
                return demonstrate(found.fit, **asked | {"threshold": self.life.threshold})
        return found

    def _refuse_early(self, readings: Readings) -> None:
        """Make the refusals that need no fit, which may take seconds."""
        threshold, level = self.options.get("threshold"), self.options.get("fails_at")
        if level is not None and readings.start_known:
            threshold = readings.threshold(level)
        life_if_any(threshold, probability("p", self.options.get("quantile", 0.1)), False)
        probability("level", self.options.get("level", 0.95))
        if (costs := self.costs) and "min_interval" in self.options:
            limits = self.given("min_interval", "max_units", "max_duration", "time_step")
            problem = plan.Problem(process=None, criterion=DOptimality(), costs=costs, **limits)
            if "budget" in self.options and not self.given("precision", "chance"):
                problem.affordable(costs)

    @cached_property
    def process(self) -> Model:
        """The planning values: fitted, or as typed."""
        if self.fit:
            return self.fit.process
        if self.lives and self.life:
            return self.lives.process(self.life.threshold)
        return ExtendedGammaProcess(**self._typed_values())

    @cached_property
    def lives(self) -> Lives | None:
        """The two lives that stand in for α and γ, if they were given."""
        if "life" not in self.options:
            return None
        pairs = self.options["life"]  # a share that is given twice counts as none
        return Lives(dict(pairs) if len(pairs) == 2 else {}, **self._typed_values())

    def _typed_values(self) -> dict[str, Any]:
        if self.options.get("noise") == "estimate":
            raise bad("noise", "estimate", "its standard deviation, or a file of readings")
        values = self.given(*signature(GammaProcess).parameters)
        if values.get("start") != "estimate":  # a known start only places the level of failure
            values.pop("start", None)
        if "start_guess" in self.options:
            values["start"] = self.options["start_guess"]
        return values

    @cached_property
    def life(self) -> VOptimality | None:
        """The lifetime quantile, if there is a threshold or a level of failure."""
        threshold, level = self.options.get("threshold"), self.options.get("fails_at")
        if threshold is not None and (data := self.readings) and data.scale == "log":
            threshold = log_threshold(data, threshold, self.process.values.get("start"))
        elif level is not None and self.fit:
            threshold = self.fit.threshold(level)
        elif level is not None:
            start = self.options["start_guess" if "start_guess" in self.options else "start"]
            level_itself = start * float(level[:-1]) / 100 if isinstance(level, str) else level
            if not (threshold := abs(level_itself - start)):
                raise bad("fails_at", level, "the level at failure, not the start itself")
        elif threshold is None and "life" in self.options:
            threshold = 1.0  # wear is counted in units of it
        return life_if_any(threshold, self.options.get("quantile", 0.1), isinstance(level, float))

    @property
    def criterion(self) -> Criterion:
        """The criterion asked for: by default V if there is a threshold, and D if not."""
        if (name := self.options.get("criterion")) == "A":
            return AOptimality()
        return DOptimality() if name == "D" or self.life is None else self.life

    @property
    def costs(self) -> Costs | None:
        """The prices if there are any, with the budget if there is one."""
        if "unit_cost" not in self.options:
            return None
        prices = {item: self.options[f"{item}_cost"] for item in ("unit", "inspection", "time")}
        prices |= {item: self.options.get(f"{item}_cost", 0) for item in ("visit", "chamber")}
        return Costs(**prices, **self.given("budget"))

    @property
    def destructive(self) -> bool:
        """Whether the test breaks its units: as asked, or as the pilot or the start implies."""
        return bool(self.options.get("destructive") or breaks_units(self.fit or self.process))

    @cached_property
    def design(self) -> Design:
        """The user's own design: an equal split, or one chamber whose stress steps."""
        sizes = self.given("units", "times", "stress_levels")
        if (steps := self.options.get("step_at")) is None:
            return Design.equal_split(**sizes, destructive=self.destructive)
        times = [time for time in sizes["times"] if time]
        counts = {len(levels) for levels in sizes["stress_levels"]}
        if counts != {len(steps) + 1} or steps != [time for time in times[:-1] if time in steps]:
            wanted = "one of `times` for each step between the `stress_levels`, in order"
            raise bad("step_at", steps, wanted)
        levels = np.transpose(sizes["stress_levels"])[np.searchsorted(steps, times)]
        return Design.from_times(units=sizes["units"], times=times, stress=levels)

    def subject(self) -> Subject:
        """What a page on the readings themselves is about."""
        if self.demonstration:
            return Subject.of_verdict(self.demonstration)
        assert self.fit is not None
        return Subject.of_fit(self.fit, self.life, self.options.get("level", 0.95))

    def problem(self) -> dict[str, Any]:
        """The arguments that every planning function takes."""
        return self.given(*(each.name for each in fields(Problem))) | {
            "source": self.fit or self.lives or self.process,
            "criterion": self.criterion,
            "costs": self.costs,
            "life": self.life,
            "uncertainty": self._uncertainty(),
            "destructive": self.destructive,
        }

    def _uncertainty(self) -> OnAverage | WorstCase | None:
        if self.fit and self.options.get("on_average"):
            return OnAverage(covariance=self.fit.covariance)
        typed = self.given(*(f"{name}_range" for name in signature(WorstCase).parameters))
        ranges = {name.removesuffix("_range"): ends for name, ends in typed.items()}
        if self.fit and self.options.get("worst_case"):
            return worst_case_of(self.fit, self.options.get("level", 0.95), ranges)
        return WorstCase(**ranges) if ranges else None
