"""How much a plan loses when the values that it was made for are wrong."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from gdt.costs import Costs
from gdt.criteria import Criterion, relative_efficiency
from gdt.errors import at_least, bad, finite
from gdt.plan import optimal_plan
from gdt.process import Process, require_process
from gdt.progress import working

if TYPE_CHECKING:
    import pandas as pd


@working("Sensitivity table")
def sensitivity_table(
    process: Process,
    criterion: Criterion,
    costs: Costs,
    *,
    alpha_sd: float | None = None,
    gamma_sd: float | None = None,
    steps: Sequence[float] = (-3, -2, -1, 0, 1, 2, 3),
    **options: Any,
) -> pd.DataFrame:
    """Relative efficiency, under the true process, of plans made for mistaken parameters.

    This is the calculation behind Tables 4 and 5 of the paper.

    Parameters
    ----------
    process
        The true process.
    criterion, costs
        As in `optimal_plan`.
    alpha_sd, gamma_sd
        The size of one step of error in a parameter, such as its standard error. Give two.
        Any other parameter is named in the same way, as in `power_sd` or `acceleration_sd`.
    steps
        The errors to try, in those steps.
    **options
        `min_interval`, and any other keyword of `optimal_plan`.

    Returns
    -------
    DataFrame
        A column for each error in whichever of the two comes first in the process's parameters,
        and a row for each in the other. 1 means no loss.

    Examples
    --------
    >>> import gdt
    >>> process = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
    >>> costs = gdt.Costs(unit=0.03, inspection=0.0019, time=0.0027)
    >>> table = sensitivity_table(
    ...     process, gdt.AOptimality(), costs, alpha_sd=0.01, gamma_sd=0.1, min_interval=5
    ... )
    >>> table.shape, float(table.loc[0, 0])
    ((7, 7), 1.0)
    """
    import pandas as pd

    require_process(process)
    options |= {"alpha_sd": alpha_sd, "gamma_sd": gamma_sd}
    given = {key: options.pop(key) for key in list(options) if key.endswith("_sd")}
    given = {key: at_least(key, sd, 0) for key, sd in given.items() if sd is not None}
    sizes = {name: given[f"{name}_sd"] for name in process.values if f"{name}_sd" in given}
    if not len(sizes) == len(given) == 2:
        choices = ", ".join(f"{name}_sd" for name in process.values)
        raise ValueError(f"A table has two sides; give exactly two of {choices}.")
    if not isinstance(steps, Collection) or len(steps) == 0:
        raise bad("steps", steps, "a list of at least one number")
    lowest = min(finite("steps", step) for step in steps)
    for name, size in sizes.items():
        if process.is_positive(name) and (value := process.values[name]) + lowest * size <= 0:
            raise ValueError(
                f"{lowest:g} steps of {name}_sd = {size:g} take {name} = {value:g} to 0 or "
                f"below; give smaller steps or a smaller {name}_sd."
            )
    best = optimal_plan(process, criterion, costs, **options)

    def efficiency(*errors: float) -> float:
        pairs = zip(sizes, errors, strict=True)
        assumed = process.but(**{n: process.values[n] + x * sizes[n] for n, x in pairs})
        design = optimal_plan(assumed, criterion, costs, **options).design
        return relative_efficiency(process, criterion, design, best.design, best.resolution)

    columns, index = (pd.Index(steps, name=f"{name} error (sd)") for name in sizes)
    return pd.DataFrame([[efficiency(x, y) for x in steps] for y in steps], index, columns)
