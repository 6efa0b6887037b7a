"""The precision that each of several budgets buys."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gdt.costs import Costs
from gdt.criteria import Criterion
from gdt.display import Tabular, money, share
from gdt.errors import NoOptimumError, bad, positive
from gdt.lab.planning.solve import solve
from gdt.lab.reports.pilot import Source, problem_from, within_limits
from gdt.lab.reports.wording import size
from gdt.plan import Plan
from gdt.progress import working

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MULTIPLES = (0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 3, 4)


@dataclass(frozen=True, repr=False)
class PrecisionCurve(Tabular):
    """The result of `precision_curve`.

    Attributes
    ----------
    budgets : tuple of float
    plans : tuple of Plan or None
        The best plan for each budget; None where it buys no test.
    precisions : tuple of float or None
        Half the width of each plan's interval, as a share of the lifetime quantile.
    level : float
        The confidence of those intervals.
    time_unit : str or None
        The unit of the plans' times, if it is known.
    """

    budgets: tuple[float, ...]
    plans: tuple[Plan | None, ...]
    precisions: tuple[float | None, ...]
    level: float = 0.95
    time_unit: str | None = None

    def plot(self, *, ax: Axes | None = None, label: str | None = None) -> Axes:
        """Draw the precision against the budget."""
        from gdt.lab.plots.plan import curve

        points = zip(self.budgets, self.precisions, strict=True)
        return curve([(x, y) for x, y in points if y is not None], label, ax)

    def to_list(self) -> list[dict[str, Any]]:
        """Return a row of plain numbers for each budget, ready for JSON or a DataFrame."""
        sizes = ("units", "inspections", "duration")
        return [
            {
                "budget": budget,
                "precision": precision,
                **{name: plan and getattr(plan.design, name) for name in sizes},
                "objective": plan and plan.objective,
                "cost": plan and plan.cost,
            }
            for budget, plan, precision in zip(
                self.budgets, self.plans, self.precisions, strict=True
            )
        ]

    def _title(self) -> str:
        return f"Precision of the life estimate ({100 * self.level:g}% confidence) against budget"

    def _rows(self) -> list[tuple[str, str]]:
        buys = [
            f"±{share(x):<5} {size(plan.design, self.time_unit)}" if plan and x else "buys no test"
            for plan, x in zip(self.plans, self.precisions, strict=True)
        ]
        return list(zip(map(money, self.budgets), buys, strict=True))


@working("Precision curve")
def precision_curve(
    source: Source,
    criterion: Criterion,
    costs: Costs,
    *,
    min_interval: float,
    budgets: Iterable[float] | None = None,
    **options: Any,
) -> PrecisionCurve:
    """Find the best whole-number plan, and its precision, for each of several budgets.

    Parameters
    ----------
    source, criterion, costs, min_interval, **options
        As in `plan_test`. Criteria D and A need `life`.
    budgets : iterable of float, optional
        By default, nine from a quarter of the budget in `costs` to four times it.

    Returns
    -------
    PrecisionCurve
        With `budgets`, `plans`, `precisions`, `plot()` and `to_list()`.
    """
    problem = problem_from(
        source,
        within_limits,
        criterion=criterion,
        costs=costs,
        min_interval=min_interval,
        **options,
    )
    if problem.life is None:
        raise ValueError("The curve shows the precision of a lifetime; give a threshold.")
    if budgets is None:
        budgets = [problem.prices.budget * multiple for multiple in _MULTIPLES]
    if not isinstance(budgets, Iterable):
        raise bad("budgets", budgets, "a list of amounts")
    amounts = sorted({positive("budget", budget) for budget in budgets})
    if not amounts:
        raise ValueError("budgets is empty; give one or more.")
    plans: list[Plan | None] = []
    for budget in amounts:
        try:
            with working(f"budget {money(budget)}"):
                plans.append(solve(problem.but(budget=budget)))
        except NoOptimumError:
            if budget == amounts[-1] or any(plans):
                raise
            plans.append(None)
    lives = [problem.life_of(plan.design) if plan else None for plan in plans]
    precisions = tuple(life.precision if life else None for life in lives)
    return PrecisionCurve(
        tuple(amounts), tuple(plans), precisions, problem.level, problem.time_unit
    )
