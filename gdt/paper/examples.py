"""The inputs of the paper's examples. Time is in hours, and every budget is 1.

"The script" is the authors' `table_and_figure.r`, in the GitHub repository
hptung2023/Optimal-Designs-for-Gamma-Degradation-Tests-Code at commit 9b370cb.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import gdt
from gdt.costs import Costs
from gdt.criteria import AOptimality, Criterion, DOptimality, VOptimality
from gdt.design import Design
from gdt.likelihood import IntervalSums, estimate
from gdt.paper.files import data_file, read_rows
from gdt.plan import Plan, optimal_plan
from gdt.process import GammaProcess

SCHEDULES = {"I": "periodic", "II": "aperiodic"}

LED_START = 90.0  # the intensity that Example 2 assumes at time 0
LED_FAILS_AT = 50.0  # the intensity below which its text says that an LED has failed
LED_RESOLUTION = 0.1  # the step of its readings
ORIGINAL_DESIGN = Design.periodic(units=12, inspections=5, duration=250)
ALPHA_STEP, GAMMA_STEP = 4.67e-3, 1.09e-1  # the steps of error in Tables 4 and 5, as printed

SCRIPT_PROCESS = GammaProcess(alpha=0.02825, gamma=-2.0725)  # line 891, for Table 3
SCRIPT_RESISTOR_SCALE = 0.0625  # line 757: the gamma scale 1/β


@dataclass(frozen=True, kw_only=True)
class Product:
    """A wear process, and the lifetime quantile that is wanted of it."""

    process: GammaProcess
    threshold: float
    p: float

    @property
    def criteria(self) -> dict[str, Criterion]:
        """The three criteria, under "D", "A" and "V"."""
        life = VOptimality(threshold=self.threshold, p=self.p)
        return {"D": DOptimality(), "A": AOptimality(), "V": life}


@dataclass(frozen=True, kw_only=True)
class Example(Product):
    """A whole planning problem; `original` is the test that was really run, if it is known."""

    costs: Costs
    min_interval: float
    original: Design | None = None

    def plan(self, criterion: str, **options: Any) -> Plan:
        """`optimal_plan` for the criterion "D", "A" or "V", with any of its options."""
        if criterion not in self.criteria:
            raise ValueError(f"criterion is {criterion!r}; give 'D', 'A' or 'V'.")
        options = {"min_interval": self.min_interval, **options}
        return optimal_plan(self.process, self.criteria[criterion], self.costs, **options)


def example_1() -> Example:
    """The LEDs of Section 3.1 and Example 1, as printed.

    Examples
    --------
    >>> example_1().plan("D", schedule="periodic").case
    7
    """
    return Example(
        process=GammaProcess(alpha=0.065, gamma=-0.77),
        threshold=0.5,
        p=0.1,
        costs=Costs(unit=3e-2, inspection=1.9e-3, time=2.7e-3),
        min_interval=5.0,
    )


def resistor() -> Product:
    """The carbon-film resistors of Section 3.1, as printed. The paper gives them no costs."""
    return Product(process=GammaProcess(alpha=2.26e-4, gamma=-11.12), threshold=5.0, p=0.05)


def resistor_in_script() -> Product:
    """The resistors with the printed α, and the γ = log(α/β) of the script's scale."""
    printed = resistor()
    gamma = math.log(printed.process.alpha * SCRIPT_RESISTOR_SCALE)
    return replace(printed, process=replace(printed.process, gamma=gamma))


def led_sums(*, workbook: bool = False) -> IntervalSums:
    """The sums of Example 2's drops in intensity, from the authors' readings.

    With `workbook`, they are those of another public copy, which differs in one reading.
    """
    columns = ("begin", "end", "count", "total", "log_total")
    rows = read_rows(data_file("led_sums_workbook.csv" if workbook else "led_sums.csv"), columns)
    return IntervalSums(**{name: [float(row[name]) for row in rows] for name in columns})


def led_fit(*, path: str = "linear", workbook: bool = False) -> gdt.Fit:
    """The fit to those sums. Its `warnings` are kept on the result, and not issued."""
    return gdt.fit(led_sums(workbook=workbook), path=path, warn=False)


def example_2() -> Example:
    """Example 2, with the process fitted to its data.

    The threshold is a drop of 50, as in the paper's tables. Its text implies a drop of 40.
    """
    return Example(
        process=estimate(led_sums()),
        threshold=50.0,
        p=0.05,
        costs=Costs(unit=7.56e-2, inspection=1.06e-3, time=1.17e-4),
        min_interval=5.0,
        original=ORIGINAL_DESIGN,
    )


def example_2_in_script() -> Example:
    """Example 2 as Table 3 has it, with the script's (α, γ) in place of the fit."""
    return replace(example_2(), process=SCRIPT_PROCESS)


# The names that students' copies of released notebooks use.
INFERRED_PROCESS = SCRIPT_PROCESS
INFERRED_RESISTOR_SCALE = SCRIPT_RESISTOR_SCALE
example_2_inferred = example_2_in_script
resistor_inferred = resistor_in_script
