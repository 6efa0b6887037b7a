"""Compute each numerical result of the paper from its inputs, under the ids of published.csv.

Nothing here reads that file.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

import gdt
from gdt import theorems
from gdt.paper import examples, led_readings
from gdt.paper.examples import SCHEDULES, Example

Numbers = dict[str, float]


def everything() -> dict[str, float | None]:
    """All the results. The Anderson-Darling p-value is None without the LED readings.

    Example 2's estimates come from its readings, and Tables 3 to 5 from the script's (α, γ).
    """
    first, second = examples.example_1(), examples.example_2_in_script()
    fit, test = examples.led_fit(), led_readings.anderson_darling()
    return {
        **section_3(examples.resistor()),
        **_example_1(first),
        **design_table("t2", first),
        **example_2(second, fit.process, steps=standard_errors(second.process)),
        "ex2.anderson-darling": None if test is None else test.p_value,
        **_lemmas(),
    }


def example_2(example: Example, fitted: gdt.GammaProcess, *, steps: tuple[float, float]) -> Numbers:
    """Example 2's estimates, and Tables 3 to 5 with these steps of error in α and γ."""
    numbers = {"ex2.cost": example.costs.of(examples.ORIGINAL_DESIGN)}
    estimates = zip(("alpha", "gamma"), fitted.parameters, standard_errors(fitted), strict=True)
    for name, estimate, sd in estimates:
        numbers |= {f"ex2.{name}": estimate, f"ex2.variance.{name}": sd**2, f"sens.sd.{name}": sd}
    return numbers | _table_3(example) | _sensitivity(example, *steps)


def standard_errors(process: gdt.GammaProcess) -> tuple[float, float]:
    """Those of the estimates of α and γ, from Example 2's original test."""
    information = gdt.fisher_information(process, examples.ORIGINAL_DESIGN)
    alpha_sd, gamma_sd = np.sqrt(np.diag(np.linalg.inv(information))).tolist()
    return alpha_sd, gamma_sd


def stretched_efficiencies() -> Numbers:
    """The original design's, with its duration for its interval (script lines 911, 916, 921)."""
    example, run = examples.example_2_in_script(), examples.ORIGINAL_DESIGN
    stretched = gdt.Design.periodic(
        units=run.units, inspections=run.inspections, duration=run.inspections * run.duration
    )
    return {
        name: example.plan(name).objective / criterion.value(example.process, stretched)
        for name, criterion in example.criteria.items()
    }


def design_table(table: str, example: Example) -> Numbers:
    """Table 2, or, for an example with an original design, Table 3."""
    cells: Numbers = {}
    for name, criterion in example.criteria.items():
        plans = {kind: example.plan(name, schedule=SCHEDULES[kind]) for kind in SCHEDULES}
        designs = {kind: plan.design for kind, plan in plans.items()}
        if example.original is None:
            cells |= {f"{table}.{name}.{kind}.case": plan.case or 0 for kind, plan in plans.items()}
        else:
            designs["original"] = example.original
            for kind, schedule in SCHEDULES.items():
                whole = example.plan(name, schedule=schedule, integer=True)
                designs[f"{kind}-integer"] = whole.design
        for kind, design in designs.items():
            phi = criterion.value(example.process, design)
            row = {"phi": phi, "n": design.units, "m": design.inspections, "T": design.duration}
            if kind != "II":  # the reference design, whose RE the paper leaves as a star
                row["RE"] = plans["II"].objective / phi
            cells |= {f"{table}.{name}.{kind}.{column}": value for column, value in row.items()}
    return cells


def root(example: Example, name: str, *, scale: float = 1.0) -> float:
    """The τ at which scale·φ(τ) meets K(τ), between the first two cost indices."""
    process, criterion, costs = example.process, example.criteria[name], example.costs

    def excess(tau: float) -> float:
        return scale * theorems.log_slope(process, criterion, tau) - theorems.cost_slope(costs, tau)

    return brentq(excess, *theorems.cost_indices(costs)[:2])


def section_3(resistor: examples.Product) -> Numbers:
    """The indices of the LED and of this resistor, and the LED's best interval."""
    led = examples.example_1()
    numbers = {"s3.led.interval": theorems.best_interval(led.process, led.criteria["V"])}
    for name, product in (("led", led), ("resistor", resistor)):
        index = theorems.interval_index(product.process, product.criteria["V"])
        numbers |= {f"s3.{name}.index": index, f"s3.{name}.side": index}
    return numbers


def _example_1(example: Example) -> Numbers:
    indices = theorems.cost_indices(example.costs)
    numbers = {f"ex1.cost-index.{i}": index for i, index in enumerate(indices, 1)}
    for name in example.criteria:
        numbers[f"ex1.root.{name}"] = root(example, name)
        numbers[f"ex1.case.{name}"] = example.plan(name, schedule="periodic").case or 0
    return numbers


def _table_3(example: Example) -> Numbers:
    """The table, and the three efficiencies that the text quotes from it."""
    cells = design_table("t3", example)
    return cells | {f"ex2.efficiency.{name}": cells[f"t3.{name}.original.RE"] for name in "DAV"}


def _lemmas() -> Numbers:
    numbers = {}
    for end, x in (("zero", 1e-9), ("infinity", 1e5)):
        numbers[f"a3.{end}"] = theorems.q_prime(x) / (theorems.q(x) - 0.5) ** 2
        numbers[f"a4.{end}"] = theorems.omega(x * x)

    # Lemma A.4 expands (t − 3)e³ᵗ + (2t + 7)e²ᵗ − (2t² + 3t + 5)eᵗ + 1 in powers of t.
    polynomials = {3: (-3, 1), 2: (7, 2), 1: (-5, -3, -2)}
    for k in range(6, 10):
        terms = (
            Fraction(coefficient * rate ** (k - j), math.factorial(k - j))
            for rate, polynomial in polynomials.items()
            for j, coefficient in enumerate(polynomial)
        )
        numbers[f"a4.series.{k}"] = float(sum(terms))
    return numbers


def _sensitivity(example: Example, alpha_sd: float, gamma_sd: float) -> Numbers:
    """Tables 4 and 5 in per cent, with rows and columns as the paper labels them."""
    cells: Numbers = {}
    for table, schedule in zip(("t4", "t5"), SCHEDULES.values(), strict=True):
        for name, criterion in example.criteria.items():
            grid = gdt.sensitivity_table(
                example.process,
                criterion,
                example.costs,
                alpha_sd=alpha_sd,
                gamma_sd=gamma_sd,
                min_interval=example.min_interval,
                schedule=schedule,
            )
            for gamma in grid.index if name == "V" else [0]:
                row = f"{table}.{name}.g{gamma:+d}" if name == "V" else f"{table}.{name}"
                values = grid.loc[gamma].to_numpy().tolist()
                for alpha, efficiency in zip(grid.columns, values, strict=True):
                    cells[f"{row}.a{alpha:+d}"] = 100 * efficiency
    counts = {f"sens.count.{x}": sum(key.startswith(f"t4.{x}") for key in cells) for x in "DV"}
    return {**cells, **counts, "sens.least": min(cells.values())}
