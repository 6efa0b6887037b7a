"""A design with its cost, its precision and its cautions, in words and as numbers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from gdt.criteria import fisher_information
from gdt.design import Design
from gdt.display import Tabular, money, number, share
from gdt.errors import require, say, switch
from gdt.lab.inference.result import Fit
from gdt.lab.inference.summary import beside_the_life, keys_beside_the_life
from gdt.lab.inference.trust import Fault, Trust, fault_of, gravest_first
from gdt.lab.models.gauge import gauges
from gdt.lab.models.schedule import shortest_wait
from gdt.lab.models.special import z_value
from gdt.lab.planning.chance import chance_of_passing
from gdt.lab.planning.dates import iso
from gdt.lab.planning.margin import Life
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.uncertainty import EitherScatter, OnAverage
from gdt.lab.reports import calendar, planning_values, requirement, wording
from gdt.lab.reports.files import save_all
from gdt.lab.reports.sheet import schedule_csv
from gdt.plan import Plan
from gdt.special import invert

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_PERCENT = 1.05


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Tabular):
    """The answer of `plan_test`, `cheapest_plan` or `evaluate`.

    Attributes
    ----------
    design : Design
        The whole units and the inspection times.
    plan : Plan or None
        The optimiser's answer. For `evaluate`, the best plan that the design is scored against.
    other : Plan or None
        The best plan of the other schedule, for the same budget.
    compromise : Plan or None
        Where the plan cannot check its own link or path, the best that can.
    warnings : tuple of str
        What to know before running the design, the gravest first. A pilot's own are among them.
    """

    design: Design
    plan: Plan | None
    other: Plan | None = None
    compromise: Plan | None = None
    warnings: tuple[str, ...] = ()
    _problem: Problem
    _heading: str
    _source: object = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", gravest_first(self.warnings))

    @property
    def trust(self) -> Trust:
        """One line on how far the report can be trusted, with its `warnings`."""
        return Trust.of(self.warnings, "a plan is only as good as its planning values")

    @property
    def objective(self) -> float:
        """The criterion's value φ for the design."""
        if self.plan and not self._scored():
            return self.plan.objective
        return self._problem.value(self.design)

    @property
    def cost(self) -> float | None:
        """What the design costs, if there are prices."""
        if self.plan and not self._scored():
            return self.plan.cost
        return self._problem.costs.of(self.design) if self._problem.costs else None

    @property
    def efficiency(self) -> float | None:
        """φ of the best plan over φ of the design, at the planning values, if there are prices.

        Against a plan for unsure parameters it can exceed 1.
        """
        return self.plan.objective / self.objective if self.plan else None

    @property
    def life(self) -> Life | None:
        """The lifetime `quantile`, and its estimate's `standard_error` and `precision`.

        The precision is half the width of the interval at `level`, as a share of the quantile.
        These are large-sample figures under the planning values. None without a threshold.
        After `model="auto"` they allow for the choice of model, as the final fit's interval will.
        """
        return self._problem.life_of(self.design)

    @property
    def chance(self) -> float | None:
        """The chance that `demonstrate` will find the requirement met; None without `require`.

        It takes the planning values as true, and comes from the standard error in `life`.
        """
        return chance_of_passing(self._problem, self.design) if self._problem.require else None

    @property
    def process(self) -> Any:
        """The planning values, with any parts that were added to a pilot's chosen model.

        :meta private:
        """
        return self._problem.process

    @property
    def time_unit(self) -> str | None:
        """The unit of its times, such as "hours", if that is known."""
        return self._problem.time_unit

    @property
    def dates(self) -> list[date] | None:
        """The date of each of `design.times`, if the plan was given a day to `begin` on."""
        return self._problem.dates_of(self.design.times) if self._problem.begin else None

    @property
    def problem(self) -> Problem:
        """The question that it answers.

        :meta private:
        """
        return self._problem

    @property
    def pilot(self) -> Fit | None:
        """The fit that gave the planning values, if one did.

        :meta private:
        """
        return self._source if isinstance(self._source, Fit) else None

    def sheet(self, labels: Sequence[str] | None = None) -> bytes:
        """The content of the file that `save_schedule` writes.

        :meta private:
        """
        problem = self._problem
        unit = None if problem.unit_from_pilot and not problem.begin else problem.time_unit
        return schedule_csv(self.design, labels, problem.process, unit, problem.begin)

    def save_schedule(
        self,
        path: str | os.PathLike[str],
        *,
        labels: Sequence[str] | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write a CSV with a row for each inspection, and an empty column for each unit.

        With groups, stress or broken units, it has a row for each reading instead. If the plan was
        given `time_unit` or `begin`, the sheet names the unit, and has any dates.
        Filled in, it can be read by `read_readings`. `labels` names the units. An existing file
        is kept, and a ValueError raised, unless `overwrite` is true.
        """
        require("path", path, (str, os.PathLike), "the name of a file")
        save_all({path: self.sheet(labels)}, overwrite=switch("overwrite", overwrite))

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the inspections on the expected path of wear, with any threshold."""
        from gdt.lab.plots.plan import schedule

        life = self._problem.life
        threshold = life.threshold if life else None
        return schedule(self._problem.process, self.design, threshold, ax, self.time_unit)

    def to_dict(self) -> dict[str, Any]:
        """Return the report as plain numbers, lists and text, ready for JSON."""
        problem, plan, life = self._problem, self.plan, self.life
        costs, scored = problem.costs, self._scored()
        found = {
            **wording.as_keys(self.design),
            "time_unit": self.time_unit,
            "dates": [iso(day) for day in self.dates or ()] or None,
            "objective": self.objective,
            "cost": self.cost,
            "cost_by_item": costs and costs.by_item(self.design),
            "budget": costs and costs.budget,
            "criterion": problem.criterion.name,
            "process": _process_keys(problem.process),
            "allows_for": list(problem.allowance.parts if problem.allowance else ()),
            "resolution": problem.resolution,
            "life": life and {**asdict(life), "precision": life.precision},
            "requirement": problem.require and {"life": problem.require, "chance": self.chance},
        }
        if isinstance(self._source, Fit) and problem.life:
            found["life"] |= keys_beside_the_life(self._source.estimation, problem.life)
        if scored:
            found |= {"efficiency": self.efficiency, "optimum": plan and self._plan_keys(plan)}
        elif plan:
            found |= self._plan_keys(plan)
            found["other_schedule"] = self.other and self._plan_keys(self.other)
            found["periodic_is_safer"] = self._equal_is_safer()
            found["compromise"] = self.compromise and self._plan_keys(self.compromise)
        return found | self.trust.to_dict()

    def _plan_keys(self, plan: Plan) -> dict[str, Any]:
        life = self._problem.life_of(plan.design)
        named = ("objective", "cost", "schedule", "method", "numerical", "worst_efficiency")
        return {
            **wording.as_keys(plan.design),
            **{name: getattr(plan, name) for name in named},
            "precision": life and life.precision,
        }

    def _scored(self) -> bool:
        return self.plan is None or self.plan.design is not self.design

    def _title(self) -> str:
        return self._heading

    def _rows(self) -> list[tuple[str, str]]:
        design, problem, plan, life = self.design, self._problem, self.plan, self.life
        rows = [("units", f"{design.units:,}"), ("inspections", wording.inspections(design))]
        unit = self.time_unit
        if design.is_the_papers:
            rows.append(("times", wording.times(design, unit=unit)))
        else:
            rows += [(f"group {i}", x) for i, x in enumerate(wording.groups(design, unit=unit), 1)]
        rows += calendar.rows(problem, design)
        if problem.costs:
            items = ", ".join(f"{k} {money(v)}" for k, v in problem.costs.by_item(design).items())
            total = f"{money(problem.costs.of(design))} of {money(problem.costs.budget)}"
            rows.append(("cost", f"{total} ({items})"))
        rows.append(("precision", life.in_words(unit) if life else self._of_parameters()))
        if Fault.TOO_FEW in map(fault_of, self.warnings):
            rows[-1] = "precision", f"{rows[-1][1]}. But the pilot cannot support this promise"
        rows += requirement.rows(problem, design)
        rows.append(planning_values.in_a_plan(problem))
        if isinstance(self._source, Fit) and problem.life:
            rows += beside_the_life(self._source.estimation, problem.life, "pilot")
        rows.append(("objective", f"{self.objective:.5g} (criterion {problem.criterion.name})"))
        rows += gauges.in_a_plan(problem.model)
        if plan and self._scored():
            where = " at the planning values" if problem.uncertainty else ""
            rows.append(("efficiency", f"{self.efficiency:.1%} of the best plan's{where}"))
            best = plan.design
            details = wording.in_full(best, unit=unit)
            if best.is_the_papers:
                details = f"at {wording.times(best, unit=unit)}"
            rows.append(("best plan", f"{self._brief(plan)}; {details}"))
        if plan:
            rows += self._about_search(plan)
        if self.other:
            rows.append((f"if {self.other.schedule}", self._compared(self.other)))
        if self._equal_is_safer():
            safer = "equal intervals lose little, and may do better if the path bends"
            rows.append(("safer", say(f'{safer}: give `schedule="periodic"`')))
        if self.compromise:
            details = wording.in_full(self.compromise.design, unit=unit)
            rows.append(("if compromise", f"{self._compared(self.compromise)}; {details}"))
        return self.trust.around(rows)

    def _equal_is_safer(self) -> bool:
        if not self.other or self.other.schedule != "periodic" or self.other.design.visits < 2:
            return False
        unequal = shortest_wait(self.design) * self.design.visits < 0.99 * self.design.duration
        return bool(unequal and self.other.objective < _FEW_PERCENT * self.objective)

    def _of_parameters(self) -> str:
        process, level = self._problem.process, self._problem.level
        information = fisher_information(process, self.design, self._problem.resolution)
        errors, parts = z_value(level) * np.sqrt(np.diag(invert(information)[0])), []
        for (name, scale), error in zip(process.scales.items(), errors, strict=True):
            relative = error / process.values[name] if scale.positive else error
            within = share(relative) if scale.positive or scale.log_of else number(error, 2)
            parts.append(f"{scale.log_of or name} to within ±{within}")
        return f"{', '.join(parts)} at {100 * level:g}% confidence (a lifetime needs a threshold)"

    def _about_search(self, plan: Plan) -> list[tuple[str, str]]:
        rows = [("found by", plan.method)]
        if isinstance(self._problem.uncertainty, OnAverage):
            rows.append(("best", "on average over the uncertainty in the parameters"))
        elif plan.worst_efficiency is not None:
            worst = f"{plan.worst_efficiency:.1%}"
            either = isinstance(self._problem.uncertainty, EitherScatter)
            cases = "either kind of scatter" if either else "the ranges"
            rows.append(("best", f"in the worst case over {cases}, with efficiency {worst}"))
        return rows

    def _brief(self, plan: Plan) -> str:
        life = self._problem.life_of(plan.design)
        gives = f"±{share(life.precision)}" if life else f"objective {plan.objective:.5g}"
        return f"{wording.size(plan.design, self.time_unit)}, giving {gives}"

    def _compared(self, other: Plan) -> str:
        change = other.objective / self.objective - 1
        if abs(change) < 5e-4:
            return f"{self._brief(other)} (as good)"
        what = "variance" if other.criterion.name == "V" else "objective"
        way = "higher" if change > 0 else "lower"
        return f"{self._brief(other)} ({what} {share(abs(change))} {way})"


def _process_keys(process: Any) -> dict[str, Any]:
    fields = {name: x for name, x in vars(process).items() if not name.startswith("_")}
    return {name: list(x) if isinstance(x, tuple) else x for name, x in fields.items()}
